using System.Runtime.CompilerServices;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// A translation along +z for one real radial function: j gives R|R, and S|R is that plus i times the table of y. It couples
/// harmonics of the same m only. Entry (l, n) carries the factor s^(l+n) of the scale that it was made with.
/// </summary>
/// <remarks>
/// In doubles the recurrence fails when kd is near the order: the error is 1e-9 at order 55 and 0.2 at order 100. Rounded starting
/// values do no harm, as they only describe a slightly different radial function, so just the recurrence runs in double-double.
/// </remarks>
internal sealed class CoaxialTable
{
    private readonly int stride;
    private readonly double[] radial;
    private readonly double[][] lowerTriangles;
    private DoubleDouble[] sectoral, column, previous;

    private CoaxialTable(int fromOrder, int toOrder)
    {
        int shared = Math.Min(fromOrder, toOrder), terms = fromOrder + toOrder + 1;
        (FromOrder, ToOrder, stride, radial) = (fromOrder, toOrder, Math.Max(fromOrder, toOrder) + 1, new double[terms]);
        (sectoral, column, previous) = (new DoubleDouble[terms], new DoubleDouble[terms], new DoubleDouble[terms]);
        lowerTriangles = new double[shared + 1][];
        for (int m = 0; m <= shared; m++)
        {
            lowerTriangles[m] = new double[(shared + 1 - m) * stride];
        }
    }

    public int FromOrder { get; private set; }

    public int ToOrder { get; private set; }

    /// <summary>The highest |m| that both sides have.</summary>
    public int SharedOrder => Math.Min(FromOrder, ToOrder);

    /// <summary>The entry from degree <paramref name="n"/> to degree <paramref name="l"/>, for 0 ≤ m ≤ min(l, n).</summary>
    public double this[int m, int l, int n]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => lowerTriangles[m][(Math.Min(l, n) - m) * stride + Math.Max(l, n)] * (1 - 2 * (l & 1));
    }

    /// <summary>R|R over the distance <paramref name="kd"/> / k, and the real part of S|R.</summary>
    public static CoaxialTable Regular(double kd, int fromOrder, int toOrder, double scale = 1)
    {
        var table = new CoaxialTable(fromOrder, toOrder);
        SphericalBessel.ScaledJ(kd, 1, table.radial);
        for (int n = 1; n < table.radial.Length && scale != 1; n++)
        {
            table.radial[n] *= Math.Pow(scale, n);
        }

        table.Recur(scale);
        return table;
    }

    /// <summary>The imaginary part of S|R.</summary>
    public static CoaxialTable Irregular(double kd, int fromOrder, int toOrder, double scale = 1)
    {
        var table = new CoaxialTable(fromOrder, toOrder);
        SphericalBessel.ScaledY(kd, scale, table.radial);
        table.Recur(scale);
        return table;
    }

    /// <summary>An empty table for <see cref="RefillRegular"/>, up to these orders.</summary>
    public static CoaxialTable WithRoomFor(int fromOrder, int toOrder) => new(fromOrder, toOrder);

    /// <summary>Becomes an unscaled R|R, without allocating.</summary>
    public void RefillRegular(double kd, int fromOrder, int toOrder)
    {
        (FromOrder, ToOrder) = (fromOrder, toOrder);
        SphericalBessel.ScaledJ(kd, 1, radial.AsSpan(0, fromOrder + toOrder + 1));
        Recur(scale: 1);
    }

    /// <summary>The recurrences of <see cref="CoaxialSteps"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recur(double scale)
    {
        int top = FromOrder + ToOrder, larger = Math.Max(FromOrder, ToOrder), shared = SharedOrder;
        var squaredScale = new DoubleDouble(scale) * new DoubleDouble(scale);
        for (int l = 0; l <= top; l++)
        {
            sectoral[l] = new(Math.Sqrt(2 * l + 1) * radial[l]);
        }

        for (int m = 0; m <= shared; m++)
        {
            var steps = CoaxialSteps.Of(m);
            if (m > 0)
            {
                NextSectoral(steps, m, top, squaredScale);
            }

            sectoral.CopyTo(column, 0);
            for (int n = m; n <= shared; n++)
            {
                var stored = lowerTriangles[m].AsSpan((n - m) * stride, larger + 1);
                for (int l = n; l <= larger; l++)
                {
                    stored[l] = column[l].High;
                }

                if (n < shared)
                {
                    NextColumn(steps, m, n, top, squaredScale);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NextSectoral(CoaxialSteps steps, int m, int top, DoubleDouble squaredScale)
    {
        var (below, next) = (sectoral, previous);
        for (int l = m; l <= top - m; l++)
        {
            next[l] = squaredScale * steps.FromBelow[l] * below[l - 1] + steps.FromAbove[l] * below[l + 1];
        }

        (previous, sectoral) = (below, next);
    }

    /// <summary>Column n + 1 takes the place of column n − 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NextColumn(CoaxialSteps steps, int m, int n, int top, DoubleDouble squaredScale)
    {
        var (present, next) = (column, previous);
        var (lower, inverse) = (n == m ? default : steps.Axial[n - 1], steps.InverseAxial[n]);
        for (int l = n + 1; l < top - n; l++)
        {
            var fromBelow = squaredScale * (lower * next[l] - steps.Axial[l - 1] * present[l - 1]);
            next[l] = (fromBelow + steps.Axial[l] * present[l + 1]) * inverse;
        }

        (previous, column) = (present, next);
    }
}
