using MsHoa.Dense;

namespace MsHoa.Functions;

/// <summary>
/// The public API speaks of complex harmonics. Inside, coefficients belong to the real ones, in which rotations, R|R and sampling
/// are real matrices. These are the unitary changes between the two.
/// </summary>
internal static class RealBasis
{
    private static readonly double Root = Math.Sqrt(0.5);

    public static void FromComplex(Span<Complex> coefficients)
    {
        for (int n = 1; n * n < coefficients.Length; n++)
        {
            for (int m = 1, centre = n * n + n; m <= n; m++)
            {
                var (positive, negative) = (coefficients[centre + m] * (m % 2 == 0 ? Root : -Root), coefficients[centre - m] * Root);
                (coefficients[centre + m], coefficients[centre - m]) = (positive + negative, Complex.ImaginaryOne * (positive - negative));
            }
        }
    }

    /// <summary>Converts each column: coefficients, or the output side of an operator.</summary>
    public static void OutputsToComplex(MatrixView<Complex> matrix)
    {
        for (int column = 0; column < matrix.Columns; column++)
        {
            for (int n = 1; n * n < matrix.Rows; n++)
            {
                for (int m = 1; m <= n; m++)
                {
                    Mix(ref matrix[n * n + n + m, column], ref matrix[n * n + n - m, column], m, Root);
                }
            }
        }
    }

    /// <summary>Makes an operator take complex-basis coefficients.</summary>
    public static void InputsToComplex(MatrixView<Complex> matrix)
    {
        for (int n = 1; n * n < matrix.Columns; n++)
        {
            for (int m = 1; m <= n; m++)
            {
                for (int row = 0; row < matrix.Rows; row++)
                {
                    Mix(ref matrix[row, n * n + n + m], ref matrix[row, n * n + n - m], m, -Root);
                }
            }
        }
    }

    private static void Mix(ref Complex positive, ref Complex negative, int m, double sineWeight)
    {
        var (cosine, sine) = (positive * Root, new Complex(-negative.Imaginary, negative.Real) * sineWeight);
        (positive, negative) = (m % 2 == 0 ? cosine - sine : sine - cosine, cosine + sine);
    }
}
