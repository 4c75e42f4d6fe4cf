using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Translation;

/// <summary>
/// Translation by one offset in the real basis: turn the offset onto z, apply a <see cref="CoaxialTable"/>, and turn back. It holds
/// only what is the same at every frequency.
/// </summary>
internal sealed class Shift(Vector3D offset)
{
    private readonly Rotation turn = new(Orientation.FromUpTo(offset));

    public Vector3D Offset => offset;

    public double Length { get; } = offset.Length;

    /// <summary>The matrix that turns one degree from the frame in which the offset lies along z.</summary>
    public MatrixView<double> FromAxis(int degree) => turn.Matrix(degree);

    /// <summary>Adds R|R · <paramref name="from"/> to <paramref name="to"/>, in O(N³).</summary>
    public void AddRegular(double wavenumber, ReadOnlySpan<Complex> from, Span<Complex> to)
    {
        if (Length == 0)
        {
            int shared = Math.Min(from.Length, to.Length);
            Vectors.AddScaled(1, from[..shared], to[..shared]);
            return;
        }

        var table = Regular(wavenumber, SphericalHarmonics.Degree(from.Length - 1), SphericalHarmonics.Degree(to.Length - 1));
        var (aligned, moved) = (from.ToArray(), new Complex[to.Length]);
        turn.ApplyInverse(aligned);
        for (int m = -table.SharedOrder; m <= table.SharedOrder; m++)
        {
            for (int l = Math.Abs(m); l <= table.ToOrder; l++)
            {
                for (int n = Math.Abs(m); n <= table.FromOrder; n++)
                {
                    moved[l * l + l + m] += table[Math.Abs(m), l, n] * aligned[n * n + n + m];
                }
            }
        }

        turn.Apply(moved);
        Vectors.AddScaled(1, moved, to);
    }

    /// <summary>The coaxial table of R|R for this distance.</summary>
    public CoaxialTable Regular(double wavenumber, int fromOrder, int toOrder)
    {
        CoaxialSteps.RequireOrders(fromOrder, toOrder, "order");
        return CoaxialTable.Regular(wavenumber * Length, fromOrder, toOrder);
    }

    /// <summary>The translation's entries, from the table itself where the offset lies along z.</summary>
    public ITranslationEntries Entries(CoaxialTable table, Workers workers) =>
        offset is { X: 0, Y: 0 } ? new AxialEntries(table, offset.Z < 0) : new TurnedEntries(this, table, workers);

    /// <summary>The full matrix, with a row for each harmonic of the table's target order.</summary>
    public MatrixView<double> Matrix(CoaxialTable table, Workers workers)
    {
        var (rows, columns) = (SphericalHarmonics.Count(table.ToOrder), SphericalHarmonics.Count(table.FromOrder));
        var matrix = Length == 0 ? new(rows, columns) : MatrixView<double>.Uninitialized(rows, columns);
        for (int index = 0; Length == 0 && index < Math.Min(rows, columns); index++)
        {
            matrix[index, index] = 1;
        }

        for (int n = 0; Length > 0 && n <= table.FromOrder; n++)
        {
            FillDegree(table, n, matrix.ColumnRange(n * n, 2 * n + 1), workers);
        }

        return matrix;
    }

    /// <summary>
    /// Adds <paramref name="rows"/> · <see cref="Matrix"/> to <paramref name="sums"/> in O(N³) a row, by the three steps in turn.
    /// </summary>
    public void AddToRows(CoaxialTable table, MatrixView<Complex> rows, MatrixView<Complex> sums, Workers workers)
    {
        // Between the steps, harmonic (n, m) has a column in a grid, so that either index can run with a fixed step.
        int shared = table.SharedOrder, width = 2 * shared + 1;
        using var aligned = new Scratch<Complex>(rows.Rows, width * (table.ToOrder + 1));
        using var moved = new Scratch<Complex>(rows.Rows, width * (table.FromOrder + 1));
        using var along = new Scratch<double>(table.ToOrder + 1, table.FromOrder + 1);
        MatrixView<double> Turn(int n) => turn.Matrix(n).ColumnRange(n - Math.Min(n, shared), 2 * Math.Min(n, shared) + 1);
        MatrixView<Complex> OfDegree(MatrixView<Complex> grid, int n) =>
            grid.ColumnRange(n * width + shared - Math.Min(n, shared), 2 * Math.Min(n, shared) + 1);
        MatrixView<Complex> OfM(MatrixView<Complex> grid, int m, int count) =>
            grid.ColumnRange(Math.Abs(m) * width + shared + m, 1) with { Columns = count, ColumnStep = width * grid.ColumnStep };

        for (int l = 0; l <= table.ToOrder; l++)
        {
            Product.Multiply(rows.ColumnRange(l * l, 2 * l + 1), Turn(l), OfDegree(aligned.Matrix, l), workers);
        }

        for (int m = -shared; m <= shared; m++)
        {
            var block = along.Matrix.Slice(0, 0, table.ToOrder + 1 - Math.Abs(m), table.FromOrder + 1 - Math.Abs(m));
            for (int index = 0; index < block.Rows * block.Columns; index++)
            {
                var (n, l) = Math.DivRem(index, block.Rows);
                block[l, n] = table[Math.Abs(m), Math.Abs(m) + l, Math.Abs(m) + n];
            }

            Product.Multiply(OfM(aligned.Matrix, m, block.Rows), block, OfM(moved.Matrix, m, block.Columns), workers);
        }

        for (int n = 0; n <= table.FromOrder; n++)
        {
            Product.Multiply(OfDegree(moved.Matrix, n), Turn(n).Transposed, sums.ColumnRange(n * n, 2 * n + 1), workers, Update.Add);
        }
    }

    /// <summary>The 2n + 1 columns of the matrix that belong to one degree.</summary>
    public void FillDegree(CoaxialTable table, int n, MatrixView<double> columns, Workers workers)
    {
        int reach = Math.Min(n, table.ToOrder);
        using var turnedBack = new Scratch<double>(columns.Rows, 2 * reach + 1);
        MoveAndTurnBack(table, n, turnedBack.Matrix);
        Product.Multiply(turnedBack.Matrix, turn.Matrix(n).Transposed.RowRange(n - reach, 2 * reach + 1), columns, workers);
    }

    /// <summary>What becomes of each aligned harmonic of degree <paramref name="n"/>, one m a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveAndTurnBack(CoaxialTable table, int n, MatrixView<double> result)
    {
        for (int reach = result.Columns / 2, m = -reach; m <= reach; m++)
        {
            var column = result.Column(reach + m);
            column[..(m * m)].Clear();
            for (int l = Math.Abs(m); l <= table.ToOrder; l++)
            {
                double along = table[Math.Abs(m), l, n];
                var turned = turn.Matrix(l).Column(l + m);
                var target = column.Slice(l * l, turned.Length);
                for (int row = 0; row < turned.Length; row++)
                {
                    target[row] = along * turned[row];
                }
            }
        }
    }
}
