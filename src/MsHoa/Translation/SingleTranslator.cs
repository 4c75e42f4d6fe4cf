using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Translation;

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
        this.order = order;
        bearings = Array.ConvertAll(mostOrders, most => new Bearing(Math.Max(most, order), order));
        table = CoaxialTable.WithRoomFor(top, order);
        (aligned, moved, along) = (new(rows, width * (top + 1)), new(rows, width * (order + 1)), new(top + 1, order + 1));
    }

    /// <summary>Fills a column for each coefficient about the point, up to this translator's order or a lower one.</summary>
    public void Translate(SingleExpansions fields, Vector3D point, MatrixView<float> result)
    {
        int toOrder = SphericalHarmonics.Degree(result.Columns - 1);
        for (int part = 0; part < bearings.Length; part++)
        {
            var (bearing, fromOrder) = (bearings[part], fields.Orders[part]);
            bearing.Aim(point - fields.Centres[part], Math.Max(fromOrder, toOrder));
            table.RefillRegular(fields.Wavenumber * bearing.Distance, fromOrder, toOrder);
            TurnOntoAxis(fields, part, bearing.Turn);
            MoveAlongAxis();
            TurnBack(bearing.Turn, result, part == 0 ? Update.Assign : Update.Add);
        }
    }

    private static MatrixView<float> Middle(MatrixView<float> matrix, int reach) => matrix.ColumnRange(matrix.Columns / 2 - reach, 2 * reach + 1);

    private void TurnOntoAxis(SingleExpansions fields, int part, MovingRotation turn)
    {
        for (int n = 0; n <= table.FromOrder; n++)
        {
            int reach = Math.Min(n, table.SharedOrder);
            SingleProduct.Multiply(fields.Degree(part, n), Middle(turn[n], reach), OfDegree(aligned, n, reach));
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
            SingleProduct.Multiply(OfDegree(moved, l, reach), Middle(turn[l], reach).Transposed, result.ColumnRange(l * l, 2 * l + 1), update);
        }
    }

    /// <summary>Between the steps, harmonic (n, m) has a column in a grid, so that either index can run with a fixed step.</summary>
    private MatrixView<float> OfDegree(MatrixView<float> grid, int n, int reach) =>
        grid.ColumnRange(n * (2 * order + 1) + order - reach, 2 * reach + 1);

    private MatrixView<float> OfM(MatrixView<float> grid, int m, int degrees) =>
        grid.ColumnRange(Math.Abs(m) * (2 * order + 1) + order + m, 1) with { Columns = degrees, ColumnStep = (2 * order + 1) * grid.Rows };

    /// <summary>The way from a centre to the point, which is the same at every frequency and so is kept while the point stays.</summary>
    private sealed class Bearing(int mostOrder, int reach)
    {
        private Vector3D offset;
        private int knownOrder = -1;

        public MovingRotation Turn { get; } = new(mostOrder, reach);

        public double Distance => offset.Length;

        public void Aim(Vector3D newOffset, int order)
        {
            if (newOffset != offset || order > knownOrder)
            {
                (offset, knownOrder) = (newOffset, order);
                Turn.TurnTo(Orientation.FromUpTo(offset), order);
            }
        }
    }
}
