using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;

namespace MsHoa.Audio.Streaming;

/// <summary>FFTs between interleaved frames and <see cref="Spectra"/>, with the scratch space of one thread.</summary>
internal sealed class BlockTransform(int size)
{
    /// <summary>Channels that are separated in one pass, so that each cache line of the frames is fetched once or twice.</summary>
    private const int Group = 8;

    private readonly RealFourierTransform transform = new(size);
    private readonly double[] rows = new double[Group * (size + 2)];

    /// <summary>Transforms up to a whole block of frames, padded with silence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> frames, int channels, Spectra spectra)
    {
        for (int first = 0, count = frames.Length / channels; first < channels; first += Group)
        {
            int group = Math.Min(Group, channels - first);
            Separate(frames[first..], channels, group, count);
            for (int member = 0; member < group; member++)
            {
                Row(member)[count..].Clear();
                spectra.Store(first + member, transform.Forward(Row(member)));
            }
        }
    }

    /// <summary>Transforms one signal, padded with silence.</summary>
    public void Forward(ReadOnlySpan<float> signal, Spectra spectra, int index)
    {
        var row = Row(0);
        System.Numerics.Tensors.TensorPrimitives.ConvertTruncating(signal, row);
        row[signal.Length..].Clear();
        spectra.Store(index, transform.Forward(row));
    }

    /// <summary>Transforms back, and keeps as many frames as fit after the first <paramref name="skip"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(Spectra spectra, int skip, Span<float> frames, int channels)
    {
        for (int first = 0, count = frames.Length / channels; first < channels; first += Group)
        {
            int group = Math.Min(Group, channels - first);
            for (int member = 0; member < group; member++)
            {
                var bins = MemoryMarshal.Cast<double, Complex>(Row(member));
                spectra.Load(first + member, bins);
                transform.Inverse(bins);
            }

            Interleave(rows.AsSpan(skip), frames[first..], channels, group, count);
        }
    }

    private Span<double> Row(int member) => rows.AsSpan(member * (size + 2), size + 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Separate(ReadOnlySpan<float> frames, int channels, int group, int count)
    {
        var (target, stride) = (rows, size + 2);
        for (int frame = 0; frame < count; frame++)
        {
            int index = frame;
            foreach (float sample in frames.Slice(frame * channels, group))
            {
                target[index] = sample;
                index += stride;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(ReadOnlySpan<double> source, Span<float> frames, int channels, int group, int count)
    {
        for (int frame = 0, stride = size + 2; frame < count; frame++)
        {
            int index = frame;
            foreach (ref float sample in frames.Slice(frame * channels, group))
            {
                sample = (float)source[index];
                index += stride;
            }
        }
    }
}
