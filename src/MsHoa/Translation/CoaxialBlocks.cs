using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// S|R along +z, one m after another, for a caller that needs only the first few. Entry (l, n) carries the factor s^(l+n).
/// </summary>
/// <remarks>
/// As in <see cref="LaneShift{TLanes}"/> the recurrence runs in plain doubles, so the caller must weight high degrees down.
/// </remarks>
internal sealed class CoaxialBlocks
{
    private readonly int fromOrder, toOrder;
    private readonly Lanes128<double> squaredScale;

    // The recurrence is real, so a register may as well hold the two parts of one entry.
    private readonly ComplexLanes<Lanes128<double>>[] sectoral, even, odd;
    private int m;

    public CoaxialBlocks(double kd, int fromOrder, int toOrder, double scale)
    {
        int terms = fromOrder + toOrder + 1;
        (this.fromOrder, this.toOrder, squaredScale) = (fromOrder, toOrder, Lanes128<double>.Broadcast(scale * scale));
        (sectoral, even, odd) = (new ComplexLanes<Lanes128<double>>[terms], new ComplexLanes<Lanes128<double>>[terms],
            new ComplexLanes<Lanes128<double>>[terms]);
        var radial = new Complex[terms];
        SphericalBessel.ScaledHankel(kd, scale, radial);
        for (int l = 0; l < terms; l++)
        {
            Entry(sectoral, l) = Math.Sqrt(2 * l + 1) * radial[l];
        }
    }

    /// <summary>The block of the next m, starting at 0: a row for each degree l from m up, and a column for each n.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatrixView<Complex> Next()
    {
        var steps = CoaxialSteps.Of(m);
        if (m > 0)
        {
            LaneCoaxial<Lanes128<double>>.NextSectoral(steps, m, squaredScale, sectoral);
        }

        var block = MatrixView<Complex>.Uninitialized(toOrder + 1 - m, fromOrder + 1 - m);
        var (previous, column) = (sectoral, sectoral);
        for (int n = m; n <= Math.Min(fromOrder, toOrder); n++)
        {
            if (n > m)
            {
                var next = n % 2 == 0 ? even : odd;
                LaneCoaxial<Lanes128<double>>.NextColumn(steps, m, n - 1, squaredScale, previous, column, next);
                (previous, column) = (column, next);
            }

            Place(column, n, block);
        }

        m++;
        return block;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Complex Entry(Span<ComplexLanes<Lanes128<double>>> column, int l) =>
        ref MemoryMarshal.Cast<ComplexLanes<Lanes128<double>>, Complex>(column)[2 * l];

    /// <summary>Writes column n of the symmetric D from the diagonal down, and the row that mirrors it, with the sign (−1)^l.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(Span<ComplexLanes<Lanes128<double>>> column, int n, MatrixView<Complex> block)
    {
        for (int l = n; l <= toOrder; l++)
        {
            block[l - m, n - m] = Entry(column, l).Times(1 - 2 * (l & 1));
        }

        for (int beyond = n + 1; beyond <= fromOrder; beyond++)
        {
            block[n - m, beyond - m] = Entry(column, beyond).Times(1 - 2 * (n & 1));
        }
    }
}
