using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// For expansions about several centres, stacked in one column: the sum at each centre of all the others translated there. This is
/// the block matrix of S|R or R|R with an empty diagonal, which is symmetric, applied without forming it.
/// </summary>
internal abstract class MutualTranslation
{
    /// <summary>Updates the output, which may be the input, with diag(left) · T · diag(right) · input. Null weights are ones.</summary>
    public abstract void Apply(Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers);

    /// <summary>S|R, with degree n of each centre multiplied by that centre's scale to the power n, on both sides.</summary>
    public static MutualTranslation Singular(double wavenumber, Vector3D[] centres, int[] orders, double[] scales, Workers workers) =>
        Create(orders, scales, Tabulate(centres, orders, workers, (distance, top) =>
        {
            var (scale, radial) = (SphericalBessel.ScaleFor(wavenumber * distance, top), new Complex[top + 1]);
            SphericalBessel.ScaledHankel(wavenumber * distance, scale, radial);
            return (scale, radial);
        }));

    public static MutualTranslation Regular(double wavenumber, Vector3D[] centres, int[] orders, Workers workers) =>
        Create(orders, [.. centres.Select(_ => 1.0)], Tabulate(centres, orders, workers, (distance, top) =>
        {
            double[] radial = new double[top + 1];
            SphericalBessel.ScaledJ(wavenumber * distance, 1, radial);
            return (1, Array.ConvertAll(radial, value => (Complex)value));
        }));

    /// <summary>The floating-point operations of translating one expansion between two orders.</summary>
    public static double Operations(double fromOrder, double toOrder) =>
        8.0 * (Math.Min(fromOrder, toOrder) + 3) * (Math.Min(fromOrder, toOrder) + 3) * (Math.Max(fromOrder, toOrder) + 3)
        + 4 * (Math.Pow(fromOrder + 3, 3) + Math.Pow(toOrder + 3, 3));

    /// <summary>The complex entries that the tables of this many centres take.</summary>
    public static double Entries(double centres, int order) => centres * centres * (order + 8);

    private static MutualTranslation Create(int[] orders, double[] scales, ShiftSeeds?[][] shifts) => Simd.Width switch
    {
        8 => new InLanes<Lanes512>(orders, scales, shifts),
        4 => new InLanes<Lanes256>(orders, scales, shifts),
        _ => new InLanes<Lanes128>(orders, scales, shifts),
    };

    /// <summary>By target, then source. Pairs at the same distance share their seeds.</summary>
    private static ShiftSeeds?[][] Tabulate(Vector3D[] centres, int[] orders, Workers workers, Func<double, int, (double Scale, Complex[] Radial)> radial)
    {
        var seeds = new ConcurrentDictionary<(double Distance, int Top), (double Scale, Complex[] Seeds)>();
        ShiftSeeds Describe(Vector3D offset, int top)
        {
            var (scale, values) = seeds.GetOrAdd((offset.Length, top), key =>
            {
                var (scale, values) = radial(key.Distance, key.Top);
                return (scale, [.. values.Select((value, l) => Math.Sqrt(2 * l + 1) * value)]);
            });
            double ring = double.Hypot(offset.X, offset.Y);
            return new(ring == 0 ? 1 : new Complex(offset.Y, offset.X) / ring, new Complex(offset.Z, ring) / offset.Length, scale, values);
        }

        var shifts = new ShiftSeeds?[centres.Length][];
        workers.For(5e3 * centres.Length * centres.Length).Each(centres.Length, target => shifts[target] =
        [
            .. centres.Select((centre, source) => source == target ? null : Describe(centres[target] - centre, orders[target] + orders[source])),
        ]);
        return shifts;
    }

    /// <summary>The lanes hold as many columns as there are, and are filled up with further source centres.</summary>
    private sealed class InLanes<TLanes>(int[] orders, double[] scales, ShiftSeeds?[][] shifts) : MutualTranslation
        where TLanes : unmanaged, ILanes<TLanes>
    {
        private readonly int[] offsets = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
        private readonly int maxOrder = orders.Max();
        private readonly ConcurrentBag<Workspace> spare = [];

        public override void Apply(Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers)
        {
            workers = workers.For(orders.Length * (orders.Length - 1.0) * input.Columns * Operations(maxOrder, maxOrder));
            workers.Each((input.Columns + TLanes.Count - 1) / TLanes.Count, (batch, inner) =>
            {
                int first = batch * TLanes.Count, count = Math.Min(TLanes.Count, input.Columns - first);
                ApplyToBatch(left, right, input.ColumnRange(first, count), output.ColumnRange(first, count), update, inner);
            });
        }

        private static Span<double> Parts(Span<ComplexLanes<TLanes>> values) => MemoryMarshal.Cast<ComplexLanes<TLanes>, double>(values);

        private void ApplyToBatch(Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers)
        {
            // A lane must not be taken past its own orders, where its scaled entries could overflow, so a group has one order.
            int lanesPerSource = (int)BitOperations.RoundUpToPowerOf2((uint)input.Columns);
            int[][] groups = [.. Enumerable.Range(0, orders.Length).GroupBy(source => orders[source]).SelectMany(same => same.Chunk(TLanes.Count / lanesPerSource))];
            int[] starts = Stacking.Offsets(groups.Select(group => SphericalHarmonics.Count(orders[group[0]])));
            var shared = Rent();
            var sources = shared.Sources.Take<ComplexLanes<TLanes>>(starts[^1]);
            sources.Clear();
            for (int group = 0; group < groups.Length; group++)
            {
                for (int member = 0; member < groups[group].Length; member++)
                {
                    Load(groups[group][member], right, input, Parts(sources[starts[group]..])[(member * lanesPerSource)..]);
                }
            }

            workers.Each(orders.Length, target =>
            {
                var own = Rent();
                var sum = own.Sum.Take<ComplexLanes<TLanes>>(SphericalHarmonics.Count(orders[target]));
                sum.Clear();
                for (int group = 0; group < groups.Length; group++)
                {
                    if (groups[group] is not [var only] || only != target)
                    {
                        Aim(own.Shift, target, groups[group], lanesPerSource);
                        own.Shift.Add(shared.Sources.Take<ComplexLanes<TLanes>>(starts[^1])[starts[group]..], orders[groups[group][0]], sum, orders[target]);
                    }
                }

                Store(target, left, Parts(sum), lanesPerSource, output, update);
                spare.Add(own);
            });
            spare.Add(shared);
        }

        private Workspace Rent() => spare.TryTake(out var workspace) ? workspace : new(new(maxOrder), new(), new());

        private void Aim(LaneShift<TLanes> shift, int target, int[] sources, int lanesPerSource)
        {
            for (int member = 0; member < TLanes.Count / lanesPerSource; member++)
            {
                int source = member < sources.Length ? sources[member] : target;
                shift.Aim(member * lanesPerSource, lanesPerSource, shifts[target][source], scales[source], scales[target]);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Load(int source, Complex[]? weights, MatrixView<Complex> input, Span<double> parts)
        {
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

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Store(int target, Complex[]? weights, ReadOnlySpan<double> parts, int lanesPerSource, MatrixView<Complex> output, Update update)
        {
            for (int row = offsets[target], at = 0; row < offsets[target + 1]; row++, at += 2 * TLanes.Count)
            {
                var weight = (weights?[row] ?? 1) * (update == Update.Subtract ? -1 : 1);
                for (int column = 0; column < output.Columns; column++)
                {
                    var sum = Complex.Zero;
                    for (int lane = column; lane < TLanes.Count; lane += lanesPerSource)
                    {
                        sum += new Complex(parts[at + lane], parts[at + TLanes.Count + lane]);
                    }

                    output[row, column] = weight * sum + (update == Update.Assign ? 0 : output[row, column]);
                }
            }
        }

        private sealed record Workspace(LaneShift<TLanes> Shift, AlignedBuffer Sources, AlignedBuffer Sum);
    }
}
