namespace MsHoa.Dense;

/// <summary>Finds the few directions in which the rows of a real matrix lie, by Gram–Schmidt with pivots.</summary>
internal static class RowSpace
{
    /// <summary>
    /// Orthonormal columns, outside whose span no row has a square norm over the limit. The matrix is stored by rows. The limit must be
    /// above the rounding of those norms, which are kept up by subtraction.
    /// </summary>
    public static MatrixView<double> Basis(MatrixView<double> matrix, double limit, Workers workers)
    {
        var rows = matrix.Transposed;
        double[] left = [.. Enumerable.Range(0, matrix.Rows).Select(row => Vectors.Dot(rows.Column(row), rows.Column(row)))];
        var (basis, rank) = (MatrixView<double>.Uninitialized(matrix.Columns, Math.Min(matrix.Rows, matrix.Columns)), 0);
        while (rank < basis.Columns && left.Max() is var most && most > limit)
        {
            int pivot = Array.IndexOf(left, most), newest = rank;
            left[pivot] = 0;
            rows.Column(pivot).CopyTo(basis.Column(newest));
            if (TryOrthonormalize(basis.Column(newest), basis.ColumnRange(0, newest)))
            {
                int[] open = [.. Enumerable.Range(0, left.Length).Where(row => left[row] > limit)];
                workers.Share(open.Length, 1, (first, count) =>
                {
                    foreach (int row in open.AsSpan(first, count))
                    {
                        double along = Vectors.Dot(rows.Column(row), basis.Column(newest));
                        left[row] -= along * along;
                    }
                });
                rank++;
            }
        }

        return basis.ColumnRange(0, rank);
    }

    /// <summary>The first pass cancels most of the digits, and the second restores the right angles.</summary>
    private static bool TryOrthonormalize(Span<double> direction, MatrixView<double> earlier)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            for (int column = 0; column < earlier.Columns; column++)
            {
                Vectors.AddScaled(-Vectors.Dot(earlier.Column(column), direction), earlier.Column(column), direction);
            }
        }

        double norm = Math.Sqrt(Vectors.Dot(direction, direction));
        Vectors.Scale(norm > 0 ? 1 / norm : 0, direction);
        return norm > 0;
    }
}
