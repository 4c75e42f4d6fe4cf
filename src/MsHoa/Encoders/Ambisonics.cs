using MsHoa.Fields;
using MsHoa.Functions;

namespace MsHoa.Encoders;

/// <summary>The scaling of ambisonic signals. Both use real harmonics without the Condon–Shortley phase, in ACN order.</summary>
public enum AmbisonicNormalization
{
    /// <summary>Schmidt semi-normalised, as in AmbiX: no channel of a plane wave is louder than W.</summary>
    Sn3d,

    /// <summary>Fully normalised: all channels have the same power in a diffuse field. Order n is √(2n + 1) times its SN3D level.</summary>
    N3d,
}

/// <summary>Ambisonic signals at one frequency, with the time factor exp(−iωt): conjugate them to get FFT bins.</summary>
public static class Ambisonics
{
    /// <summary>The (order + 1)² signals, in ACN order, of a listener at an expansion's centre. W is the pressure there.</summary>
    /// <exception cref="ArgumentException">The normalisation is not defined.</exception>
    public static Complex[] Signals(Expansion expansion, AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d)
    {
        ArgumentNullException.ThrowIfNull(expansion);
        return [.. expansion.RealCoefficients.Zip(FromCoefficients(expansion.Order, normalization), Complex.Multiply)];
    }

    /// <summary>The gains with which a plane wave appears in the (order + 1)² channels, in ACN order. That of W is 1.</summary>
    /// <param name="arrival">Points to where the sound comes from.</param>
    /// <param name="order">The highest order, from 0 to 1000.</param>
    /// <param name="normalization">The scaling.</param>
    /// <exception cref="ArgumentException">The direction is zero, NaN or infinite, or another argument is out of range.</exception>
    public static double[] PlaneWaveGains(Vector3D arrival, int order, AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d)
    {
        double[] harmonics = new double[SphericalHarmonics.Count(order)];
        SphericalHarmonics.EvaluateReal(order, Require.Direction(arrival), harmonics);
        Require.Defined(normalization);
        return [.. harmonics.Select((value, channel) => value * Math.Sqrt(4 * Math.PI) * FromN3d(channel, normalization))];
    }

    /// <summary>For each channel, the factor from a real-basis coefficient to its signal: iⁿ / √(4π) for N3D.</summary>
    internal static Complex[] FromCoefficients(int order, AmbisonicNormalization normalization)
    {
        Require.Defined(normalization);
        Complex[] powers = [1, Complex.ImaginaryOne, -1, -Complex.ImaginaryOne];
        return [.. Enumerable.Range(0, SphericalHarmonics.Count(order))
            .Select(channel =>
                powers[SphericalHarmonics.Degree(channel) % 4] * (FromN3d(channel, normalization) / Math.Sqrt(4 * Math.PI)))];
    }

    /// <summary>For a normalization that has been checked. That check can allocate, and live filters must not.</summary>
    internal static double FromN3d(int channel, AmbisonicNormalization normalization) =>
        normalization == AmbisonicNormalization.N3d ? 1 : 1 / Math.Sqrt(2 * SphericalHarmonics.Degree(channel) + 1);
}
