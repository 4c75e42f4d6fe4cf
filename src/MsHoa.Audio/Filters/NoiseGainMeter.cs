using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FftFlat;

namespace MsHoa.Audio.Filters;

/// <summary>
/// Measures the summed power response of several filters between the bins as well as on them. It is the transform of their summed
/// autocorrelation, so one long transform serves them all.
/// </summary>
internal sealed class NoiseGainMeter(int size)
{
    /// <summary>Points for each bin.</summary>
    public const int Oversampling = 16;

    private readonly RealFourierTransform padded = new(2 * size);
    private readonly RealFourierTransform fine = new(Oversampling * size);
    private readonly double[] row = new double[2 * size + 2];
    private readonly double[] squares = new double[2 * size + 2];
    private readonly double[] correlation = new double[Oversampling * size + 2];

    /// <summary>Adds a filter's power response, times a factor.</summary>
    public void Add(ReadOnlySpan<float> filter, double factor)
    {
        var samples = row.AsSpan(0, filter.Length);
        TensorPrimitives.ConvertTruncating(filter, samples);
        TensorPrimitives.Multiply(samples, Math.Sqrt(factor), samples);
        row.AsSpan(filter.Length).Clear();
        padded.Forward(row);
        TensorPrimitives.MultiplyAdd<double>(row, row, squares, squares);
    }

    /// <summary>The sum from 0 Hz to Nyquist, in the real parts, good until the next call. The meter then starts again.</summary>
    public ReadOnlySpan<Complex> Take()
    {
        var power = MemoryMarshal.Cast<double, Complex>(squares.AsSpan());
        foreach (ref var bin in power)
        {
            bin = bin.Real + bin.Imaginary;
        }

        var lags = padded.Inverse(power);
        Array.Clear(correlation);
        lags[..size].CopyTo(correlation);
        lags[size..(2 * size)].CopyTo(correlation.AsSpan((Oversampling - 1) * size));
        Array.Clear(squares);
        return fine.Forward(correlation);
    }
}
