using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>A = L Lᴴ for a Hermitian matrix, or A = L Lᵀ for a complex symmetric one. Both read and overwrite the lower triangle.</summary>
internal sealed class Cholesky : IHermitianFactor
{
    /// <summary>The most digits, as a factor, that the symmetric form may lose by doing without pivots.</summary>
    private const double MostGrowth = 1e3;

    private readonly MatrixView<Complex> lower;
    private readonly bool hermitian;

    private Cholesky(MatrixView<Complex> lower, bool hermitian) => (this.lower, this.hermitian) = (lower, hermitian);

    /// <summary>The natural logarithm of |det A|.</summary>
    public double LogDeterminant => 2 * Enumerable.Range(0, lower.Rows).Sum(index => Math.Log(lower[index, index].Magnitude));

    /// <summary>Null if the matrix is not positive definite to working precision.</summary>
    public static Cholesky? OfHermitian(MatrixView<Complex> matrix, Workers workers)
    {
        var factor = new Cholesky(matrix, hermitian: true);
        return NativeProvider.TryFactorCholesky(matrix, workers) || factor.TryFactor(matrix, workers) ? factor : null;
    }

    /// <summary>L Lᴴ, for the L in a lower triangle.</summary>
    public static Cholesky FromFactor(MatrixView<Complex> lower) => new(lower, hermitian: true);

    /// <summary>For a matrix with a unit diagonal. Null if it needs pivots, and so <see cref="Lu"/>.</summary>
    public static Cholesky? OfSymmetric(MatrixView<Complex> matrix, Workers workers)
    {
        var factor = new Cholesky(matrix, hermitian: false);
        return factor.TryFactor(matrix, workers) && factor.Growth() <= MostGrowth ? factor : null;
    }

    /// <summary>Overwrites <paramref name="sides"/> with A⁻¹ · sides.</summary>
    public void Solve(MatrixView<Complex> sides, Workers workers)
    {
        Triangular.Solve(lower, Triangle.Lower, sides, workers);
        Triangular.Solve(Mirror(lower), Triangle.Upper, sides, workers);
    }

    /// <summary>
    /// A⁻¹, for a third of the work of solving for an identity: its lower triangle from any column on needs only the rest of the factor.
    /// </summary>
    public MatrixView<Complex> Inverse(Workers workers)
    {
        const int Width = 8 * Product.Grain;
        var inverse = MatrixView<Complex>.Uninitialized(lower.Rows, lower.Rows);
        workers.Each((lower.Rows + Width - 1) / Width, (block, inner) =>
        {
            int first = block * Width, rest = lower.Rows - first;
            var columns = inverse.Slice(first, first, rest, Math.Min(Width, rest));
            columns.Clear();
            columns.RowRange(0, columns.Columns).AddToDiagonal(1);
            new Cholesky(lower.Slice(first, first, rest, rest), hermitian).Solve(columns, inner);
        });
        inverse.MirrorLower(hermitian);
        return inverse;
    }

    /// <inheritdoc cref="RealForm.Add"/>
    public void AddRealForm(MatrixView<Complex>[] blocks, MatrixView<double> form, Workers workers) =>
        RealForm.Add(lower, blocks, form, workers);

    /// <summary>L, with zeros above its diagonal.</summary>
    public MatrixView<Complex> Factor()
    {
        var factor = new MatrixView<Complex>(lower.Rows, lower.Rows);
        for (int column = 0; column < lower.Rows; column++)
        {
            lower.Column(column)[column..].CopyTo(factor.Column(column)[column..]);
        }

        return factor;
    }

    /// <summary>L⁻¹.</summary>
    public MatrixView<Complex> InverseOfFactor(Workers workers)
    {
        var inverse = Matrices.Identity(lower.Rows);
        Triangular.Solve(lower, Triangle.Lower, inverse, workers);
        return inverse;
    }

    private MatrixView<Complex> Mirror(MatrixView<Complex> matrix) => hermitian ? matrix.Adjoint : matrix.Transposed;

    private bool TryFactor(MatrixView<Complex> matrix, Workers workers)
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorByColumns(MatrixView<Complex> matrix)
    {
        var mirrored = Mirror(matrix);
        for (int column = 0; column < matrix.Rows; column++)
        {
            var values = matrix.Column(column)[column..];
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled(-mirrored.ValueAt(earlier, column), matrix.Column(earlier)[column..], values);
            }

            if (!((hermitian ? values[0].Real : values[0].Magnitude) is > 0 and < double.PositiveInfinity))
            {
                return false;
            }

            values[0] = Complex.Sqrt(hermitian ? values[0].Real : values[0]);
            Vectors.Scale(Complex.Reciprocal(values[0]), values[1..]);
        }

        return true;
    }

    /// <summary>The largest entry of |L| |L|ᵀ, which bounds the backward error in units of the rounding error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Growth()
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
