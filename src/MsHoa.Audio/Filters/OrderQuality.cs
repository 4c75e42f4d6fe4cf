using System.Runtime.InteropServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>
/// How well weights give one order at one frequency, as means over its N3D channels and over plane waves from all directions.
/// A work file holds its four figures in this order.
/// </summary>
/// <param name="Power">That of the output, where the ideal is 1.</param>
/// <param name="Match">The real part of the output times the ideal signal, where the ideal is 1.</param>
/// <param name="Noise">The power gain for the capsules' own noise.</param>
/// <param name="WorstNoise">The same in the noisiest channel.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct OrderQuality(double Power, double Match, double Noise, double WorstNoise)
{
    /// <summary>An order is usable where its error is at most this, which is −10 dB.</summary>
    private const double UsableError = 0.1;

    /// <summary>The mean square of the output less the ideal signal.</summary>
    public double Error => Math.Max(0, Power - 2 * Match + 1);

    /// <summary>The decibels by which the error is over what is usable.</summary>
    public double ExcessErrorDb => Decibels(Error / UsableError);

    /// <summary>Judges a listener's weights, for each order, against the true response of a rig.</summary>
    public static OrderQuality[] Of(MatrixView<Complex> weights, RigResponse truth, Vector3D listener, Workers workers)
    {
        var response = truth.RealListenerResponse(listener, SphericalHarmonics.Degree(weights.Columns - 1), workers);
        return ByOrder(weights, truth.Spread(weights, workers), response);
    }

    /// <summary>Judges weights that were made from this response and σ, so that what they pick up follows from the covariance.</summary>
    public static OrderQuality[] OfOwn(MatrixView<Complex> weights, RigResponse own, double sigma, Workers workers)
    {
        var spread = own.Spread(weights, workers);
        return Array.ConvertAll(
            ByOrder(weights, spread, spread), order => order with { Match = order.Power + 4 * Math.PI * sigma * order.Noise });
    }

    /// <summary>Judges one column alone. <paramref name="spread"/> is the covariance times the weights.</summary>
    public static OrderQuality OfColumn(int column, MatrixView<Complex> weights, MatrixView<Complex> spread, MatrixView<Complex> response)
    {
        var own = weights.Column(column);
        double noise = Vectors.SquaredNorm(own) / (4 * Math.PI);
        return new(Math.Max(0, Vectors.Dot(own, spread.Column(column)).Real), Vectors.Dot(own, response.Column(column)).Real, noise, noise);
    }

    public static double Decibels(double power) => 10 * Math.Log10(Math.Max(power, 1e-20));

    /// <summary>The usable band around the best of some ascending frequencies; null if there is none.</summary>
    public static (double Low, double High)? UsableBandOf(double[] frequencies, OrderQuality[] qualities)
    {
        double[] excess = Array.ConvertAll(qualities, quality => quality.ExcessErrorDb);
        int best = Array.IndexOf(excess, excess.Min());
        double Edge(int step)
        {
            int inside = best;
            while (inside + step >= 0 && inside + step < excess.Length && excess[inside + step] <= 0)
            {
                inside += step;
            }

            int outside = Math.Clamp(inside + step, 0, excess.Length - 1);
            return outside == inside
                ? frequencies[inside]
                : double.Lerp(frequencies[inside], frequencies[outside], excess[inside] / (excess[inside] - excess[outside]));
        }

        return excess[best] > 0 ? null : (Edge(-1), Edge(1));
    }

    public OrderQuality Amplified(double gain) => new(Power * gain * gain, Match * gain, Noise * gain * gain, WorstNoise * gain * gain);

    private static OrderQuality[] ByOrder(MatrixView<Complex> weights, MatrixView<Complex> spread, MatrixView<Complex> response) =>
    [
        .. from column in Enumerable.Range(0, weights.Columns)
           group OfColumn(column, weights, spread, response) by SphericalHarmonics.Degree(column) into own
           select new OrderQuality(
               own.Average(one => one.Power), own.Average(one => one.Match), own.Average(one => one.Noise), own.Max(one => one.Noise)),
    ];
}
