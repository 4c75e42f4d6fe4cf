using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Audio.Streaming;

/// <summary>The latest samples of a signal, which can be read between its samples. It never allocates.</summary>
internal sealed class DelayLine(int keptFrames)
{
    /// <summary>The samples that one reading spans. With this window it errs by −60 dB up to 0.87 of the Nyquist frequency.</summary>
    public const int Taps = 32;
    private const double KaiserBeta = 6;

    /// <summary>The fractions of a sample that have a kernel of their own. Readings between them are mixed.</summary>
    private const int PhaseBits = 6, Phases = 1 << PhaseBits;

    private static readonly float[] Kernels = WindowedSinc.Kernels(Taps, Phases, KaiserBeta);

    /// <summary>A ring, and then its start again, so that no reading wraps.</summary>
    private readonly float[] samples = new float[BitOperations.RoundUpToPowerOf2((uint)(keptFrames + Taps)) + Taps];

    private int Mask => samples.Length - Taps - 1;

    /// <summary>Takes the samples from an index on, as the first channel of some frames.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(long start, ReadOnlySpan<float> frames, int channels = 1)
    {
        for (int sample = 0; sample < frames.Length; sample += channels)
        {
            samples[start++ & Mask] = frames[sample];
        }

        samples.AsSpan(0, Taps).CopyTo(samples.AsSpan(Mask + 1));
    }

    /// <summary>
    /// Fills in the signal from an index on, each value some samples later than its own index. That offset runs along a line from one
    /// figure towards the other. Samples up to half of <see cref="Taps"/> past the last that is read must have been written.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(long index, (double First, double Last) offsets, Span<float> values)
    {
        ReadOnlySpan<float> ring = samples, allKernels = Kernels;
        double step = (offsets.Last - offsets.First) / values.Length;
        for (int value = 0, mask = Mask; value < values.Length; value++)
        {
            double phases = (offsets.First + value * step) * Phases, whole = Math.Floor(phases);
            long phase = double.ConvertToIntegerNative<long>(whole);
            var signal = Vectors(ring.Slice((int)((index + value + (phase >> PhaseBits) - Taps / 2 + 1) & mask), Taps));
            var kernels = Vectors(allKernels.Slice((int)(phase & (Phases - 1)) * Taps, 2 * Taps));
            Vector<float> early = default, late = default;
            for (int vector = 0; vector < Taps / Vector<float>.Count; vector++)
            {
                early = Vector.MultiplyAddEstimate(signal[vector], kernels[vector], early);
                late = Vector.MultiplyAddEstimate(signal[vector], kernels[Taps / Vector<float>.Count + vector], late);
            }

            values[value] = Vector.Sum(early + (float)(phases - whole) * (late - early));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Vectors(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);
}
