using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>P A = L U with partial pivoting, by Toledo's recursion on columns. It overwrites the matrix.</summary>
internal sealed class Lu : IFactor
{
    private const int LeafColumns = 8;

    private readonly MatrixView<Complex> factors;
    private readonly int[] pivots;

    private Lu(MatrixView<Complex> factors) => (this.factors, pivots) = (factors, new int[factors.Rows]);

    /// <summary>Null if the matrix is singular or not finite.</summary>
    public static Lu? Of(MatrixView<Complex> matrix, Workers workers)
    {
        var lu = new Lu(matrix);
        if (!NativeProvider.TryFactorLu(matrix, lu.pivots, workers))
        {
            lu.Factor(0, matrix.Columns, workers);
        }

        return Enumerable.Range(0, matrix.Rows).All(index => matrix[index, index].Magnitude is > 0 and < double.PositiveInfinity)
            ? lu
            : null;
    }

    public void Solve(MatrixView<Complex> sides, Workers workers)
    {
        SwapRows(sides, 0, pivots.Length, workers);
        Triangular.Solve(factors, Triangle.LowerWithUnitDiagonal, sides, workers);
        Triangular.Solve(factors, Triangle.Upper, sides, workers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int IndexOfLargest(ReadOnlySpan<Complex> values)
    {
        var (found, largest) = (0, 0.0);
        for (int index = 0; index < values.Length; index++)
        {
            double size = Math.Abs(values[index].Real) + Math.Abs(values[index].Imaginary);
            if (size > largest)
            {
                (found, largest) = (index, size);
            }
        }

        return found;
    }

    private void Factor(int first, int count, Workers workers)
    {
        if (count <= LeafColumns)
        {
            FactorByColumns(first, count);
            return;
        }

        int half = count <= Product.Grain ? LeafColumns : Product.Half(count), middle = first + half, rest = count - half;
        int rowsBelow = factors.Rows - middle;
        Factor(first, half, workers);
        SwapRows(factors.ColumnRange(middle, rest), first, half, workers);
        var upper = factors.Slice(first, middle, half, rest);
        Triangular.Solve(factors.Slice(first, first, half, half), Triangle.LowerWithUnitDiagonal, upper, workers);
        Product.Multiply(
            factors.Slice(middle, first, rowsBelow, half), upper, factors.Slice(middle, middle, rowsBelow, rest), workers, Update.Subtract);
        Factor(middle, rest, workers);
        SwapRows(factors.ColumnRange(first, half), middle, rest, workers);
    }

    private void FactorByColumns(int first, int count)
    {
        for (int column = first; column < first + count; column++)
        {
            var values = factors.Column(column);
            for (int earlier = first; earlier < column; earlier++)
            {
                Vectors.AddScaled(-values[earlier], factors.Column(earlier)[(earlier + 1)..], values[(earlier + 1)..]);
            }

            pivots[column] = column + IndexOfLargest(values[column..]);
            SwapRows(factors.ColumnRange(first, count), column, 1);
            Vectors.Scale(Complex.Reciprocal(values[column]), values[(column + 1)..]);
        }
    }

    private void SwapRows(MatrixView<Complex> matrix, int first, int count, Workers workers) =>
        workers.For(200.0 * count * matrix.Columns)
            .Share(matrix.Columns, 1, (column, columns) => SwapRows(matrix.ColumnRange(column, columns), first, count));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SwapRows(MatrixView<Complex> matrix, int first, int count)
    {
        for (int column = 0; column < matrix.Columns; column++)
        {
            var values = matrix.Column(column);
            for (int row = first; row < first + count; row++)
            {
                (values[row], values[pivots[row]]) = (values[pivots[row]], values[row]);
            }
        }
    }
}
