using System.Numerics;
using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// <see cref="MutualTranslation"/> for one kind of register. The lanes hold as many columns as there are, and are filled up with further
/// source centres, so that one right-hand side is vectorised as well as many.
/// </summary>
internal sealed class LaneMutualTranslation<TLanes>(int[] orders, double[] scales, Func<int, int, ShiftSeeds> shifts)
    : MutualTranslation(scales, shifts)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly int[] offsets = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
    private readonly int maxOrder = orders.Max();
    private readonly Pool<Workspace> workspaces = new(() => new(new(), new()));
    private readonly Pool<AlignedBuffer> buffers = new(() => new());

    /// <summary>By the logarithm of the lanes that a source takes.</summary>
    private readonly GrowingTable<Grouping> groupings = new(logarithm => Grouping.Of(orders, 1 << logarithm));

    public override void Apply(
        Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers) =>
        InBatches(input, workers, (batch, inner) =>
        {
            // A group that is silent in all these columns is not translated.
            var sounding = Array.FindAll(batch.Groups, group =>
                Array.ConvertAll(group.Members, source => Load(batch, group, source, right, input)).Contains(true));
            inner.Each(orders.Length, target =>
            {
                Translate(batch, sounding, target);
                Store(batch, target, left, output, update);
            });
        });

    public override void Sweep(Complex[] left, Complex[] right, MatrixView<Complex> columns, bool backwards, Workers workers) =>
        InBatches(columns, workers, (batch, inner) =>
        {
            T[] InTurn<T>(T[] items) => backwards ? [.. Enumerable.Reverse(items)] : items;
            var groups = InTurn(batch.Groups);
            int[] centres = [.. groups.SelectMany(group => InTurn(group.Members))];
            int done = 0;
            foreach (var group in groups)
            {
                // The lanes of the members that are still to come hold zeros.
                foreach (var (place, member) in InTurn(group.Members).Index())
                {
                    Translate(batch, place == 0 ? [] : [group], member);
                    Store(batch, member, left, columns, Update.Add);
                    Load(batch, group, member, right, columns);
                }

                done += group.Members.Length;
                inner.Each(centres.Length - done, later => Translate(batch, [group], centres[done + later]));
            }
        });

    /// <summary>Runs a job on each register's width of columns, with its sources and sums cleared.</summary>
    private void InBatches(MatrixView<Complex> columns, Workers workers, Action<Batch, Workers> job)
    {
        workers = workers.For(orders.Length * (orders.Length - 1.0) * columns.Columns * Operations(maxOrder, maxOrder));
        workers.Each((columns.Columns + TLanes.Count - 1) / TLanes.Count, (index, inner) =>
        {
            int first = index * TLanes.Count, count = Math.Min(TLanes.Count, columns.Columns - first);
            using var loan = buffers.Borrow(out var buffer);
            var grouping = groupings[BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)count))];
            var batch = new Batch(first, count, grouping, offsets, buffer);
            batch.Clear();
            job(batch, inner);
        });
    }

    /// <summary>Returns whether any value is not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Load(Batch batch, Group group, int source, Complex[]? weights, MatrixView<Complex> input)
    {
        var sources = batch.Sources(group);
        bool sounds = false;
        int firstLane = Array.IndexOf(group.Members, source) * batch.LanesPerSource;
        for (int column = 0; column < batch.Columns; column++)
        {
            var values = input.Column(batch.FirstColumn + column)[offsets.Part(source)];
            for (int row = 0; row < values.Length; row++)
            {
                sources[row][firstLane + column] = weights is null ? values[row] : weights[offsets[source] + row] * values[row];
                sounds |= values[row] != Complex.Zero;
            }
        }

        return sounds;
    }

    /// <summary>Adds the sources of some groups to the sum at a target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Translate(Batch batch, ReadOnlySpan<Group> groups, int target)
    {
        using var loan = workspaces.Borrow(out var own);
        foreach (var group in groups)
        {
            if (group.Members is not [var only] || only != target)
            {
                var parameters = Parameters(group, batch.LanesPerSource, target, own.Parameters);
                own.Shift.Add(parameters, batch.Sources(group), orders[group.Members[0]], batch.Sum(target), orders[target]);
            }
        }
    }

    /// <summary>
    /// Those of the shifts from a group to a target. With a source in each lane of floats, gathering them is a sixth of the work and they
    /// are no larger than the seeds, so they are kept.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<ComplexLanes<TLanes>> Parameters(Group group, int lanesPerSource, int target, AlignedBuffer buffer)
    {
        if (group.KeptParameters[target] is { } kept)
        {
            return kept;
        }

        var parameters = buffer.Take<ComplexLanes<TLanes>>(LaneShift<TLanes>.ParameterCount(orders[group.Members[0]], orders[target]));
        parameters.Clear();
        for (int member = 0; member < group.Members.Length; member++)
        {
            if (group.Members[member] is var source && source != target)
            {
                var shift = Shifts(target, source);
                LaneShift<TLanes>.Aim(parameters, member * lanesPerSource, lanesPerSource, shift, Scales[source], Scales[target]);
            }
        }

        if (ComplexLanes<TLanes>.IsSingle && lanesPerSource == 1)
        {
            Volatile.Write(ref group.KeptParameters[target], parameters.ToArray());
        }

        return parameters;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(Batch batch, int target, Complex[]? weights, MatrixView<Complex> output, Update update)
    {
        var sum = batch.Sum(target);
        for (int column = 0; column < batch.Columns; column++)
        {
            var values = output.Column(batch.FirstColumn + column)[offsets.Part(target)];
            for (int row = 0; row < values.Length; row++)
            {
                var total = Complex.Zero;
                for (int lane = column; lane < TLanes.Count; lane += batch.LanesPerSource)
                {
                    total += sum[row][lane];
                }

                total = weights is null ? total : weights[offsets[target] + row] * total;
                values[row] = (update == Update.Assign ? 0 : values[row]) + (update == Update.Subtract ? -total : total);
            }
        }
    }

    private sealed record Workspace(LaneShift<TLanes> Shift, AlignedBuffer Parameters);

    /// <summary>Sources that share a register, where their coefficients start, and what is kept for each target.</summary>
    private sealed record Group(int[] Members, int Start, ComplexLanes<TLanes>[]?[] KeptParameters);

    private sealed record Grouping(int LanesPerSource, Group[] Groups, int Length)
    {
        /// <summary>The groups keep as near to the order of the centres as they can.</summary>
        public static Grouping Of(int[] orders, int lanesPerSource)
        {
            // A lane must not be taken past its own orders, where its scaled entries could overflow, so a group has one order.
            int[][] groups =
            [
                .. Enumerable.Range(0, orders.Length).GroupBy(source => orders[source])
                    .SelectMany(same => same.Chunk(TLanes.Count / lanesPerSource)).OrderBy(members => members.Average()),
            ];
            int[] starts = Stacking.Offsets(groups.Select(group => SphericalHarmonics.Count(orders[group[0]])));
            Group Placed(int[] members, int start) => new(members, start, new ComplexLanes<TLanes>[]?[orders.Length]);
            return new(lanesPerSource, [.. groups.Zip(starts, Placed)], starts[^1]);
        }
    }

    /// <summary>The columns that share registers, with room for the sources of each group and the sum at each centre.</summary>
    private sealed record Batch(int FirstColumn, int Columns, Grouping Grouping, int[] Offsets, AlignedBuffer Buffer)
    {
        public int LanesPerSource => Grouping.LanesPerSource;

        public Group[] Groups => Grouping.Groups;

        private Span<ComplexLanes<TLanes>> All => Buffer.Take<ComplexLanes<TLanes>>(Offsets[^1] + Grouping.Length);

        public Span<ComplexLanes<TLanes>> Sum(int target) => All[Offsets.Part(target)];

        public Span<ComplexLanes<TLanes>> Sources(Group group) => All[(Offsets[^1] + group.Start)..];

        public void Clear() => All.Clear();
    }
}
