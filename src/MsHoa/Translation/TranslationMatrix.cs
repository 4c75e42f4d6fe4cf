using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>
/// Matrices that take the coefficients of a field about a centre to its coefficients about centre + shift. R stands for the regular
/// waves j_n(kr) Y_n^m and S for the outgoing ones, h_n(kr) Y_n^m.
/// </summary>
public static class TranslationMatrix
{
    /// <summary>R|R, valid everywhere. A zero shift gives the identity.</summary>
    /// <param name="k">The wavenumber.</param>
    /// <param name="shift">From the old centre to the new, in metres.</param>
    /// <param name="fromOrder">The order about the old centre, from 0 to 300.</param>
    /// <param name="toOrder">The order about the new centre, from 0 to 300. One of the two orders must be 120 or less.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>(toOrder + 1)² rows by (fromOrder + 1)² columns.</returns>
    /// <exception cref="ArgumentException">An argument is out of range, NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public static Matrix<Complex> RegularToRegular(
        Wavenumber k, Vector3D shift, int fromOrder, int toOrder, CancellationToken cancellationToken = default)
    {
        Check(k, shift, fromOrder, toOrder);
        var path = new Shift(shift);
        var matrix = path.Matrix(path.Regular(k.Value, fromOrder, toOrder), new Workers(1, cancellationToken)).ToComplex();
        return (shift == Vector3D.Zero ? matrix : InComplexBasis(matrix)).ToMatrix();
    }

    /// <summary>S|S, valid further from the new centre than the old one is. Its entries are those of R|R.</summary>
    /// <inheritdoc cref="RegularToRegular"/>
    public static Matrix<Complex> SingularToSingular(
        Wavenumber k, Vector3D shift, int fromOrder, int toOrder, CancellationToken cancellationToken = default) =>
        RegularToRegular(k, shift, fromOrder, toOrder, cancellationToken);

    /// <summary>S|R, valid nearer to the new centre than the old one is.</summary>
    /// <inheritdoc cref="RegularToRegular"/>
    /// <exception cref="ArgumentException">
    /// An argument is out of range, NaN or infinite, or the shift is zero or so short that entries exceed the range of a double.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public static Matrix<Complex> SingularToRegular(
        Wavenumber k, Vector3D shift, int fromOrder, int toOrder, CancellationToken cancellationToken = default)
    {
        Check(k, shift, fromOrder, toOrder);
        Require.Direction(shift);
        return Singular(k, new(shift), fromOrder, toOrder, new(1, cancellationToken))?.ToMatrix() ?? throw Require.Invalid(
            nameof(shift), $"S|R from order {fromOrder} to {toOrder} exceeds the range of a double for the shift {shift} at {k}.");
    }

    /// <summary>S|R in the complex basis; null if an entry would exceed the range of a double.</summary>
    internal static MatrixView<Complex>? Singular(Wavenumber k, Shift shift, int fromOrder, int toOrder, Workers workers)
    {
        const double NearlyOverflowing = 1e300;
        double[] radial = new double[fromOrder + toOrder + 1];
        SphericalBessel.ScaledY(k.Value * shift.Length, 1, radial);
        if (radial[^1] < -NearlyOverflowing)
        {
            return null;
        }

        var matrix = shift.Matrix(shift.Regular(k.Value, fromOrder, toOrder), workers).ToComplex();
        var imaginary = shift.Matrix(CoaxialTable.Irregular(k.Value * shift.Length, fromOrder, toOrder), workers);
        for (int index = 0; index < imaginary.Data.Length; index++)
        {
            matrix.Data[index] = new(matrix.Data[index].Real, imaginary.Data[index]);
        }

        return InComplexBasis(matrix);
    }

    /// <summary>Changes both sides of an operator from the real basis, in place.</summary>
    internal static MatrixView<Complex> InComplexBasis(MatrixView<Complex> matrix)
    {
        RealBasis.OutputsToComplex(matrix);
        RealBasis.InputsToComplex(matrix);
        return matrix;
    }

    private static void Check(Wavenumber k, Vector3D shift, int fromOrder, int toOrder)
    {
        Require.Finite(Require.Positive(k).Value * Require.Finite(shift).Length, nameof(shift));
        CoaxialSteps.RequireOrders(fromOrder, toOrder);
        double entries = (double)SphericalHarmonics.Count(fromOrder) * SphericalHarmonics.Count(toOrder);
        MemoryBudget.Require($"A translation from order {fromOrder} to {toOrder}", entries, entries);
    }
}
