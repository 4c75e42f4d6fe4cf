using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace MsHoa.Audio.Export;

/// <summary>One signal of a stem or a bed, with what it adds to each channel.</summary>
/// <param name="Signal">Its samples.</param>
/// <param name="Pattern">A gain for each channel.</param>
/// <param name="LevelDb">Its level against that of the strongest.</param>
internal sealed record Component(float[] Signal, float[] Pattern, double LevelDb);

/// <summary>
/// Splits ambisonic signals into their principal components. A codec's noise then has the pattern of the sound that it goes with. Coded
/// channel by channel, it would come from all round, and fill the ear that is turned away.
/// </summary>
internal static class Components
{
    /// <summary>A component that is weaker than this is left out.</summary>
    private const double LeastDb = -60;

    /// <summary>From signals in SN3D, one for each channel. Silence has none.</summary>
    public static Component[] Of(float[][] channels)
    {
        // In N3D a diffuse field is white. The signals' slopes count as much as they do, so that a loud bass does not hide the treble.
        float[] scales = [.. channels.Select((_, channel) => MathF.Sqrt(2 * MathF.Floor(MathF.Sqrt(channel)) + 1))];
        float[][] slopes = Array.ConvertAll(channels, Slope);
        var covariance = Covariance(channels, scales) + Covariance(slopes, scales);
        var principal = covariance.Evd(Symmetricity.Symmetric);
        double[] powers = [.. principal.EigenValues.Select(value => value.Real)];
        Component At(int index)
        {
            float[] weights =
                [.. principal.EigenVectors.Column(index).Select(weight => (float)weight)], signal = new float[channels[0].Length];
            for (int channel = 0; channel < channels.Length; channel++)
            {
                TensorPrimitives.MultiplyAdd(channels[channel], weights[channel] * scales[channel], signal, signal);
            }

            return new(signal, [.. weights.Zip(scales, (weight, scale) => weight / scale)], 10 * Math.Log10(powers[index] / powers.Max()));
        }

        return [.. Enumerable.Range(0, powers.Length).Where(index => powers[index] > powers.Max() * Math.Pow(10, LeastDb / 10)).Select(At)];
    }

    private static float[] Slope(float[] signal)
    {
        float[] slope = new float[signal.Length - 1];
        TensorPrimitives.Subtract(signal.AsSpan(1), signal.AsSpan(..^1), slope);
        return slope;
    }

    /// <summary>With a trace of 1, or of 0 for silence.</summary>
    private static Matrix<double> Covariance(float[][] signals, float[] scales)
    {
        var sums = CreateMatrix.Dense<double>(signals.Length, signals.Length);
        for (int one = 0; one < signals.Length; one++)
        {
            for (int other = 0; other <= one; other++)
            {
                sums[one, other] =
                    sums[other, one] = (double)TensorPrimitives.Dot<float>(signals[one], signals[other]) * scales[one] * scales[other];
            }
        }

        return sums.Trace() > 0 ? sums / sums.Trace() : sums;
    }
}
