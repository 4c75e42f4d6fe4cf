using System.Collections.Concurrent;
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
    public abstract void Apply(
        Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers);

    /// <summary>
    /// A Gauss–Seidel sweep: overwrites the columns with (I − L)⁻¹ times them, where L is the part of diag(left) · T · diag(right) that leads
    /// from each centre to those after it, or before it. The centres take their turns in about the order in which they were given.
    /// </summary>
    public abstract void Sweep(Complex[] left, Complex[] right, MatrixView<Complex> columns, bool backwards, Workers workers);

    /// <summary>S|R, with degree n of each centre multiplied by that centre's scale to the power n, on both sides.</summary>
    public static MutualTranslation Singular(
        double wavenumber, Vector3D[] centres, int[] orders, double[] scales, Workers workers, bool singlePrecision = false) =>
        Create(orders, scales, singlePrecision, Tabulate(centres, orders, workers, (distance, top) =>
        {
            var (scale, radial) = (SphericalBessel.ScaleFor(wavenumber * distance, top), new Complex[top + 1]);
            SphericalBessel.ScaledHankel(wavenumber * distance, scale, radial);
            return (scale, radial);
        }));

    public static MutualTranslation Regular(double wavenumber, Vector3D[] centres, int[] orders, Workers workers) =>
        Create(orders, [.. centres.Select(_ => 1.0)], singlePrecision: false, Tabulate(centres, orders, workers, (distance, top) =>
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

    private static MutualTranslation Create(int[] orders, double[] scales, bool singlePrecision, ShiftSeeds?[][] shifts) =>
        (Simd.Width, singlePrecision) switch
        {
            (8, false) => new LaneMutualTranslation<Lanes512>(orders, scales, shifts),
            (8, true) => new LaneMutualTranslation<Singles512>(orders, scales, shifts),
            (4, false) => new LaneMutualTranslation<Lanes256>(orders, scales, shifts),
            (4, true) => new LaneMutualTranslation<Singles256>(orders, scales, shifts),
            (_, false) => new LaneMutualTranslation<Lanes128>(orders, scales, shifts),
            (_, true) => new LaneMutualTranslation<Singles128>(orders, scales, shifts),
        };

    /// <summary>By target, then source. Pairs at the same distance share their seeds.</summary>
    private static ShiftSeeds?[][] Tabulate(
        Vector3D[] centres, int[] orders, Workers workers, Func<double, int, (double Scale, Complex[] Radial)> radial)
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
            .. centres.Select((centre, source) =>
                source == target ? null : Describe(centres[target] - centre, orders[target] + orders[source])),
        ]);
        return shifts;
    }
}
