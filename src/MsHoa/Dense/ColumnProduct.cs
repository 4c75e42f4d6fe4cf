using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>A complex matrix times one column. Each entry is used once, so packing it would take longer than the arithmetic.</summary>
internal static class ColumnProduct
{
    /// <summary>Reading one entry from memory takes as long as so many operations of a large product.</summary>
    private const double OperationsPerEntry = 40;

    /// <summary>Whether there is one column, stored as it is read, and the matrix is stored by columns or by rows.</summary>
    public static bool Suits(MatrixView<Complex> matrix, MatrixView<Complex> column) =>
        column is { Columns: 1, RowStep: 1, IsConjugated: false } && matrix is { RowStep: 1, IsConjugated: false } or { ColumnStep: 1 };

    public static void Multiply(
        MatrixView<Complex> matrix, MatrixView<Complex> column, MatrixView<Complex> sums, Update update, Workers workers)
    {
        if (update == Update.Assign)
        {
            sums.Clear();
        }

        double sign = update == Update.Subtract ? -1 : 1;
        workers.For(OperationsPerEntry * matrix.Rows * matrix.Columns).Share(matrix.Rows, Product.Grain, (first, count) =>
        {
            var (band, own) = (matrix.RowRange(first, count), sums.RowRange(first, count));
            if (band is { RowStep: 1, IsConjugated: false })
            {
                AddByColumns(band, column.Column(0), sign, own.Column(0));
            }
            else
            {
                AddByRows(band, column, sign, own.Column(0));
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddByColumns(MatrixView<Complex> matrix, ReadOnlySpan<Complex> values, double sign, Span<Complex> sums)
    {
        for (int term = 0; term < values.Length; term++)
        {
            Vectors.AddScaled(values[term].Times(sign), matrix.Column(term), sums);
        }
    }

    /// <summary>A dot product conjugates its first vector: the row if that is wanted, and otherwise a conjugate of the column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddByRows(MatrixView<Complex> matrix, MatrixView<Complex> column, double sign, Span<Complex> sums)
    {
        var rows = matrix.Transposed;
        var values = (matrix.IsConjugated ? column : column.Conjugated.Copy()).Column(0);
        for (int row = 0; row < sums.Length; row++)
        {
            sums[row] += (matrix.IsConjugated ? Vectors.Dot(rows.Column(row), values) : Vectors.Dot(values, rows.Column(row))).Times(sign);
        }
    }
}
