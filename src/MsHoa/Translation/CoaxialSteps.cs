namespace MsHoa.Translation;

/// <summary>
/// The coefficients, for one m, of the recurrences that fill a translation along z (Gumerov and Duraiswami, 2003). They are written
/// for D(l, n) = (−1)^l s^(l+n) C(l, n), which is symmetric and which a scale s keeps in range. With a = <see cref="Axial"/>:
/// <code>
/// D⁰(l, 0)     = √(2l + 1) f_l(kd) s^l
/// Dᵐ(l, m)     = s² FromBelow(l) Dᵐ⁻¹(l − 1, m − 1) + FromAbove(l) Dᵐ⁻¹(l + 1, m − 1)
/// Dᵐ(l, n + 1) = [s² (a(n − 1) Dᵐ(l, n − 1) − a(l − 1) Dᵐ(l − 1, n)) + a(l) Dᵐ(l + 1, n)] / a(n)
/// </code>
/// </summary>
internal sealed class CoaxialSteps
{
    /// <summary>The highest order on either side of a translation.</summary>
    public const int MaxOrder = 300;

    /// <summary>The highest order on both sides at once. The recurrence loses a digit every six orders, and has 32 to lose.</summary>
    public const int MaxSharedOrder = 120;

    private static readonly GrowingTable<CoaxialSteps> Table = new(m => new(m));

    private CoaxialSteps(int m)
    {
        DoubleDouble[] Tabulate(Func<double, DoubleDouble> coefficient) =>
            [.. Enumerable.Range(0, MaxOrder + MaxSharedOrder + 1).Select(l => l < m ? default : coefficient(l))];
        DoubleDouble Sectoral(double numerator, double denominator) =>
            m == 0 ? default : default(DoubleDouble) - DoubleDouble.RootOfRatio(numerator * (2 * m + 1), denominator * 2 * m);

        Axial = Tabulate(l => DoubleDouble.RootOfRatio((l + 1 + m) * (l + 1 - m), (2 * l + 1) * (2 * l + 3)));
        InverseAxial = Tabulate(l => DoubleDouble.RootOfRatio((2 * l + 1) * (2 * l + 3), (l + 1 + m) * (l + 1 - m)));
        FromBelow = Tabulate(l => Sectoral((l + m - 1) * (l + m), (2 * l - 1) * (2 * l + 1)));
        FromAbove = Tabulate(l => Sectoral((l - m + 1) * (l - m + 2), (2 * l + 1) * (2 * l + 3)));
    }

    public DoubleDouble[] Axial { get; }

    public DoubleDouble[] InverseAxial { get; }

    public DoubleDouble[] FromBelow { get; }

    public DoubleDouble[] FromAbove { get; }

    public static CoaxialSteps Of(int m) => Table[m];

    public static void RequireOrders(int fromOrder, int toOrder, string toName = "toOrder")
    {
        Require.InRange(fromOrder, 0, MaxOrder);
        Require.InRange(toOrder, 0, fromOrder > MaxSharedOrder ? MaxSharedOrder : MaxOrder, toName);
    }
}
