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

    /// <summary>The translation's entries, from the table itself where the offset lies along z and from the full matrix otherwise.</summary>
    public ITranslationEntries Entries(CoaxialTable table, Workers workers) =>
        offset is { X: 0, Y: 0 } ? new AxialEntries(table, offset.Z < 0) : new MatrixEntries(Matrix(table, workers));

    /// <summary>The full matrix, with a row for each harmonic of the table's target order.</summary>
    public MatrixView<double> Matrix(CoaxialTable table, Workers workers)
    {
        var matrix = MatrixView<double>.Uninitialized(SphericalHarmonics.Count(table.ToOrder), SphericalHarmonics.Count(table.FromOrder));
        if (Length == 0)
        {
            matrix.Clear();
            for (int index = 0; index < Math.Min(matrix.Rows, matrix.Columns); index++)
            {
                matrix[index, index] = 1;
            }

            return matrix;
        }

        var buffer = MatrixView<double>.Uninitialized(matrix.Rows, 2 * table.SharedOrder + 1);
        for (int n = 0; n <= table.FromOrder; n++)
        {
            int reach = Math.Min(n, table.ToOrder);
            var turnedBack = buffer.ColumnRange(0, 2 * reach + 1);
            MoveAndTurnBack(table, n, turnedBack);
            var aligning = turn.Matrix(n).Transposed.RowRange(n - reach, 2 * reach + 1);
            Product.Multiply(turnedBack, aligning, matrix.ColumnRange(n * n, 2 * n + 1), workers);
        }

        return matrix;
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
