using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>The Cholesky factor L of a Hermitian band matrix. Each column is stored from its diagonal down.</summary>
internal sealed class BandFactor(MatrixView<Complex> band)
{
    /// <summary>The natural logarithm of det L Lᴴ.</summary>
    public double LogDeterminant { get; } = 2 * Enumerable.Range(0, band.Columns).Sum(column => Math.Log(band[0, column].Real));

    /// <summary>Factors a matrix plus σI. Null if that is not positive definite to working precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static BandFactor? Of(MatrixView<Complex> matrix, double sigma)
    {
        var band = matrix.Copy();
        for (int column = 0; column < band.Columns; column++)
        {
            var values = band.Column(column);
            values[0] = values[0].Real + sigma;
            if (!(values[0].Real > 0))
            {
                return null;
            }

            Vectors.Scale(1 / Math.Sqrt(values[0].Real), values);
            for (int step = 1; step < Math.Min(band.Rows, band.Columns - column); step++)
            {
                Vectors.AddScaled(-Complex.Conjugate(values[step]), values[step..], band.Column(column + step));
            }
        }

        return new(band);
    }

    /// <summary>Overwrites each column with L⁻¹ times it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(MatrixView<Complex> columns)
    {
        for (int column = 0; column < columns.Columns; column++)
        {
            var values = columns.Column(column);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = values[row].Times(1 / band[0, row].Real);
                Vectors.AddScaled(-values[row], Below(row), values[(row + 1)..]);
            }
        }
    }

    /// <summary>Overwrites each column with (L Lᴴ)⁻¹ times it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(MatrixView<Complex> columns)
    {
        SolveLower(columns);
        for (int column = 0; column < columns.Columns; column++)
        {
            var values = columns.Column(column);
            for (int row = values.Length - 1; row >= 0; row--)
            {
                values[row] = (values[row] - Vectors.Dot(Below(row), values[(row + 1)..])).Times(1 / band[0, row].Real);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Complex> Below(int diagonal) => band.Column(diagonal)[1..Math.Min(band.Rows, band.Columns - diagonal)];
}
