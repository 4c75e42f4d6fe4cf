using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Audio.Singles;

/// <summary>
/// R|R for <see cref="SingleExpansions"/>, to a point that keeps moving: a rotation, a shift along z and a rotation back, of which only
/// the few m that the target has are done. It never allocates. One instance serves one thread.
/// </summary>
internal sealed class SingleTranslator
{
    private readonly int order;
    private readonly Bearing[] bearings;
    private readonly CoaxialTable table;
    private readonly MatrixView<float> aligned, moved, along;

    /// <summary>For expansions with columns of this many rows, and up to these orders, to one of <paramref name="order"/>.</summary>
    public SingleTranslator(int rows, int[] mostOrders, int order)
    {
        int top = mostOrders.Max(), width = 2 * order + 1;
        (Rows, this.order) = (rows, order);
        bearings = Array.ConvertAll(mostOrders, most => new Bearing(Math.Max(most, order), order));
        table = CoaxialTable.WithRoomFor(top, order);
        (aligned, moved) = (SingleProduct.Aligned(rows, width * (top + 1)), SingleProduct.Aligned(rows, width * (order + 1)));
        along = new(top + 1, order + 1);
    }

    /// <summary>For any of these expansions, which have the same centres.</summary>
    public SingleTranslator(IEnumerable<SingleExpansions> all, int order)
        : this(all.First().Rows, SingleExpansions.MostOrders(all), order)
    {
    }

    /// <summary>The floats in a column.</summary>
    public int Rows { get; }

    /// <summary>The most by which a translation changes a degree, but for a negligible part. It grows as its distance does.</summary>
    public static int DegreesCrossed(double kd, double negligible)
    {
        // Past n = kd each j_n(kd) is about the last times this ratio, which is Debye's.
        int n = (int)Math.Min(kd, CoaxialSteps.MaxOrder);
        for (double size = 1; n < CoaxialSteps.MaxOrder; n++)
        {
            double turning = (n + 1.0) / kd;
            size /= turning + Math.Sqrt(turning * turning - 1);
            if (size < negligible)
            {
                break;
            }
        }

        return n;
    }

    /// <summary>The fields as one expansion about a point.</summary>
    public SingleExpansions Gather(SingleExpansions fields, Vector3D point, int toOrder)
    {
        var columns = SingleProduct.Aligned(Rows, SphericalHarmonics.Count(toOrder));
        Translate(fields, point, columns);
        return new(fields.Wavenumber, point, columns);
    }

    /// <summary>
    /// Fills a column for each coefficient about the point, up to this translator's order or a lower one. Degrees of which no more than a
    /// <paramref name="negligible"/> part would arrive are skipped.
    /// </summary>
    public void Translate(SingleExpansions fields, Vector3D point, MatrixView<float> result, double negligible = 0)
    {
        int toOrder = SphericalHarmonics.Degree(result.Columns - 1);
        for (int part = 0; part < bearings.Length; part++)
        {
            var (bearing, offset) = (bearings[part], point - fields.Centres[part]);
            double kd = fields.Wavenumber * offset.Length;
            int fromOrder = negligible > 0 ? Math.Min(fields.Orders[part], toOrder + DegreesCrossed(kd, negligible)) : fields.Orders[part];
            bearing.Aim(offset, Math.Max(fromOrder, toOrder));
            table.RefillRegular(kd, fromOrder, toOrder);
            TurnOntoAxis(fields, part, bearing.Turn);
            MoveAlongAxis();
            TurnBack(bearing.Turn, result, part == 0 ? Update.Assign : Update.Add);
        }
    }

    private static MatrixView<float> Middle(MatrixView<float> matrix, int reach) =>
        matrix.ColumnRange(matrix.Columns / 2 - reach, 2 * reach + 1);

    private void TurnOntoAxis(SingleExpansions fields, int part, MovingRotation turn)
    {
        for (int n = 0; n <= table.FromOrder; n++)
        {
            // The columns come from memory, and the product reads them across the grain, so they are asked for in order first.
            var degree = fields.Degree(part, n);
            Fetch.All<float>(degree.AsSpan());
            int reach = Math.Min(n, table.SharedOrder);
            SingleProduct.Multiply(degree, Middle(turn[n], reach), OfDegree(aligned, n, reach));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveAlongAxis()
    {
        for (int m = 0; m <= table.SharedOrder; m++)
        {
            var block = along.Slice(0, 0, table.FromOrder + 1 - m, table.ToOrder + 1 - m);
            for (int l = m; l <= table.ToOrder; l++)
            {
                for (int n = m; n <= table.FromOrder; n++)
                {
                    block[n - m, l - m] = SingleProduct.Flushed(table[m, l, n]);
                }
            }

            SingleProduct.Multiply(OfM(aligned, m, block.Rows), block, OfM(moved, m, block.Columns));
            if (m > 0)
            {
                SingleProduct.Multiply(OfM(aligned, -m, block.Rows), block, OfM(moved, -m, block.Columns));
            }
        }
    }

    private void TurnBack(MovingRotation turn, MatrixView<float> result, Update update)
    {
        for (int l = 0; l <= table.ToOrder; l++)
        {
            int reach = Math.Min(l, table.SharedOrder);
            SingleProduct.Multiply(
                OfDegree(moved, l, reach), Middle(turn[l], reach).Transposed, result.ColumnRange(l * l, 2 * l + 1), update);
        }
    }

    /// <summary>Between the steps, harmonic (n, m) has a column in a grid, so that either index can run with a fixed step.</summary>
    private MatrixView<float> OfDegree(MatrixView<float> grid, int n, int reach) =>
        grid.ColumnRange(n * (2 * order + 1) + order - reach, 2 * reach + 1);

    private MatrixView<float> OfM(MatrixView<float> grid, int m, int degrees) =>
        grid.ColumnRange(Math.Abs(m) * (2 * order + 1) + order + m, 1) with { Columns = degrees, ColumnStep = (2 * order + 1) * grid.Rows };

    /// <summary>The direction from a centre to the point, whose rotation is the same at every frequency and so is kept.</summary>
    private sealed class Bearing(int mostOrder, int reach)
    {
        /// <summary>Directions that differ by less are the same in single precision.</summary>
        private const double Rounding = 1e-9;

        private Vector3D direction;
        private int knownOrder = -1;

        public MovingRotation Turn { get; } = new(mostOrder, reach);

        public void Aim(Vector3D offset, int order)
        {
            if ((offset.DirectionOrUp() - direction).Length > Rounding || order > knownOrder)
            {
                (direction, knownOrder) = (offset.DirectionOrUp(), order);
                Turn.TurnTo(Orientation.FromUpTo(direction), order);
            }
        }
    }
}
