using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>A matrix A, held in a form that can be solved with.</summary>
internal interface IFactor
{
    /// <summary>Overwrites <paramref name="sides"/> with A⁻¹ · sides.</summary>
    void Solve(MatrixView<Complex> sides, Workers workers);

    /// <summary>The same, and returns them.</summary>
    MatrixView<Complex> Solved(MatrixView<Complex> sides, Workers workers)
    {
        Solve(sides, workers);
        return sides;
    }
}

/// <summary>A = L Lᴴ for a Hermitian matrix, or A = L Lᵀ for a complex symmetric one. Both read and overwrite the lower triangle.</summary>
internal abstract class Cholesky : IFactor
{
    /// <summary>The most digits, as a factor, that the symmetric form may lose by doing without pivots.</summary>
    private const double MostGrowth = 1e3;

    /// <summary>Null if the matrix is not positive definite to working precision. A real one takes a third of the time.</summary>
    public static Cholesky<T>? OfHermitian<T>(MatrixView<T> matrix, Workers workers)
        where T : unmanaged
    {
        var factor = new Cholesky<T>(matrix, hermitian: true);
        bool isDone = matrix is MatrixView<Complex> complex && NativeProvider.TryFactorCholesky(complex, workers);
        return isDone || factor.TryFactor(matrix, workers) ? factor : null;
    }

    /// <summary>For a matrix with a unit diagonal. Null if it needs pivots, and so <see cref="Lu"/>.</summary>
    public static Cholesky<Complex>? OfSymmetric(MatrixView<Complex> matrix, Workers workers)
    {
        var factor = new Cholesky<Complex>(matrix, hermitian: false);
        return factor.TryFactor(matrix, workers) && Growth(matrix) <= MostGrowth ? factor : null;
    }

    public abstract void Solve(MatrixView<Complex> sides, Workers workers);

    /// <summary>Overwrites <paramref name="sides"/> with L⁻¹ · sides.</summary>
    public abstract void SolveLower(MatrixView<Complex> sides, Workers workers);

    /// <summary>A⁻¹, for a third of the work of solving for an identity.</summary>
    public abstract MatrixView<Complex> Inverse(Workers workers);

    /// <summary>L, with zeros above its diagonal.</summary>
    public abstract MatrixView<Complex> Factor();

    /// <summary>The largest entry of |L| |L|ᵀ, which bounds the backward error in units of the rounding error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Growth(MatrixView<Complex> lower)
    {
        double[] rowSquares = new double[lower.Rows];
        for (int column = 0; column < lower.Rows; column++)
        {
            var values = lower.Column(column);
            for (int row = column; row < values.Length; row++)
            {
                rowSquares[row] += values[row].SquaredMagnitude();
            }
        }

        return rowSquares.Aggregate(0.0, Math.Max);
    }
}

/// <summary>The factor of a matrix of doubles or of complex numbers.</summary>
internal sealed class Cholesky<T>(MatrixView<T> lower, bool hermitian) : Cholesky
    where T : unmanaged
{
    public MatrixView<T> Lower => lower;

    public override void Solve(MatrixView<Complex> sides, Workers workers)
    {
        SolveLower(sides, workers);
        Triangular.Solve(Mirror(lower), Triangle.Upper, sides, workers);
    }

    public override void SolveLower(MatrixView<Complex> sides, Workers workers) => Triangular.Solve(lower, Triangle.Lower, sides, workers);

    /// <summary>Its lower triangle from any column on needs only the rest of the factor.</summary>
    public override MatrixView<Complex> Inverse(Workers workers)
    {
        const int Width = 8 * Product.Grain;
        var inverse = MatrixView<Complex>.Uninitialized(lower.Rows, lower.Rows);
        workers.Each((lower.Rows + Width - 1) / Width, (block, inner) =>
        {
            int first = block * Width, rest = lower.Rows - first;
            var columns = inverse.Slice(first, first, rest, Math.Min(Width, rest));
            columns.Clear();
            columns.RowRange(0, columns.Columns).AddToDiagonal(1);
            new Cholesky<T>(lower.Slice(first, first, rest, rest), hermitian).Solve(columns, inner);
        });
        inverse.MirrorLower(hermitian);
        return inverse;
    }

    public override MatrixView<Complex> Factor()
    {
        var factor = lower.ToComplex();
        for (int column = 1; column < factor.Columns; column++)
        {
            factor.Column(column)[..column].Clear();
        }

        return factor;
    }

    public bool TryFactor(MatrixView<T> matrix, Workers workers)
    {
        if (matrix.Rows <= Product.Grain)
        {
            return TryFactorByColumns(matrix);
        }

        int half = Product.Half(matrix.Rows), rest = matrix.Rows - half;
        var corner = matrix.Slice(0, 0, half, half);
        var below = matrix.Slice(half, 0, rest, half);
        var trailing = matrix.Slice(half, half, rest, rest);
        if (!TryFactor(corner, workers))
        {
            return false;
        }

        Triangular.Solve(Mirror(corner).Transposed, Triangle.Lower, below.Transposed, workers);
        Product.MultiplyLower(below, Mirror(below), trailing, workers, Update.Subtract);
        return TryFactor(trailing, workers);
    }

    private MatrixView<T> Mirror(MatrixView<T> matrix) => hermitian ? matrix.Adjoint : matrix.Transposed;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorByColumns(MatrixView<T> matrix)
    {
        var mirrored = Mirror(matrix);
        for (int column = 0; column < matrix.Rows; column++)
        {
            var values = matrix.Column(column)[column..];
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled<T>(-mirrored.ComplexAt(earlier, column), matrix.Column(earlier)[column..], values);
            }

            var pivot = matrix.ComplexAt(column, column);
            if (!((hermitian ? pivot.Real : pivot.Magnitude) is > 0 and < double.PositiveInfinity))
            {
                return false;
            }

            Vectors.Scale(Complex.Reciprocal(Complex.Sqrt(hermitian ? pivot.Real : pivot)), values);
        }

        return true;
    }
}
