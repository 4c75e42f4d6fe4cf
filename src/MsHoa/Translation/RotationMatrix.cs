using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Translation;

/// <summary>
/// Matrices that take the coefficients of a field to those of the field turned about the same centre: a wave that arrived from u then
/// arrives from <c>orientation.Apply(u)</c>. They are unitary and mix harmonics within a degree only.
/// </summary>
public static class RotationMatrix
{
    /// <summary>The rotation of coefficients of the complex harmonics: Wigner's D.</summary>
    /// <param name="orientation">The rotation.</param>
    /// <param name="order">The highest degree, from 0 to 300.</param>
    /// <returns>(order + 1)² rows and columns.</returns>
    /// <exception cref="ArgumentException">The order is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public static Matrix<Complex> ForComplexHarmonics(Orientation orientation, int order) =>
        TranslationMatrix.InComplexBasis(Create(orientation, order).ToComplex()).ToMatrix();

    /// <summary>The rotation of coefficients of the real harmonics, which is also that of ambisonic signals in ACN order.</summary>
    /// <inheritdoc cref="ForComplexHarmonics"/>
    public static Matrix<double> ForRealHarmonics(Orientation orientation, int order)
    {
        var matrix = Create(orientation, order);
        return Matrix<double>.Build.Dense(matrix.Rows, matrix.Columns, matrix.Data);
    }

    private static MatrixView<double> Create(Orientation orientation, int order)
    {
        int count = SphericalHarmonics.Count(Require.InRange(order, 0, CoaxialSteps.MaxOrder));
        MemoryBudget.Require($"A rotation of order {order}", (double)count * count, 0.5 * count * count);
        var (matrix, rotation) = (new MatrixView<double>(count, count), new Rotation(orientation));
        for (int n = 0; n <= order; n++)
        {
            rotation.Matrix(n).CopyTo(matrix.Slice(n * n, n * n, 2 * n + 1, 2 * n + 1));
        }

        return matrix;
    }
}
