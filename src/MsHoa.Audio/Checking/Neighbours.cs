using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Calibration;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;

namespace MsHoa.Audio.Checking;

/// <summary>
/// What the capsules of a lone sphere say of each other in one band. If K is their covariance in a diffuse field and Λ its inverse, the
/// others predict capsule q to within (Λp)_q / Λ_qq, whatever the sound. On one sphere K is real.
/// </summary>
/// <param name="Precision">Λ, over the enabled capsules.</param>
internal sealed record Neighbours(Matrix<double> Precision)
{
    public static Neighbours At(RecordingRig alone, double hertz, Workers workers)
    {
        var options = new FilterOptions { Order = 0, MaxGainDb = WhitenedResponse.MaxGainDb };
        var whitening = BinEncoder.At(alone, hertz, options, workers).Encoder.Whitening(workers).Copy();
        return new(CreateMatrix.Dense(whitening.Columns, whitening.Columns, (row, column) =>
            Vectors.Dot(whitening.Column(row), whitening.Column(column)).Real));
    }

    /// <summary>The part of a typical capsule's power that the others cannot predict in a diffuse field.</summary>
    public double Doubt => MathNet.Numerics.Statistics.Statistics.Median(Precision.Inverse().Diagonal().Zip(
        Precision.Diagonal(), (power, precision) => 1 / (power * precision)));

    /// <summary>How unlike any sound field some signals are, from their covariance: pᵀΛp, with the channel of each capsule given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Misfit(Matrix<double> covariance, int[] channels)
    {
        var (weights, products, sum) = (Precision.AsColumnMajorArray(), covariance.AsColumnMajorArray(), 0.0);
        for (int column = 0; column < channels.Length; column++)
        {
            for (int row = 0; row < channels.Length; row++)
            {
                sum += weights[column * channels.Length + row] * products[channels[column] * channels.Length + channels[row]];
            }
        }

        return sum;
    }

    /// <summary>Each capsule against what the others predict of it, none of which is one of some suspects.</summary>
    public Agreement[] Agreements(Matrix<double> covariance, List<int> suspects)
    {
        var weights = Predictors(suspects);
        var withAll = covariance * weights;
        Agreement Of(int capsule) =>
            new(covariance[capsule, capsule], weights.Column(capsule) * withAll.Column(capsule), withAll[capsule, capsule], Noise: 0);
        return [.. Enumerable.Range(0, covariance.RowCount).Select(Of)];
    }

    /// <summary>A column of weights for each capsule. Without the suspects S, the precision is Λ − Λ_S X for X = Λ_SS⁻¹ Λ_Sᵀ.</summary>
    private Matrix<double> Predictors(List<int> suspects)
    {
        var errors = Precision.Clone();
        if (suspects.Count > 0)
        {
            var columns = CreateMatrix.DenseOfColumnVectors(suspects.Select(Precision.Column));
            var solved = CreateMatrix.DenseOfRowVectors(suspects.Select(columns.Row)).Solve(columns.Transpose());
            errors -= columns * solved;
            foreach (var (index, suspect) in suspects.Index())
            {
                errors.SetColumn(suspect, solved.Row(index));
            }
        }

        return errors.MapIndexed((row, column, weight) => row == column ? 0 : -weight / errors.At(column, column));
    }
}
