using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>Evenly spaced positions in a vector.</summary>
internal readonly record struct Stride(int First, int Step, int Count)
{
    public int this[int index] => First + Step * index;
}

/// <summary>A small real matrix that multiplies one complex vector in each lane, from some positions to some positions.</summary>
internal sealed unsafe class LaneMatrix
{
    /// <summary>Rows computed together, which gives eight independent chains of additions.</summary>
    private const int Band = 4;

    private readonly Stride rows;
    private readonly Stride columns;
    private readonly int extent;
    private readonly double[] packed;
    private readonly float[] packedSingles;

    /// <summary>Takes the entries from a function of the output and the input position. Neither stride is empty.</summary>
    public LaneMatrix(Stride rows, Stride columns, Func<int, int, double> entry)
    {
        (this.rows, this.columns) = (rows, columns);
        extent = 1 + Math.Max(Math.Max(rows[0], rows[rows.Count - 1]), Math.Max(columns[0], columns[columns.Count - 1]));
        packed = new double[(rows.Count + Band - 1) / Band * Band * columns.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            for (int column = 0; column < columns.Count; column++)
            {
                packed[(row / Band * columns.Count + column) * Band + row % Band] = entry(rows[row], columns[column]);
            }
        }

        packedSingles = Array.ConvertAll(packed, value => (float)value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply<TLanes>(ReadOnlySpan<ComplexLanes<TLanes>> input, Span<ComplexLanes<TLanes>> output)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (ComplexLanes<TLanes>.IsSingle)
        {
            Multiply(packedSingles, input, output);
        }
        else
        {
            Multiply(packed, input, output);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply<TLanes, TEntry>(TEntry[] table, ReadOnlySpan<ComplexLanes<TLanes>> input, Span<ComplexLanes<TLanes>> output)
        where TLanes : unmanaged, ILanes<TLanes>
        where TEntry : unmanaged
    {
        if (input.Length < extent || output.Length < extent)
        {
            throw new UnreachableException();
        }

        nint inputStep = 2 * columns.Step, outputStep = rows.Step;
        fixed (TEntry* entries = table)
        fixed (ComplexLanes<TLanes>* from = input, to = output)
        {
            TEntry* entry = entries;
            var target = to + rows.First;
            for (int left = rows.Count; left > 0; left -= Band, target += Band * outputStep)
            {
                TLanes real0 = default, real1 = default, real2 = default, real3 = default;
                TLanes imaginary0 = default, imaginary1 = default, imaginary2 = default, imaginary3 = default;
                var source = (TLanes*)(from + columns.First);
                for (TEntry* end = entry + Band * columns.Count; entry < end; entry += Band, source += inputStep)
                {
                    TLanes real = source[0], imaginary = source[1];
                    Step(entry + 0, real, imaginary, ref real0, ref imaginary0);
                    Step(entry + 1, real, imaginary, ref real1, ref imaginary1);
                    Step(entry + 2, real, imaginary, ref real2, ref imaginary2);
                    Step(entry + 3, real, imaginary, ref real3, ref imaginary3);
                }

                Store(target, real0, imaginary0, true);
                Store(target + outputStep, real1, imaginary1, left > 1);
                Store(target + 2 * outputStep, real2, imaginary2, left > 2);
                Store(target + 3 * outputStep, real3, imaginary3, left > 3);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TLanes>(void* entry, TLanes real, TLanes imaginary, ref TLanes realSum, ref TLanes imaginarySum)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var factor = TLanes.Broadcast(entry);
        realSum = TLanes.MultiplyAdd(factor, real, realSum);
        imaginarySum = TLanes.MultiplyAdd(factor, imaginary, imaginarySum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TLanes>(ComplexLanes<TLanes>* target, TLanes real, TLanes imaginary, bool exists)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (exists)
        {
            (target->Real, target->Imaginary) = (real, imaginary);
        }
    }
}
