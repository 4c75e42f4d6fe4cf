using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MsHoa.Dense;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// The spectra of many signals in single precision. They are stored tile by tile, a tile being one vector of bins, so that a matrix
/// product over the signals runs through memory in order with a bin in each lane.
/// </summary>
internal sealed class Spectra
{
    private readonly int signals;
    private readonly int stride;
    private readonly float[] storage;
    private readonly int start;

    public Spectra(int transformSize, int signals)
    {
        (this.signals, Tiles) = (signals, transformSize / 2 / Width + 1);

        // With an even stride, the tiles of one signal would fall on the same few sets of the cache.
        stride = signals | 1;
        storage = LargeArrays.Zeroed<float>(checked((Tiles * stride + 1) * 2 * Width));

        // Aligned vectors load faster. Large arrays seldom move, and one that does is only slower.
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) / sizeof(float) & (2 * Width - 1));
    }

    public int Tiles { get; }

    private static int Width => Vector<float>.Count;

    private Span<Lanes> Values
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.Cast<float, Lanes>(storage.AsSpan(start, storage.Length - 2 * Width));
    }

    /// <summary>The values in a spectrum that is padded with zeros to whole tiles.</summary>
    public static int RowLength(int transformSize) => transformSize + 2 * Width;

    /// <summary>
    /// sums[b] += filters · inputs[b] on one tile, for each block b. The filters run input by input within each output. All blocks
    /// use a row of them in the same pass, so the arithmetic is done while the next part is on its way from memory.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyAdd(Spectra filters, ReadOnlySpan<Spectra> inputs, ReadOnlySpan<Spectra> sums, int tile)
    {
        var matrix = filters.Tile(tile);
        int width = inputs[0].signals, products = sums[0].signals * inputs.Length;
        for (int product = 0; product < products; product += 4)
        {
            // Four products at once hide the latency of the additions. Past the end the last one is repeated, and stored again.
            var first = new Term(matrix, inputs, sums, tile, product);
            var second = new Term(matrix, inputs, sums, tile, Math.Min(product + 1, products - 1));
            var third = new Term(matrix, inputs, sums, tile, Math.Min(product + 2, products - 1));
            var fourth = new Term(matrix, inputs, sums, tile, Math.Min(product + 3, products - 1));
            Accumulate(first, second, third, fourth, width);
        }
    }

    public void Clear() => Array.Clear(storage);

    public void CopyTo(Spectra target) => Values.CopyTo(target.Values);

    /// <summary>Takes the bins of one signal as real and imaginary parts in turn, <see cref="RowLength"/> values in all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int signal, ReadOnlySpan<double> bins)
    {
        var parts = MemoryMarshal.Cast<double, Vector<double>>(bins);
        var values = Values;
        for (int part = 0; part < 4 * Tiles; part += 4, signal += stride)
        {
            var (real, imaginary) = Exchange(Vector.Narrow(parts[part], parts[part + 1]), Vector.Narrow(parts[part + 2], parts[part + 3]));
            values[signal] = new(real, imaginary);
        }
    }

    /// <summary>The reverse of <see cref="Store(int, ReadOnlySpan{double})"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int signal, Span<double> bins)
    {
        var parts = MemoryMarshal.Cast<double, Vector<double>>(bins);
        var values = Values;
        for (int part = 0; part < 4 * Tiles; part += 4, signal += stride)
        {
            var (first, second) = Exchange(values[signal].Real, values[signal].Imaginary);
            Vector.Widen(first, out parts[part], out parts[part + 1]);
            Vector.Widen(second, out parts[part + 2], out parts[part + 3]);
        }
    }

    /// <summary>Takes the bins of some neighbouring signals, which each have a lane, up to a whole tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int firstSignal, int count, Span<Lanes> bins) => Transpose(firstSignal, count, bins, storing: true);

    /// <summary>The reverse. The other lanes repeat the last signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int firstSignal, int count, Span<Lanes> bins) => Transpose(firstSignal, count, bins, storing: false);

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Accumulate(in Term first, in Term second, in Term third, in Term fourth, int width)
    {
        ReadOnlySpan<Lanes> row1 = first.Row[..width], row2 = second.Row[..width], row3 = third.Row[..width], row4 = fourth.Row[..width];
        ReadOnlySpan<Lanes> in1 = first.Input[..width], in2 = second.Input[..width];
        ReadOnlySpan<Lanes> in3 = third.Input[..width], in4 = fourth.Input[..width];
        Lanes sum1 = first.Sum, sum2 = second.Sum, sum3 = third.Sum, sum4 = fourth.Sum;
        for (int index = 0, ahead = 4 * width * Unsafe.SizeOf<Lanes>(); index < width; index++)
        {
            Prefetch.Ahead(row1[index], ahead);
            Prefetch.Ahead(row2[index], ahead);
            Prefetch.Ahead(row3[index], ahead);
            Prefetch.Ahead(row4[index], ahead);
            sum1 = sum1.Plus(row1[index], in1[index]);
            sum2 = sum2.Plus(row2[index], in2[index]);
            sum3 = sum3.Plus(row3[index], in3[index]);
            sum4 = sum4.Plus(row4[index], in4[index]);
        }

        (first.Sum, second.Sum, third.Sum, fourth.Sum) = (sum1, sum2, sum3, sum4);
    }

    /// <summary>Between a lane for each signal and a lane for each bin, in squares of four of each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Transpose(int firstSignal, int count, Span<Lanes> bins, bool storing)
    {
        int quarters = Width / 4, entry = 2 * quarters;
        var byBin = MemoryMarshal.Cast<Lanes, Vector128<float>>(bins);
        var bySignal = MemoryMarshal.Cast<Lanes, Vector128<float>>(Values);
        for (int tile = 0; tile < Tiles; tile++)
        {
            var ownBins = byBin.Slice(tile * Width * entry, Width * entry);
            var ownSignals = bySignal.Slice((tile * stride + firstSignal) * entry, count * entry);
            for (int signal = 0; signal < (storing ? count : Width); signal += 4)
            {
                // Past the last signal it is repeated. Stores go in reverse, so that its own values come last.
                int s0 = Math.Min(signal, count - 1) * entry, s1 = Math.Min(signal + 1, count - 1) * entry;
                int s2 = Math.Min(signal + 2, count - 1) * entry, s3 = Math.Min(signal + 3, count - 1) * entry;
                for (int square = 0; square < entry; square++)
                {
                    // The lanes of a tile take a bin from its lower half and one from its upper half in turn, as Exchange leaves them.
                    var (part, quarter) = Math.DivRem(square, quarters);
                    int b0 = 2 * quarter * entry + part * quarters + signal / 4, b1 = b0 + Width / 2 * entry, b2 = b0 + entry, b3 = b1 + entry;
                    if (storing)
                    {
                        var (a, b, c, d) = (ownBins[b0], ownBins[b1], ownBins[b2], ownBins[b3]);
                        Squares.Transpose(ref a, ref b, ref c, ref d);
                        (ownSignals[s3 + square], ownSignals[s2 + square], ownSignals[s1 + square], ownSignals[s0 + square]) = (d, c, b, a);
                    }
                    else
                    {
                        var (a, b, c, d) = (ownSignals[s0 + square], ownSignals[s1 + square], ownSignals[s2 + square], ownSignals[s3 + square]);
                        Squares.Transpose(ref a, ref b, ref c, ref d);
                        (ownBins[b0], ownBins[b1], ownBins[b2], ownBins[b3]) = (a, b, c, d);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> Tile(int tile) => Values.Slice(tile * stride, signals);

    /// <summary>One output of one block: its row of the filters, the inputs, and where the sum goes.</summary>
    private readonly ref struct Term
    {
        public readonly ReadOnlySpan<Lanes> Row;
        public readonly ReadOnlySpan<Lanes> Input;
        public readonly ref Lanes Sum;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Term(ReadOnlySpan<Lanes> matrix, ReadOnlySpan<Spectra> inputs, ReadOnlySpan<Spectra> sums, int tile, int product)
        {
            var (output, block) = Math.DivRem(product, inputs.Length);
            Input = inputs[block].Tile(tile);
            Row = matrix[(output * Input.Length)..];
            Sum = ref sums[block].Tile(tile)[output];
        }
    }
}
