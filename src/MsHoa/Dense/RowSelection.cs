using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>Copies between chosen rows of a matrix and a matrix of those alone, which is stored by columns.</summary>
internal static class RowSelection
{
    /// <summary>A copy of some rows.</summary>
    public static MatrixView<T> RowsAt<T>(this MatrixView<T> matrix, ReadOnlySpan<int> rows)
        where T : unmanaged
    {
        var part = MatrixView<T>.Uninitialized(rows.Length, matrix.Columns);
        matrix.GatherRows(rows, part);
        return part;
    }

    /// <summary>Copies some rows to a matrix of that many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void GatherRows<T>(this MatrixView<T> matrix, ReadOnlySpan<int> rows, MatrixView<T> part)
        where T : unmanaged
    {
        for (int column = 0; column < part.Columns; column++)
        {
            var target = part.Column(column);
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = matrix.ValueAt(rows[row], column);
            }
        }
    }

    /// <summary>The reverse of <see cref="GatherRows"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ScatterRows(this MatrixView<Complex> part, ReadOnlySpan<int> rows, MatrixView<Complex> matrix)
    {
        for (int column = 0; column < part.Columns; column++)
        {
            Span<Complex> source = part.Column(column), target = matrix.Column(column);
            for (int row = 0; row < source.Length; row++)
            {
                target[rows[row]] = source[row];
            }
        }
    }
}
