using MathNet.Numerics.Providers.LinearAlgebra;

namespace MsHoa.Dense;

/// <summary>
/// The seam to Math.NET: when the application has switched it to a provider other than the managed one, such as MKL, large
/// complex products and factorisations go there. Triangular solves and QR reach it through their products. Work that
/// has fewer threads than the provider would use stays with our kernels.
/// </summary>
internal static class NativeProvider
{
    /// <summary>A provider takes whole arrays, and below this size the copies cost more than it can save.</summary>
    private const int LeastSize = 96;

    public static bool TryMultiply(
        MatrixView<Complex> left, MatrixView<Complex> right, MatrixView<Complex> result, Update update, Workers workers)
    {
        if (For(Math.Min(left.Columns, Math.Min(result.Rows, result.Columns)), workers) is not { } provider)
        {
            return false;
        }

        var values = update == Update.Assign ? new(result.Rows, result.Columns) : result.Copy();
        provider.MatrixMultiplyWithUpdate(
            Transpose.DontTranspose,
            Transpose.DontTranspose,
            update == Update.Subtract ? -1 : 1,
            left.Copy().Data,
            left.Rows,
            left.Columns,
            right.Copy().Data,
            right.Rows,
            right.Columns,
            1,
            values.Data);
        values.CopyTo(result);
        return true;
    }

    public static bool TryFactorLu(MatrixView<Complex> matrix, int[] pivots, Workers workers)
    {
        if (For(matrix.Rows, workers) is not { } provider)
        {
            return false;
        }

        var values = matrix.Copy();
        provider.LUFactor(values.Data, values.Rows, pivots);
        values.CopyTo(matrix);
        return true;
    }

    /// <summary>False, with the lower triangle unchanged, also if the provider finds the matrix not positive definite.</summary>
    public static bool TryFactorCholesky(MatrixView<Complex> matrix, Workers workers)
    {
        if (For(matrix.Rows, workers) is not { } provider)
        {
            return false;
        }

        var values = matrix.Copy();
        values.MirrorLower();
        try
        {
            provider.CholeskyFactor(values.Data, values.Rows);
        }
        catch (ArgumentException)
        {
            return false;
        }

        values.CopyTo(matrix);
        return true;
    }

    private static ILinearAlgebraProvider? For(int size, Workers workers)
    {
        workers.Cancellation.ThrowIfCancellationRequested();
        return size >= LeastSize ? MathNetProvider.Native(workers.Threads) : null;
    }
}
