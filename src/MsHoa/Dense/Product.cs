using System.Diagnostics;

namespace MsHoa.Dense;

/// <summary>What a product does with the values that its result already holds.</summary>
internal enum Update
{
    Assign,
    Add,
    Subtract,
}

/// <summary>
/// Threaded products of real and complex matrices. The result overlaps neither operand, and is complex if one is. A real result of two
/// complex operands gets the real part of their product.
/// </summary>
internal static class Product
{
    /// <summary>Whole tiles at every register width, so that cutting a matrix here wastes no arithmetic.</summary>
    public const int Grain = 24;

    /// <summary>
    /// Each share of a product packs the other operand anew, which costs under 3 % from this length on. Longer work is cut into several
    /// shares a thread, so that a thread that is slowed does not hold up the rest.
    /// </summary>
    private const int LongShare = 400;

    private const int NoBand = int.MaxValue / 2;

    public static MatrixView<Complex> Of<TLeft, TRight>(MatrixView<TLeft> left, MatrixView<TRight> right, Workers workers)
        where TLeft : unmanaged
        where TRight : unmanaged
    {
        var result = MatrixView<Complex>.Uninitialized(left.Rows, right.Columns);
        Multiply(left, right, result, workers);
        return result;
    }

    /// <summary>The lower triangle of M Mᴴ. The entries above the diagonal are undefined.</summary>
    public static MatrixView<Complex> Gram(MatrixView<Complex> matrix, Workers workers)
    {
        var gram = MatrixView<Complex>.Uninitialized(matrix.Rows, matrix.Rows);
        MultiplyLower(matrix, matrix.Adjoint, gram, workers);
        return gram;
    }

    public static void Multiply<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result, Workers workers, Update update = Update.Assign)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        if (result.RowStep != 1 && result.ColumnStep == 1)
        {
            Multiply(right.Transposed, left.Transposed, result.Transposed, workers, update);
            return;
        }

        if (IsDoneWithoutKernel(left, right, result, workers, update))
        {
            return;
        }

        if ((left, right, result) is (MatrixView<Complex> matrix, MatrixView<Complex> column, MatrixView<Complex> sums)
            && ColumnProduct.Suits(matrix, column))
        {
            ColumnProduct.Multiply(matrix, column, sums, update, workers);
            return;
        }

        workers = workers.For(Operations(left, right));
        if (workers.Threads == 1)
        {
            RunPacked(left, right, result, update, NoBand, workers.Cancellation);
        }
        else
        {
            MultiplyInShares(left, right, result, workers, update);
        }
    }

    /// <summary>Computes the lower triangle of a square result. Entries above the diagonal are left undefined.</summary>
    public static void MultiplyLower<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result, Workers workers, Update update = Update.Assign)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        if (IsDoneWithoutKernel(left, right, result, workers, update))
        {
            return;
        }

        workers = workers.For(Operations(left, right) / 2);
        int size = result.Rows, shares = Shares(size, workers);
        int EqualAreaEdge(int share) => share == shares ? size : (int)(size * (1 - Math.Sqrt(1 - (double)share / shares))) / 8 * 8;
        workers.Each(shares, share =>
        {
            int first = EqualAreaEdge(share), columns = EqualAreaEdge(share + 1) - first;
            if (columns > 0)
            {
                var strip = result.Slice(first, first, size - first, columns);
                RunPacked(left.RowRange(first, size - first), right.ColumnRange(first, columns), strip, update, 0, workers.Cancellation);
            }
        });
    }

    /// <summary>The parts into which some rows or columns are cut for these threads.</summary>
    public static int Shares(int length, Workers workers) =>
        workers.Threads == 1 ? 1 : workers.Threads * Math.Max(1, length / (workers.Threads * LongShare));

    /// <summary>Where a recursive algorithm cuts a dimension in two.</summary>
    public static int Half(int size) => size <= Grain ? size / 2 : (size / 2 + Grain - 1) / Grain * Grain;

    private static void MultiplyInShares<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result, Workers workers, Update update)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        // Every thread packs the operand that is not cut, so cut the longer side.
        if (result.Rows > result.Columns)
        {
            workers.Share(result.Rows, Grain, Shares(result.Rows, workers), (first, count) =>
                RunPacked(left.RowRange(first, count), right, result.RowRange(first, count), update, NoBand, workers.Cancellation));
        }
        else
        {
            workers.Share(result.Columns, 8, Shares(result.Columns, workers), (first, count) =>
                RunPacked(left, right.ColumnRange(first, count), result.ColumnRange(first, count), update, NoBand, workers.Cancellation));
        }
    }

    private static double Operations<TLeft, TRight>(MatrixView<TLeft> left, MatrixView<TRight> right)
        where TLeft : unmanaged
        where TRight : unmanaged =>
        6.0 * (left.Rows + Grain) * (left.Columns + 8) * (right.Columns + 8);

    /// <summary>The kernels read through pointers whatever is not a double as complex, so any other type is refused here.</summary>
    private static bool IsComplex<T>() => typeof(T) == typeof(double) ? false
        : typeof(T) == typeof(Complex) ? true
        : throw new UnreachableException($"No product takes elements of {typeof(T)}.");

    private static bool IsDoneWithoutKernel<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result, Workers workers, Update update)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        bool shapesFit = left.Columns == right.Rows && result.Rows == left.Rows && result.Columns == right.Columns && result.RowStep == 1;
        bool typesFit = IsComplex<TResult>() ? IsComplex<TLeft>() | IsComplex<TRight>() : IsComplex<TLeft>() == IsComplex<TRight>();
        if (!shapesFit || !typesFit)
        {
            throw new UnreachableException($"No product of {left} and {right} fits {result}.");
        }

        if (left.Columns == 0 && update == Update.Assign)
        {
            result.Clear();
        }

        return left.Rows == 0 || left.Columns == 0 || right.Columns == 0
            || (left is MatrixView<Complex> a && right is MatrixView<Complex> b && result is MatrixView<Complex> c
                && NativeProvider.TryMultiply(a, b, c, update, workers));
    }

    private static void RunPacked<TLeft, TRight, TResult>(
        MatrixView<TLeft> left, MatrixView<TRight> right, MatrixView<TResult> result,
        Update update,
        int band,
        CancellationToken cancellation)
        where TLeft : unmanaged
        where TRight : unmanaged
        where TResult : unmanaged
    {
        switch (Simd.Width)
        {
            case 8:
                PackedProduct<Lanes512<double>>.Run(left, right, result, update, band, cancellation);
                break;
            case 4:
                PackedProduct<Lanes256<double>>.Run(left, right, result, update, band, cancellation);
                break;
            default:
                PackedProduct<Lanes128<double>>.Run(left, right, result, update, band, cancellation);
                break;
        }
    }
}
