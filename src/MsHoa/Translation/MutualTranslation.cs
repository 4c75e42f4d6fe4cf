using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// For expansions about several centres, stacked in one column: the sum at each centre of all the others translated there. This is
/// the block matrix of S|R or R|R with an empty diagonal, which is symmetric, applied without forming it.
/// </summary>
internal abstract class MutualTranslation(double[] scales, Func<int, int, ShiftSeeds> shifts)
{
    protected double[] Scales => scales;

    /// <summary>By target, then source.</summary>
    protected Func<int, int, ShiftSeeds> Shifts => shifts;

    /// <summary>Updates the output, which may be the input, with diag(left) · T · diag(right) · input. Null weights are ones.</summary>
    public abstract void Apply(
        Complex[]? left, Complex[]? right, MatrixView<Complex> input, MatrixView<Complex> output, Update update, Workers workers);

    /// <summary>
    /// A Gauss–Seidel sweep: overwrites the columns with (I − L)⁻¹ times them, where L is the part of diag(left) · T · diag(right)
    /// that leads from each centre to those after it, or before it. The centres take turns in about the order in which they were given.
    /// </summary>
    public abstract void Sweep(Complex[] left, Complex[] right, MatrixView<Complex> columns, bool backwards, Workers workers);

    /// <summary>S|R, with degree n of each centre multiplied by that centre's scale to the power n, on both sides.</summary>
    public static MutualTranslation Singular(double wavenumber, Vector3D[] centres, int[] orders, double[] scales, Workers workers)
    {
        double Hankel(double distance, Span<Complex> values)
        {
            double scale = SphericalBessel.ScaleFor(wavenumber * distance, values.Length - 1);
            SphericalBessel.ScaledHankel(wavenumber * distance, scale, values);
            return scale;
        }

        return InDoubles(orders, scales, ShiftSeeds.Between(centres, orders, Hankel, workers));
    }

    public static MutualTranslation Regular(double wavenumber, Vector3D[] centres, int[] orders, Workers workers)
    {
        double Bessel(double distance, Span<Complex> values)
        {
            Span<double> reals = stackalloc double[values.Length];
            SphericalBessel.ScaledJ(wavenumber * distance, 1, reals);
            for (int l = 0; l < values.Length; l++)
            {
                values[l] = reals[l];
            }

            return 1;
        }

        return InDoubles(orders, [.. centres.Select(_ => 1.0)], ShiftSeeds.Between(centres, orders, Bessel, workers));
    }

    /// <summary>The floating-point operations of translating one expansion between two orders.</summary>
    public static double Operations(double fromOrder, double toOrder) =>
        8.0 * (Math.Min(fromOrder, toOrder) + 3) * (Math.Min(fromOrder, toOrder) + 3) * (Math.Max(fromOrder, toOrder) + 3)
        + 4 * (Math.Pow(fromOrder + 3, 3) + Math.Pow(toOrder + 3, 3));

    /// <summary>The complex entries that the tables of this many centres take.</summary>
    public static double Entries(double centres, int order) => centres * centres * (order + 8);

    /// <summary>The same in single precision, for the centres in another sequence and with these orders, which are no higher.</summary>
    public MutualTranslation InSingles(int[] centres, int[] orders)
    {
        double[] ownScales = Array.ConvertAll(centres, centre => scales[centre]);
        ShiftSeeds Between(int target, int source) => shifts(centres[target], centres[source]);
        return Simd.Width switch
        {
            8 => new LaneMutualTranslation<Lanes512<float>>(orders, ownScales, Between),
            4 => new LaneMutualTranslation<Lanes256<float>>(orders, ownScales, Between),
            _ => new LaneMutualTranslation<Lanes128<float>>(orders, ownScales, Between),
        };
    }

    private static MutualTranslation InDoubles(int[] orders, double[] scales, ShiftSeeds[][] shifts)
    {
        ShiftSeeds Between(int target, int source) => shifts[target][source];
        return Simd.Width switch
        {
            8 => new LaneMutualTranslation<Lanes512<double>>(orders, scales, Between),
            4 => new LaneMutualTranslation<Lanes256<double>>(orders, scales, Between),
            _ => new LaneMutualTranslation<Lanes128<double>>(orders, scales, Between),
        };
    }
}
