using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Audio.Streaming;

/// <summary>Small operations on interleaved frames. None allocates unless it throws.</summary>
internal static class Frames
{
    public static int Count(int samples, int channels, string name) => samples % channels == 0
        ? samples / channels
        : throw Require.Invalid(name, $"{name} must hold whole frames of {channels} channels, but has {samples} samples.");

    /// <summary>The frames in one call of a streaming processor, after checking both spans.</summary>
    public static int CountOfCall(ReadOnlySpan<float> input, int inputs, ReadOnlySpan<float> output, int outputs)
    {
        int frames = Count(input.Length, inputs, nameof(input));
        Require.Length(output.Length, checked(frames * outputs), nameof(output));
        RequireSound(input, inputs, nameof(input));
        return frames;
    }

    /// <summary>The largest magnitude: 0 for no samples, and NaN if any is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Peak(ReadOnlySpan<float> samples)
    {
        // Without its sign, a float's bits rise as an integer does, and those of NaN are the highest. That is faster than comparing floats.
        var bits = MemoryMarshal.Cast<float, int>(samples);
        var vectors = MemoryMarshal.Cast<int, Vector<int>>(bits);
        var highest = Vector<int>.Zero;
        foreach (var vector in vectors)
        {
            highest = Vector.Max(highest, vector & new Vector<int>(int.MaxValue));
        }

        int peak = 0;
        for (int lane = 0; lane < Vector<int>.Count; lane++)
        {
            peak = Math.Max(peak, highest[lane]);
        }

        foreach (int rest in bits[(vectors.Length * Vector<int>.Count)..])
        {
            peak = Math.Max(peak, rest & int.MaxValue);
        }

        return BitConverter.Int32BitsToSingle(peak);
    }

    /// <summary>The index of the first sample that is NaN, infinite or past the limit; −1 if there is none.</summary>
    public static int FirstUnsound(ReadOnlySpan<float> samples)
    {
        // The peak is a quick proof that all is well, which is the usual case.
        int start = Peak(samples) <= Limits.MostSample ? samples.Length : 0;
        for (int index = start; index < samples.Length; index++)
        {
            if (!(Math.Abs(samples[index]) <= Limits.MostSample))
            {
                return index;
            }
        }

        return -1;
    }

    public static void RequireSound(ReadOnlySpan<float> samples, int channels, string name)
    {
        if (FirstUnsound(samples) is >= 0 and var index)
        {
            throw Require.Invalid(name, $"{name} holds {samples[index]} in channel {index % channels} of frame {index / channels}.");
        }
    }

    /// <summary>Copies the first <paramref name="count"/> channels of each frame between two widths of frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyChannels(ReadOnlySpan<float> source, int sourceWidth, Span<float> target, int targetWidth, int count, int frames)
    {
        for (int frame = 0; frame < frames; frame++)
        {
            source.Slice(frame * sourceWidth, count).CopyTo(target[(frame * targetWidth)..]);
        }
    }

    /// <summary>Mixes <paramref name="other"/> into <paramref name="samples"/> with a weight that runs along a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Crossfade(Span<float> samples, ReadOnlySpan<float> other, int channels, double first, double step)
    {
        for (int frame = 0, index = 0; index < samples.Length; frame++)
        {
            float weight = (float)Math.Min(1, first + step * frame);
            for (int end = index + channels; index < end; index++)
            {
                samples[index] += weight * (other[index] - samples[index]);
            }
        }
    }

    /// <summary>Adds frames to others with a weight that runs along a line, in the channels that both widths of frame have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddRamped(ReadOnlySpan<float> frames, int width, Span<float> sums, int sumWidth, double first, double step)
    {
        int channels = Math.Min(width, sumWidth);
        for (int frame = 0; frame < frames.Length / width && (first != 0 || step != 0); frame++)
        {
            AddScaled(frames.Slice(frame * width, channels), (float)(first + step * frame), sums.Slice(frame * sumWidth, channels));
        }
    }

    /// <summary>Adds one frame to another. A frame is too short for a call of <see cref="TensorPrimitives"/> to pay.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<float> frame, float factor, Span<float> sums)
    {
        var terms = MemoryMarshal.Cast<float, Vector<float>>(frame);
        var totals = MemoryMarshal.Cast<float, Vector<float>>(sums)[..terms.Length];
        for (int vector = 0; vector < terms.Length; vector++)
        {
            totals[vector] += factor * terms[vector];
        }

        for (int channel = terms.Length * Vector<float>.Count; channel < frame.Length; channel++)
        {
            sums[channel] += factor * frame[channel];
        }
    }

    /// <summary>The first samples of a buffer, which is replaced if it is too small.</summary>
    public static Span<T> Reserve<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new T[length];
        }

        return buffer.AsSpan(0, length);
    }
}
