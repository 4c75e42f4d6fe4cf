using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FftFlat;

namespace MsHoa.Audio.Streaming;

/// <summary>FFTs between interleaved frames and <see cref="Spectra"/>, with the scratch space of one thread.</summary>
internal sealed class BlockTransform(int size)
{
    /// <summary>Channels that are separated in one pass. Writing more rows at once measured slower.</summary>
    private const int Group = 4;

    private readonly RealFourierTransform transform = new(size);
    private readonly double[] rows = new double[Group * Stride(size)];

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
                transform.Forward(Row(member)[..(size + 2)]);
                spectra.Store(first + member, Row(member));
            }
        }
    }

    /// <summary>Transforms one signal, padded with silence.</summary>
    public void Forward(ReadOnlySpan<float> signal, Spectra spectra, int index)
    {
        var row = Row(0);
        System.Numerics.Tensors.TensorPrimitives.ConvertTruncating(signal, row);
        row[signal.Length..].Clear();
        transform.Forward(row[..(size + 2)]);
        spectra.Store(index, row);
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
                spectra.Load(first + member, Row(member));
                transform.Inverse(MemoryMarshal.Cast<double, Complex>(Row(member)[..(size + 2)]));
            }

            Interleave(rows.AsSpan(skip), frames[first..], channels, group, count);
        }
    }

    /// <summary>An odd number of cache lines, so that the rows do not compete for the same sets.</summary>
    private static int Stride(int size) => (Spectra.RowLength(size) / 8 | 1) * 8;

    private Span<double> Row(int member) => rows.AsSpan(member * Stride(size), Spectra.RowLength(size));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Separate(ReadOnlySpan<float> frames, int channels, int group, int count)
    {
        // A whole group goes two frames at a time, and whatever is left goes sample by sample.
        int paired = group == Group ? count / 2 * 2 : 0, stride = Stride(size), step = stride / 2;
        var pairs = MemoryMarshal.Cast<double, Vector128<double>>(rows.AsSpan());
        for (int pair = 0; pair < paired / 2; pair++)
        {
            var (nowLow, nowHigh) = Vector128.Widen(Vector128.Create(frames[(2 * pair * channels)..]));
            var (nextLow, nextHigh) = Vector128.Widen(Vector128.Create(frames[((2 * pair + 1) * channels)..]));
            pairs[pair] = Vector128.Create(nowLow[0], nextLow[0]);
            pairs[pair + step] = Vector128.Create(nowLow[1], nextLow[1]);
            pairs[pair + 2 * step] = Vector128.Create(nowHigh[0], nextHigh[0]);
            pairs[pair + 3 * step] = Vector128.Create(nowHigh[1], nextHigh[1]);
        }

        for (int member = 0; member < group; member++)
        {
            for (int frame = paired; frame < count; frame++)
            {
                rows[member * stride + frame] = frames[frame * channels + member];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(ReadOnlySpan<double> source, Span<float> frames, int channels, int group, int count)
    {
        for (int frame = 0, stride = Stride(size); frame < count; frame++)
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
