using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// The spectra of many signals in single precision. They are stored tile by tile, a tile being one vector of bins, so that a matrix
/// product over the signals runs through memory in order with a bin in each lane.
/// </summary>
internal sealed class Spectra
{
    /// <summary>A signal's tiles lie pages apart, which the processor does not foresee. So many are fetched ahead.</summary>
    private const int TilesAhead = 3;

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

    /// <summary>One bin of one signal.</summary>
    public Complex this[int bin, int signal]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(storage[IndexOf(bin, signal)], storage[IndexOf(bin, signal) + Width]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            storage[IndexOf(bin, signal)] = SingleProduct.Flushed(value.Real);
            storage[IndexOf(bin, signal) + Width] = SingleProduct.Flushed(value.Imaginary);
        }
    }

    public static Spectra[] Many(int count, int transformSize, int signals) =>
        [.. Enumerable.Range(0, count).Select(_ => new Spectra(transformSize, signals))];

    /// <summary>
    /// sums[b] += filters · inputs[b] on one tile, for each block b. The filters run input by input within each output. All blocks
    /// use a row of them in the same pass, so the arithmetic is done while the next part is on its way from memory.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyAdd(Spectra filters, ReadOnlySpan<Spectra> inputs, ReadOnlySpan<Spectra> sums, int tile)
    {
        var matrix = filters.Tile(tile);
        for (; inputs.Length >= 4; inputs = inputs[4..], sums = sums[4..])
        {
            AccumulateFourBlocks(matrix, inputs, sums, tile);
        }

        var (width, products) = inputs.IsEmpty ? (0, 0) : (inputs[0].signals, sums[0].signals * inputs.Length);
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

    /// <summary>All the signals on one tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Lanes> Tile(int tile) => Values.Slice(tile * stride, signals);

    /// <summary>Takes the bins of some neighbouring signals, which each have a lane, up to a whole tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int firstSignal, int count, Span<Lanes> bins)
    {
        Span<Lanes> values = Values, partial = stackalloc Lanes[Width];
        for (int tile = 0, first = firstSignal; tile < Tiles; tile++, first += stride)
        {
            var own = values.Slice(first, count);
            Fetch.Shifted<Lanes>(own, TilesAhead * stride);
            LaneSquares.Transpose(bins.Slice(tile * Width, Width), count == Width ? own : partial);
            partial[..(count % Width)].CopyTo(own);
        }
    }

    /// <summary>The reverse. The other lanes are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int firstSignal, int count, Span<Lanes> bins)
    {
        Span<Lanes> values = Values, partial = stackalloc Lanes[Width];
        for (int tile = 0, first = firstSignal; tile < Tiles; tile++, first += stride)
        {
            var own = values.Slice(first, count);
            Fetch.Shifted<Lanes>(own, TilesAhead * stride);
            own[..(count % Width)].CopyTo(partial);
            LaneSquares.Transpose(count == Width ? own : partial, bins.Slice(tile * Width, Width));
        }
    }

    /// <summary>Each filter is read once for the four, which leaves the arithmetic as the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void AccumulateFourBlocks(ReadOnlySpan<Lanes> matrix, ReadOnlySpan<Spectra> inputs, ReadOnlySpan<Spectra> sums, int tile)
    {
        ReadOnlySpan<Lanes> in1 = inputs[0].Tile(tile), in2 = inputs[1].Tile(tile)[..in1.Length];
        ReadOnlySpan<Lanes> in3 = inputs[2].Tile(tile)[..in1.Length], in4 = inputs[3].Tile(tile)[..in1.Length];
        Span<Lanes> out1 = sums[0].Tile(tile), out2 = sums[1].Tile(tile), out3 = sums[2].Tile(tile), out4 = sums[3].Tile(tile);
        for (int output = 0; output < out1.Length; output++)
        {
            var row = matrix.Slice(output * in1.Length, in1.Length);
            Lanes sum1 = out1[output], sum2 = out2[output], sum3 = out3[output], sum4 = out4[output];
            for (int index = 0; index < in1.Length; index++)
            {
                const int BytesAhead = 4096;
                Prefetch.Ahead(row[index], BytesAhead);
                var filter = row[index];
                sum1 = sum1.Plus(filter, in1[index]);
                sum2 = sum2.Plus(filter, in2[index]);
                sum3 = sum3.Plus(filter, in3[index]);
                sum4 = sum4.Plus(filter, in4[index]);
            }

            (out1[output], out2[output], out3[output], out4[output]) = (sum1, sum2, sum3, sum4);
        }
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int IndexOf(int bin, int signal) => start + 2 * Width * (bin / Width * stride + signal) + bin % Width;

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
