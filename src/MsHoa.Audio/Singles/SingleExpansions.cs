using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Audio.Singles;

/// <summary>
/// Many fields, each a sum of real-basis regular expansions about the same centres, in single precision. A column holds one
/// coefficient of all the fields, as their real and imaginary parts in turn.
/// </summary>
internal sealed class SingleExpansions
{
    private readonly MatrixView<float>[] parts;

    /// <summary>For each centre and degree, the power of that degree and all above it, over that of a typical centre.</summary>
    private readonly double[][] tails;

    /// <summary>From the coefficients about each centre, with a row for each field. It is <see cref="Truncated"/> at once.</summary>
    public SingleExpansions(double wavenumber, Vector3D[] centres, MatrixView<Complex>[] coefficients, double negligible)
    {
        (Wavenumber, Centres, Rows) = (wavenumber, centres, SingleProduct.Padded(2 * coefficients[0].Rows));
        double typical = coefficients.Average(own => Vectors.SquaredNorm(own.Data));
        tails = Array.ConvertAll(coefficients, own => Tails(own, typical));
        Orders = OrdersFor(negligible);
        parts = [.. coefficients.Zip(Orders, (own, order) => own.ColumnRange(0, SphericalHarmonics.Count(order)).ToSingle())];
    }

    /// <summary>One expansion that is in single precision already. It cannot be truncated.</summary>
    public SingleExpansions(double wavenumber, Vector3D centre, MatrixView<float> columns)
    {
        (Wavenumber, Centres, Rows, parts) = (wavenumber, [centre], columns.Rows, [columns]);
        (Orders, tails) = ([SphericalHarmonics.Degree(columns.Columns - 1)], []);
    }

    private SingleExpansions(SingleExpansions finer, double negligible)
    {
        (Wavenumber, Centres, Rows, tails) = (finer.Wavenumber, finer.Centres, finer.Rows, finer.tails);
        Orders = [.. OrdersFor(negligible).Zip(finer.Orders, Math.Min)];
        parts = [.. finer.parts.Zip(Orders, (own, order) => own.ColumnRange(0, SphericalHarmonics.Count(order)))];
    }

    public double Wavenumber { get; }

    public Vector3D[] Centres { get; }

    public int[] Orders { get; }

    /// <summary>The floats in a column, with its padding.</summary>
    public int Rows { get; }

    /// <summary>The highest order about each centre among some expansions.</summary>
    public static int[] MostOrders(IEnumerable<SingleExpansions> all) =>
        all.Select(one => one.Orders).Aggregate((most, next) => [.. most.Zip(next, Math.Max)]);

    /// <summary>All the columns about one centre.</summary>
    public MatrixView<float> About(int part) => parts[part];

    /// <summary>The same storage without the top degrees that hold less than this part of the norm about a typical centre.</summary>
    public SingleExpansions Truncated(double negligible) => new(this, negligible);

    /// <summary>The columns of one degree about one centre.</summary>
    public MatrixView<float> Degree(int part, int n) => parts[part].ColumnRange(n * n, 2 * n + 1);

    private static double[] Tails(MatrixView<Complex> coefficients, double typicalPower)
    {
        double[] tails = new double[SphericalHarmonics.Degree(coefficients.Columns)];
        double sum = 0;
        for (int column = coefficients.Columns - 1; column >= 0; column--)
        {
            sum += Vectors.SquaredNorm(coefficients.Column(column));
            tails[SphericalHarmonics.Degree(column)] = sum / typicalPower;
        }

        return tails;
    }

    private int[] OrdersFor(double negligible) =>
        Array.ConvertAll(tails, own => Math.Max(0, Array.FindLastIndex(own, tail => tail > negligible * negligible)));
}
