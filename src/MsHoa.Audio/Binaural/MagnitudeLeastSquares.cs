using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Filters;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Binaural;

/// <summary>
/// Fits a decoder to a set of HRTFs by the method of Schörkhuber, Zaunschirm and Höldrich. Up to the frequency at which the order can
/// follow their phase, the fit is plain least squares. Above it hearing goes by level, so each bin takes its phases from the fit of the
/// bin before, and only the magnitudes are matched.
/// </summary>
internal static class MagnitudeLeastSquares
{
    /// <summary>
    /// Hertz for each order: about where kr reaches the order on a head. Interaural time is heard up to the least cut-off.
    /// </summary>
    private const double CutoffPerOrder = 500, LeastCutoff = 1200;

    private const int Iterations = 4;

    /// <summary>For each bin, a row for each N3D channel and a column for each ear.</summary>
    public static MatrixView<Complex>[] Fit(HrtfSet hrtfs, int order, FirGrid grid, Workers workers)
    {
        var points = FittingGrid.For(hrtfs.Directions, order, workers);
        int[] used = [.. points.Select(point => point.Measurement).Distinct().Order()];
        int[] rows = Array.ConvertAll(points, point => 2 * Array.BinarySearch(used, point.Measurement));
        var spectra = HrtfSpectra.Of(hrtfs, used, grid, workers);
        var (harmonics, solver) = Operators(points, order, workers);
        var (decoders, target) = (new MatrixView<Complex>[grid.LastBin + 1], new MatrixView<Complex>(points.Length, 2));
        for (int bin = 0; bin < decoders.Length; bin++)
        {
            bool keepsPhase = grid.Frequency(bin) <= Math.Max(LeastCutoff, CutoffPerOrder * order);
            for (int iteration = 0; iteration < (keepsPhase ? 1 : Iterations); iteration++)
            {
                if (!keepsPhase)
                {
                    Evaluate(harmonics, decoders[iteration == 0 ? bin - 1 : bin], target);
                }

                for (int index = 0; index < target.Data.Length; index++)
                {
                    var (measured, fitted) = (spectra[rows[index % points.Length] + index / points.Length, bin], target.Data[index]);
                    target.Data[index] = keepsPhase || fitted.SquaredMagnitude() < 1e-200
                        ? measured
                        : fitted * Math.Sqrt(measured.SquaredMagnitude() / fitted.SquaredMagnitude());
                }

                decoders[bin] = Project(solver, target);
            }
        }

        return decoders;
    }

    /// <summary>Y D. With only two ears, a general product would spend most of its time in packing Y.</summary>
    private static void Evaluate(MatrixView<Complex> harmonics, MatrixView<Complex> decoder, MatrixView<Complex> responses)
    {
        responses.Clear();
        for (int entry = 0; entry < decoder.Data.Length; entry++)
        {
            var (ear, channel) = Math.DivRem(entry, decoder.Rows);
            Vectors.AddScaled(decoder[channel, ear], harmonics.Column(channel), responses.Column(ear));
        }
    }

    private static MatrixView<Complex> Project(MatrixView<Complex> solver, MatrixView<Complex> responses)
    {
        var decoder = new MatrixView<Complex>(solver.Columns, responses.Columns);
        for (int entry = 0; entry < decoder.Data.Length; entry++)
        {
            var (ear, channel) = Math.DivRem(entry, decoder.Rows);
            decoder[channel, ear] = Vectors.Dot(solver.Column(channel), responses.Column(ear));
        }

        return decoder;
    }

    /// <summary>Y and the transpose of its weighted pseudo-inverse, each with a row for each point.</summary>
    private static (MatrixView<Complex> Harmonics, MatrixView<Complex> Solver) Operators(FittingPoint[] points, int order, Workers workers)
    {
        int channels = SphericalHarmonics.Count(order);
        MatrixView<double> transposed = new(channels, points.Length);
        MatrixView<double> weighted = new(channels, points.Length), gram = new(channels, channels);
        foreach (var (index, point) in points.Index())
        {
            Ambisonics.PlaneWaveGains(point.Direction, order, AmbisonicNormalization.N3d).CopyTo(transposed.Column(index));
            System.Numerics.Tensors.TensorPrimitives.Multiply(transposed.Column(index), point.Weight, weighted.Column(index));
        }

        Product.Multiply(weighted, transposed.Transposed, gram, workers);
        var inverse = Matrix<double>.Build.Dense(channels, channels, gram.Data).Inverse().ToColumnMajorArray();
        var solver = new MatrixView<double>(channels, points.Length);
        Product.Multiply(new MatrixView<double>(inverse, channels, channels), weighted, solver, workers);
        return (transposed.Transposed.Copy().ToComplex(), solver.Transposed.Copy().ToComplex());
    }
}
