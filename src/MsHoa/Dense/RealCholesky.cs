using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>
/// A = L Lᵀ for a real symmetric matrix, in a third of the time of a complex one. It reads and overwrites the lower triangle.
/// </summary>
internal sealed class RealCholesky : IHermitianFactor
{
    private readonly MatrixView<double> lower;

    private RealCholesky(MatrixView<double> lower) => this.lower = lower;

    public double LogDeterminant => 2 * Enumerable.Range(0, lower.Rows).Sum(index => Math.Log(lower[index, index]));

    /// <summary>Null if the matrix is not positive definite to working precision.</summary>
    public static RealCholesky? Of(MatrixView<double> matrix, Workers workers) => TryFactor(matrix, workers) ? new(matrix) : null;

    public void Solve(MatrixView<Complex> sides, Workers workers)
    {
        Triangular.Solve(lower, Triangle.Lower, sides, workers);
        Triangular.Solve(lower.Transposed, Triangle.Upper, sides, workers);
    }

    public Cholesky ToComplex() => Cholesky.FromFactor(lower.ToComplex());

    /// <summary>A − U Uᴴ for a thin U, by Woodbury's identity. Null if that is not positive definite.</summary>
    public IHermitianFactor? Less(MatrixView<Complex> thin, Workers workers)
    {
        var whitened = thin.Copy();
        Triangular.Solve(lower, Triangle.Lower, whitened, workers);
        var rest = Matrices.Identity(thin.Columns);
        Product.MultiplyLower(whitened.Adjoint, whitened, rest, workers, Update.Subtract);
        return Cholesky.OfHermitian(rest, workers) is { } factor ? new Downdated(this, whitened, factor) : null;
    }

    private static bool TryFactor(MatrixView<double> matrix, Workers workers)
    {
        if (matrix.Rows <= Product.Grain)
        {
            return TryFactorByColumns(matrix);
        }

        int half = Product.Half(matrix.Rows), rest = matrix.Rows - half;
        var (corner, below) = (matrix.Slice(0, 0, half, half), matrix.Slice(half, 0, rest, half));
        if (!TryFactor(corner, workers))
        {
            return false;
        }

        Triangular.Solve(corner, Triangle.Lower, below.Transposed, workers);
        Product.MultiplyLower(below, below.Transposed, matrix.Slice(half, half, rest, rest), workers, Update.Subtract);
        return TryFactor(matrix.Slice(half, half, rest, rest), workers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryFactorByColumns(MatrixView<double> matrix)
    {
        for (int column = 0; column < matrix.Rows; column++)
        {
            var values = matrix.Column(column)[column..];
            for (int earlier = 0; earlier < column; earlier++)
            {
                RealVectors.AddScaled(-matrix[column, earlier], matrix.Column(earlier)[column..], values);
            }

            if (values[0] is not (> 0 and < double.PositiveInfinity))
            {
                return false;
            }

            RealVectors.Scale(1 / Math.Sqrt(values[0]), values);
        }

        return true;
    }

    /// <summary>L (I − Z Zᴴ) Lᵀ, for Z = L⁻¹ U. The inverse of its middle is I + Z (I − Zᴴ Z)⁻¹ Zᴴ.</summary>
    private sealed class Downdated(RealCholesky whole, MatrixView<Complex> whitened, Cholesky rest) : IHermitianFactor
    {
        public double LogDeterminant => whole.LogDeterminant + rest.LogDeterminant;

        public void Solve(MatrixView<Complex> sides, Workers workers)
        {
            Triangular.Solve(whole.lower, Triangle.Lower, sides, workers);
            var along = Product.Of(whitened.Adjoint, sides, workers);
            rest.Solve(along, workers);
            Product.Multiply(whitened, along, sides, workers, Update.Add);
            Triangular.Solve(whole.lower.Transposed, Triangle.Upper, sides, workers);
        }
    }
}
