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
    private readonly int larger;
    private readonly double[][] lowerTriangles;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CoaxialTable(ReadOnlySpan<double> radial, double scale, int fromOrder, int toOrder)
    {
        (FromOrder, ToOrder, larger) = (fromOrder, toOrder, Math.Max(fromOrder, toOrder));
        int top = fromOrder + toOrder;
        var squaredScale = new DoubleDouble(scale) * new DoubleDouble(scale);
        var (sectoral, column, previous) = (new DoubleDouble[top + 1], new DoubleDouble[top + 1], new DoubleDouble[top + 1]);
        for (int l = 0; l <= top; l++)
        {
            sectoral[l] = new(Math.Sqrt(2 * l + 1) * radial[l]);
        }

        lowerTriangles = new double[SharedOrder + 1][];
        for (int m = 0; m <= SharedOrder; m++)
        {
            var steps = CoaxialSteps.Of(m);
            if (m > 0)
            {
                (previous, sectoral) = (sectoral, previous);
                for (int l = m; l <= top - m; l++)
                {
                    sectoral[l] = squaredScale * steps.FromBelow[l] * previous[l - 1] + steps.FromAbove[l] * previous[l + 1];
                }
            }

            sectoral.CopyTo(column, 0);
            double[] triangle = lowerTriangles[m] = new double[(SharedOrder + 1 - m) * (larger + 1)];
            for (int n = m; n <= SharedOrder; n++)
            {
                for (int l = n; l <= larger; l++)
                {
                    triangle[(n - m) * (larger + 1) + l] = column[l].High;
                }

                var (lower, inverse) = (n == m ? default : steps.Axial[n - 1], steps.InverseAxial[n]);
                for (int l = n + 1; l < top - n && n < SharedOrder; l++)
                {
                    previous[l] = (
                        squaredScale * (lower * previous[l] - steps.Axial[l - 1] * column[l - 1])
                            + steps.Axial[l] * column[l + 1]) * inverse;
                }

                (previous, column) = (column, previous);
            }
        }
    }

    public int FromOrder { get; }

    public int ToOrder { get; }

    /// <summary>The highest |m| that both sides have.</summary>
    public int SharedOrder => Math.Min(FromOrder, ToOrder);

    /// <summary>The entry from degree <paramref name="n"/> to degree <paramref name="l"/>, for 0 ≤ m ≤ min(l, n).</summary>
    public double this[int m, int l, int n]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => lowerTriangles[m][(Math.Min(l, n) - m) * (larger + 1) + Math.Max(l, n)] * (1 - 2 * (l & 1));
    }

    /// <summary>R|R over the distance <paramref name="kd"/> / k, and the real part of S|R.</summary>
    public static CoaxialTable Regular(double kd, int fromOrder, int toOrder, double scale = 1)
    {
        double[] radial = new double[fromOrder + toOrder + 1];
        SphericalBessel.ScaledJ(kd, 1, radial);
        for (int n = 1; n < radial.Length && scale != 1; n++)
        {
            radial[n] *= Math.Pow(scale, n);
        }

        return new(radial, scale, fromOrder, toOrder);
    }

    /// <summary>The imaginary part of S|R.</summary>
    public static CoaxialTable Irregular(double kd, int fromOrder, int toOrder, double scale = 1)
    {
        double[] radial = new double[fromOrder + toOrder + 1];
        SphericalBessel.ScaledY(kd, scale, radial);
        return new(radial, scale, fromOrder, toOrder);
    }
}
