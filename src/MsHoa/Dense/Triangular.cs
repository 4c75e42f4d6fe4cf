namespace MsHoa.Dense;

/// <summary>The part of a square matrix that a triangular solve reads.</summary>
internal enum Triangle
{
    Lower,
    Upper,
    LowerWithUnitDiagonal,
}

/// <summary>Triangular solves for many right-hand sides, halved recursively so that nearly all the work is products.</summary>
internal static class Triangular
{
    /// <summary>
    /// Overwrites <paramref name="sides"/> with matrix⁻¹ · sides. Real sides are stored by rows, and the triangle is lower.
    /// </summary>
    public static void Solve<TMatrix, TSides>(MatrixView<TMatrix> matrix, Triangle triangle, MatrixView<TSides> sides, Workers workers)
        where TMatrix : unmanaged
        where TSides : unmanaged
    {
        workers = workers.For(4.0 * matrix.Rows * matrix.Rows * (sides.Columns + 8));
        if (workers.Threads > 1 && sides.Columns >= 32 * workers.Threads)
        {
            workers.Share(sides.Columns, Product.Grain, Product.Shares(sides.Columns, workers), (first, count) =>
                Halve(matrix, triangle, sides.ColumnRange(first, count), workers.Serial));
        }
        else
        {
            Halve(matrix, triangle, sides, workers);
        }
    }

    private static void Halve<TMatrix, TSides>(MatrixView<TMatrix> matrix, Triangle triangle, MatrixView<TSides> sides, Workers workers)
        where TMatrix : unmanaged
        where TSides : unmanaged
    {
        int size = matrix.Rows;
        if (size <= Substitution.MaxSize)
        {
            Substitution.Solve(matrix, triangle, sides);
            return;
        }

        int half = Product.Half(size);
        var (first, firstSize, second, secondSize) = triangle == Triangle.Upper
            ? (half, size - half, 0, half)
            : (0, half, half, size - half);
        var solved = sides.RowRange(first, firstSize);
        var rest = sides.RowRange(second, secondSize);
        Halve(matrix.Slice(first, first, firstSize, firstSize), triangle, solved, workers);
        Product.Multiply(matrix.Slice(second, first, secondSize, firstSize), solved, rest, workers, Update.Subtract);
        Halve(matrix.Slice(second, second, secondSize, secondSize), triangle, rest, workers);
    }
}
