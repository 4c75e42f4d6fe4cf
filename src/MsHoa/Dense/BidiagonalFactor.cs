using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>The Cholesky factor L of a Hermitian tridiagonal matrix, which has two diagonals.</summary>
internal sealed class BidiagonalFactor
{
    private readonly double[] diagonal;
    private readonly Complex[] below;

    private BidiagonalFactor(double[] diagonal, Complex[] below) => (this.diagonal, this.below) = (diagonal, below);

    /// <summary>The natural logarithm of det L Lᴴ.</summary>
    public double LogDeterminant => 2 * diagonal.Sum(Math.Log);

    /// <summary>Factors the matrix with these diagonals, plus σI. Null if it is not positive definite to working precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static BidiagonalFactor? Of(double[] diagonal, Complex[] below, double sigma)
    {
        var factor = new BidiagonalFactor(new double[diagonal.Length], new Complex[diagonal.Length]);
        double taken = 0;
        for (int row = 0; row < diagonal.Length; row++)
        {
            double pivot = diagonal[row] + sigma - taken;
            if (!(pivot > 0))
            {
                return null;
            }

            factor.diagonal[row] = Math.Sqrt(pivot);
            factor.below[row] = below[row] / factor.diagonal[row];
            taken = factor.below[row].SquaredMagnitude();
        }

        return factor;
    }

    /// <summary>Overwrites a vector with L⁻¹ times it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(Span<Complex> values)
    {
        var known = Complex.Zero;
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = (values[row] - known) / diagonal[row];
            known = below[row] * values[row];
        }
    }

    /// <summary>Overwrites a vector with L⁻ᴴ times it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveUpper(Span<Complex> values)
    {
        var next = Complex.Zero;
        for (int row = values.Length - 1; row >= 0; row--)
        {
            values[row] = next = (values[row] - Complex.Conjugate(below[row]) * next) / diagonal[row];
        }
    }
}
