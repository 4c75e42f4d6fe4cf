using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MsHoa.Audio.Streaming;

/// <summary>The latest samples of a signal, which can be read between its samples. It never allocates.</summary>
internal sealed class DelayLine(int keptFrames)
{
    /// <summary>The samples that one reading spans. With this window it errs by −60 dB up to 0.87 of the Nyquist frequency.</summary>
    public const int Taps = 32;
    private const double KaiserBeta = 6;

    /// <summary>The fractions of a sample that have a kernel of their own. Readings between them are mixed.</summary>
    private const int Phases = 64;

    private static readonly float[] Kernels = [.. Enumerable.Range(0, Phases + 1).SelectMany(Kernel)];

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

    /// <summary>The signal at some samples after an index. Those up to half of <see cref="Taps"/> later must have been written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Read(long index, double offset)
    {
        double whole = Math.Floor(offset), phase = (offset - whole) * Phases;
        int below = Math.Min(Phases - 1, (int)phase), first = (int)((index + (long)whole - Taps / 2 + 1) & Mask);
        var signal = Vectors(samples.AsSpan(first, Taps));
        var kernels = Vectors(Kernels.AsSpan(below * Taps, 2 * Taps));
        Vector<float> early = default, late = default;
        for (int vector = 0; vector < Taps / Vector<float>.Count; vector++)
        {
            early = Vector.MultiplyAddEstimate(signal[vector], kernels[vector], early);
            late = Vector.MultiplyAddEstimate(signal[vector], kernels[Taps / Vector<float>.Count + vector], late);
        }

        return Vector.Sum(early + (float)(phase - below) * (late - early));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<float>> Vectors(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    private static float[] Kernel(int phase) =>
    [
        .. from tap in Enumerable.Range(0, Taps)
           let time = tap - Taps / 2 + 1 - (double)phase / Phases
           let window = SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - Math.Pow(2 * time / Taps, 2)))
           select (float)(Trig.Sinc(time) * window / SpecialFunctions.BesselI0(KaiserBeta)),
    ];
}
