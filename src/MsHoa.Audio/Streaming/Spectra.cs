using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// The spectra of many signals in single precision. They are stored tile by tile, a tile being one vector of bins, so that a matrix
/// product over the signals runs through memory in order with a bin in each lane.
/// </summary>
internal sealed class Spectra
{
    private readonly int signals;
    private readonly int stride;
    private readonly Lanes[] values;

    public Spectra(int transformSize, int signals)
    {
        (this.signals, Tiles) = (signals, transformSize / 2 / Width + 1);

        // With an even stride, the tiles of one signal would fall on the same few sets of the cache.
        stride = signals | 1;
        values = new Lanes[checked(Tiles * stride)];
    }

    public int Tiles { get; }

    private static int Width => Vector<float>.Count;

    /// <summary>The values in a spectrum that is padded with zeros to whole tiles.</summary>
    public static int RowLength(int transformSize) => transformSize + 2 * Width;

    /// <summary>sums += filters · inputs on one tile. The filters run input by input within each output.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyAdd(Spectra filters, Spectra inputs, Spectra sums, int tile)
    {
        Span<Lanes> matrix = filters.Tile(tile), column = inputs.Tile(tile), results = sums.Tile(tile);
        for (int output = 0; output < results.Length; output++)
        {
            var row = matrix.Slice(output * column.Length, column.Length);
            Vector<float> realReal = default, imaginaryImaginary = default, realImaginary = default, imaginaryReal = default;
            for (int input = 0; input < column.Length; input++)
            {
                ref readonly Lanes filter = ref row[input], signal = ref column[input];
                realReal = Vector.MultiplyAddEstimate(filter.Real, signal.Real, realReal);
                imaginaryImaginary = Vector.MultiplyAddEstimate(filter.Imaginary, signal.Imaginary, imaginaryImaginary);
                realImaginary = Vector.MultiplyAddEstimate(filter.Real, signal.Imaginary, realImaginary);
                imaginaryReal = Vector.MultiplyAddEstimate(filter.Imaginary, signal.Real, imaginaryReal);
            }

            results[output].Real += realReal - imaginaryImaginary;
            results[output].Imaginary += realImaginary + imaginaryReal;
        }
    }

    public static void MultiplyAdd(Spectra filters, Spectra inputs, Spectra sums)
    {
        for (int tile = 0; tile < sums.Tiles; tile++)
        {
            MultiplyAdd(filters, inputs, sums, tile);
        }
    }

    public void Clear() => Array.Clear(values);

    public void CopyTo(Spectra target) => values.CopyTo(target.values, 0);

    /// <summary>Takes the bins of one signal as real and imaginary parts in turn, <see cref="RowLength"/> values in all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int signal, ReadOnlySpan<double> bins)
    {
        var parts = MemoryMarshal.Cast<double, Vector<double>>(bins);
        for (int part = 0; part < 4 * Tiles; part += 4, signal += stride)
        {
            (values[signal].Real, values[signal].Imaginary) =
                Exchange(Vector.Narrow(parts[part], parts[part + 1]), Vector.Narrow(parts[part + 2], parts[part + 3]));
        }
    }

    /// <summary>The reverse of <see cref="Store"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int signal, Span<double> bins)
    {
        var parts = MemoryMarshal.Cast<double, Vector<double>>(bins);
        for (int part = 0; part < 4 * Tiles; part += 4, signal += stride)
        {
            var (first, second) = Exchange(values[signal].Real, values[signal].Imaginary);
            Vector.Widen(first, out parts[part], out parts[part + 1]);
            Vector.Widen(second, out parts[part + 2], out parts[part + 3]);
        }
    }

    /// <summary>
    /// Swaps the odd lanes of one vector with the even lanes of another, which parts real from imaginary and joins them again. The bins
    /// end up shuffled, but alike in all spectra.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float>, Vector<float>) Exchange(Vector<float> first, Vector<float> second)
    {
        var (one, other, even) = (first.As<float, ulong>(), second.As<float, ulong>(), new Vector<ulong>(uint.MaxValue));
        return (((one & even) | (other << 32)).As<ulong, float>(), ((one >>> 32) | (other & ~even)).As<ulong, float>());
    }

    private Span<Lanes> Tile(int tile) => values.AsSpan(tile * stride, signals);

    private struct Lanes
    {
        public Vector<float> Real;
        public Vector<float> Imaginary;
    }
}
