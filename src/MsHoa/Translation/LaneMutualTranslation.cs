using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// <see cref="MutualTranslation"/> at one register width. The lanes hold as many columns as there are, and are filled up with further
/// source centres, so that one right-hand side is vectorised as well as many.
/// </summary>
internal sealed class LaneMutualTranslation<TLanes>(int[] orders, double[] scales, ShiftSeeds?[][] shifts) : MutualTranslation
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly int[] offsets = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
    private readonly int maxOrder = orders.Max();
    private readonly ConcurrentBag<Workspace> spare = [];

    /// <summary>By the logarithm of the lanes that a source takes.</summary>
    private readonly GrowingTable<Grouping> groupings = new(logarithm => Grouping.Of(orders, 1 << logarithm));

    public override void Apply(
        Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers)
    {
        workers = workers.For(orders.Length * (orders.Length - 1.0) * input.Columns * Operations(maxOrder, maxOrder));
        workers.Each((input.Columns + TLanes.Count - 1) / TLanes.Count, (batch, inner) =>
        {
            int first = batch * TLanes.Count, count = Math.Min(TLanes.Count, input.Columns - first);
            var (grouping, shared) = (groupings[BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)count))], Rent());
            Load(grouping, right, input.ColumnRange(first, count), grouping.Sources(shared));
            inner.Each(orders.Length, target =>
            {
                var own = Rent();
                Store(
                    target,
                    left,
                    Sum(target, grouping, grouping.Sources(shared), own),
                    grouping.LanesPerSource,
                    output.ColumnRange(first, count),
                    update);
                spare.Add(own);
            });
            spare.Add(shared);
        });
    }

    private static Span<double> Parts(Span<ComplexLanes<TLanes>> values) => MemoryMarshal.Cast<ComplexLanes<TLanes>, double>(values);

    private Workspace Rent() => spare.TryTake(out var workspace) ? workspace : new(new(maxOrder), new(), new());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(Grouping grouping, Complex[]? weights, MatrixView<Complex> input, Span<ComplexLanes<TLanes>> sources)
    {
        if (input.Columns < TLanes.Count)
        {
            sources.Clear();
        }

        for (int group = 0; group < grouping.Groups.Length; group++)
        {
            for (int member = 0; member < grouping.Groups[group].Length; member++)
            {
                int source = grouping.Groups[group][member];
                var parts = Parts(sources[grouping.Starts[group]..])[(member * grouping.LanesPerSource)..];
                for (int row = offsets[source], at = 0; row < offsets[source + 1]; row++, at += 2 * TLanes.Count)
                {
                    var weight = weights?[row] ?? 1;
                    for (int column = 0; column < input.Columns; column++)
                    {
                        var value = weight * input[row, column];
                        (parts[at + column], parts[at + TLanes.Count + column]) = (value.Real, value.Imaginary);
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<ComplexLanes<TLanes>> Sum(int target, Grouping grouping, ReadOnlySpan<ComplexLanes<TLanes>> sources, Workspace workspace)
    {
        var sum = workspace.Sum.Take<ComplexLanes<TLanes>>(offsets[target + 1] - offsets[target]);
        sum.Clear();
        for (int group = 0; group < grouping.Groups.Length; group++)
        {
            int[] members = grouping.Groups[group];
            if (members is [var only] && only == target)
            {
                continue;
            }

            // The target itself has no shift, which switches off its own lanes and those left over.
            for (int member = 0; member * grouping.LanesPerSource < TLanes.Count; member++)
            {
                int source = member < members.Length ? members[member] : target;
                workspace.Shift.Aim(
                    member * grouping.LanesPerSource, grouping.LanesPerSource, shifts[target][source], scales[source], scales[target]);
            }

            workspace.Shift.Add(sources[grouping.Starts[group]..], orders[members[0]], sum, orders[target]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(
        int target, Complex[]? weights, Span<ComplexLanes<TLanes>> sum, int lanesPerSource, MatrixView<Complex> output, Update update)
    {
        var pairs = MemoryMarshal.Cast<ComplexLanes<TLanes>, Complex>(sum);
        for (int row = 0; row < sum.Length; row++)
        {
            var weight = (weights?[offsets[target] + row] ?? 1) * (update == Update.Subtract ? -1 : 1);
            TLanes real = TLanes.Broadcast(weight.Real), imaginary = TLanes.Broadcast(weight.Imaginary);
            ref var value = ref sum[row];
            TLanes.Join(
                real * value.Real - imaginary * value.Imaginary,
                real * value.Imaginary + imaginary * value.Real,
                out value.Real,
                out value.Imaginary);
        }

        for (int column = 0; column < output.Columns; column++)
        {
            var values = output.Column(column)[offsets.Part(target)];
            if (update == Update.Assign)
            {
                values.Clear();
            }

            for (int lane = column; lane < TLanes.Count; lane += lanesPerSource)
            {
                for (int row = 0; row < values.Length; row++)
                {
                    values[row] += pairs[row * TLanes.Count + lane];
                }
            }
        }
    }

    private sealed record Workspace(LaneShift<TLanes> Shift, AlignedBuffer Sources, AlignedBuffer Sum);

    /// <summary>Which sources share a register, and where each group's coefficients start.</summary>
    private sealed record Grouping(int LanesPerSource, int[][] Groups, int[] Starts)
    {
        public static Grouping Of(int[] orders, int lanesPerSource)
        {
            // A lane must not be taken past its own orders, where its scaled entries could overflow, so a group has one order.
            int[][] groups =
            [
                .. Enumerable.Range(0, orders.Length).GroupBy(source => orders[source])
                    .SelectMany(same => same.Chunk(TLanes.Count / lanesPerSource)),
            ];
            return new(lanesPerSource, groups, Stacking.Offsets(groups.Select(group => SphericalHarmonics.Count(orders[group[0]]))));
        }

        public Span<ComplexLanes<TLanes>> Sources(Workspace workspace) => workspace.Sources.Take<ComplexLanes<TLanes>>(Starts[^1]);
    }
}
