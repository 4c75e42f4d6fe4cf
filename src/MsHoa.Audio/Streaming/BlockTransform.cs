using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;

namespace MsHoa.Audio.Streaming;

/// <summary>FFTs between interleaved frames and <see cref="Spectra"/>, with the scratch space of one thread.</summary>
internal sealed class BlockTransform
{
    /// <summary>A group of channels is read with a long step, and fetched so many frames ahead.</summary>
    private const int FramesAhead = 24;

    private readonly int size;
    private readonly LaneFft inLanes;
    private readonly AlignedBuffer buffer = new();

    public BlockTransform(int size)
    {
        (this.size, inLanes) = (size, new(size));
        Scratch.Clear();
    }

    private Span<Lanes> Scratch => buffer.Take<Lanes>(size + Lanes.Count);

    private Span<Lanes> Pairs => Scratch[..(size / 2)];

    /// <summary>With room up to a whole tile.</summary>
    private Span<Lanes> Bins => Scratch[(size / 2)..];

    /// <summary>Transforms up to a whole block of frames, padded with silence, under a window if one is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> frames, int channels, Spectra spectra, ReadOnlySpan<float> window = default)
    {
        int count = frames.Length / channels, width = Math.Min(channels, Lanes.Count);
        var samples = MemoryMarshal.Cast<Lanes, Vector<float>>(Pairs);
        for (int next = 0; next < channels; next += width)
        {
            int first = Math.Min(next, channels - width);
            samples[(width == Lanes.Count ? count : 0)..].Clear();
            Read(frames[Math.Min(first, frames.Length)..], channels, width, samples[..count]);
            for (int frame = 0; frame < window.Length; frame++)
            {
                samples[frame] *= window[frame];
            }

            TransformPairs(spectra, first, width);
        }
    }

    /// <summary>
    /// Transforms some taps of one output's filters, padded with silence. The spectra run input by input within each output.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(FilterMatrix matrix, int output, Range taps, Spectra spectra)
    {
        var samples = MemoryMarshal.Cast<Lanes, float>(Pairs);
        for (int first = 0; first < matrix.Inputs; first += Lanes.Count)
        {
            int width = Math.Min(Lanes.Count, matrix.Inputs - first);
            samples.Clear();
            for (int lane = 0; lane < width; lane++)
            {
                var filter = matrix.Writable(output, first + lane)[taps];
                for (int tap = 0; tap < filter.Length; tap++)
                {
                    samples[tap * Lanes.Count + lane] = filter[tap];
                }
            }

            TransformPairs(spectra, output * matrix.Inputs + first, width);
        }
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
            Prefetch.Ahead(frames[frame * channels], FramesAhead * channels * sizeof(float));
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

    private void TransformPairs(Spectra spectra, int firstSignal, int count)
    {
        inLanes.Forward(Pairs, Bins);
        Bins[(size / 2 + 1)..].Clear();
        spectra.Store(firstSignal, count, Bins);
    }
}
