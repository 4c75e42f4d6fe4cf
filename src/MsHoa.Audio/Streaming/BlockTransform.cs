using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;
using MsHoa.Dense;

namespace MsHoa.Audio.Streaming;

/// <summary>FFTs between interleaved frames and <see cref="Spectra"/>, with the scratch space of one thread.</summary>
internal sealed class BlockTransform
{
    private readonly int size;
    private readonly LaneFft inLanes;
    private readonly RealFourierTransform single;
    private readonly double[] row;
    private readonly AlignedBuffer buffer = new();

    public BlockTransform(int size)
    {
        (this.size, inLanes, single, row) = (size, new(size), new(size), new double[Spectra.RowLength(size)]);
        Scratch.Clear();
    }

    private Span<Lanes> Scratch => buffer.Take<Lanes>(size + Lanes.Count);

    private Span<Lanes> Pairs => Scratch[..(size / 2)];

    /// <summary>With room up to a whole tile.</summary>
    private Span<Lanes> Bins => Scratch[(size / 2)..];

    /// <summary>Transforms up to a whole block of frames, padded with silence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> frames, int channels, Spectra spectra)
    {
        int count = frames.Length / channels, width = Math.Min(channels, Lanes.Count);
        var samples = MemoryMarshal.Cast<Lanes, Vector<float>>(Pairs);
        for (int next = 0; next < channels; next += width)
        {
            int first = Math.Min(next, channels - width);
            samples[(width == Lanes.Count ? count : 0)..].Clear();
            Read(frames[Math.Min(first, frames.Length)..], channels, width, samples[..count]);
            inLanes.Forward(Pairs, Bins);
            Bins[(size / 2 + 1)..].Clear();
            spectra.Store(first, width, Bins);
        }
    }

    /// <summary>Transforms one signal, padded with silence.</summary>
    public void Forward(ReadOnlySpan<float> signal, Spectra spectra, int index)
    {
        System.Numerics.Tensors.TensorPrimitives.ConvertTruncating<float, double>(signal, row);
        row.AsSpan(signal.Length).Clear();
        single.Forward(row.AsSpan(0, size + 2));
        spectra.Store(index, row);
    }

    /// <summary>Transforms back, and keeps as many frames as fit after the first <paramref name="skip"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(Spectra spectra, int skip, Span<float> frames, int channels)
    {
        int count = frames.Length / channels, width = Math.Min(channels, Lanes.Count);
        var samples = MemoryMarshal.Cast<Lanes, Vector<float>>(Bins).Slice(skip, count);
        for (int next = 0; next < channels && count > 0; next += width)
        {
            // The last group overlaps the one before, so that it too fills a vector.
            int first = Math.Min(next, channels - width);
            spectra.Load(first, width, Bins);
            inLanes.Inverse(Bins, Pairs);
            Write(samples, frames[first..], channels, width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Read(ReadOnlySpan<float> frames, int channels, int width, Span<Vector<float>> samples)
    {
        if (width < Lanes.Count)
        {
            Frames.CopyChannels(frames, channels, MemoryMarshal.Cast<Vector<float>, float>(samples), Lanes.Count, width, samples.Length);
            return;
        }

        for (int frame = 0; frame < samples.Length; frame++)
        {
            samples[frame] = new(frames[(frame * channels)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Write(ReadOnlySpan<Vector<float>> samples, Span<float> frames, int channels, int width)
    {
        if (width < Lanes.Count)
        {
            Frames.CopyChannels(MemoryMarshal.Cast<Vector<float>, float>(samples), Lanes.Count, frames, channels, width, samples.Length);
            return;
        }

        for (int frame = 0; frame < samples.Length; frame++)
        {
            samples[frame].CopyTo(frames[(frame * channels)..]);
        }
    }
}
