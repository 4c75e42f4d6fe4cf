using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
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
    private readonly double[] row = new double[2 * size + Vector<float>.Count];
    private readonly double[] squares = new double[2 * size + Vector<float>.Count];
    private readonly double[] correlation = new double[Oversampling * size + 2];

    /// <summary>Adds a filter's power response, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> filter, double factor)
    {
        TensorPrimitives.ConvertTruncating<float, double>(filter, row);
        row.AsSpan(filter.Length).Clear();
        padded.Forward(row.AsSpan(0, 2 * size + 2));
        var parts = MemoryMarshal.Cast<double, Vector<double>>(row.AsSpan());
        var sums = MemoryMarshal.Cast<double, Vector<double>>(squares.AsSpan());
        for (int index = 0; index < parts.Length; index++)
        {
            sums[index] += factor * parts[index] * parts[index];
        }
    }

    /// <summary>The sum from 0 Hz to Nyquist, in the real parts, good until the next call. The meter then starts again.</summary>
    public ReadOnlySpan<Complex> Take()
    {
        var power = MemoryMarshal.Cast<double, Complex>(squares.AsSpan(0, 2 * size + 2));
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
