using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace MsHoa.Dense;

/// <summary>Small whole-matrix helpers, and the way in and out of Math.NET's matrix type.</summary>
internal static class Matrices
{
    public static MatrixView<Complex> Identity(int size)
    {
        var identity = new MatrixView<Complex>(size, size);
        identity.AddToDiagonal(1);
        return identity;
    }

    public static MatrixView<Complex> FromColumn(ReadOnlySpan<Complex> values) => new(values.ToArray(), values.Length, 1);

    public static MatrixView<Complex> CopyOf(Matrix<Complex> matrix) =>
        new(matrix.ToColumnMajorArray(), matrix.RowCount, matrix.ColumnCount);

    /// <summary>Hands the storage over to Math.NET, copying only where the view is not a whole array.</summary>
    public static Matrix<Complex> ToMatrix(this MatrixView<Complex> view)
    {
        bool whole = view is { RowStep: 1, IsConjugated: false } && view.ColumnStep == view.Rows
            && view.Data.Length == view.Rows * view.Columns;
        return Matrix<Complex>.Build.Dense(view.Rows, view.Columns, (whole ? view : view.Copy()).Data);
    }

    /// <summary>A copy.</summary>
    public static MatrixView<Complex> ToComplex<T>(this MatrixView<T> matrix)
        where T : unmanaged
    {
        var complex = MatrixView<Complex>.Uninitialized(matrix.Rows, matrix.Columns);
        matrix.CopyAsComplex(complex);
        return complex;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyAsComplex<T>(this MatrixView<T> matrix, MatrixView<Complex> target)
        where T : unmanaged
    {
        if (matrix is not MatrixView<double> real)
        {
            ((MatrixView<Complex>)(object)matrix).CopyTo(target);
            return;
        }

        var (data, step) = (real.Data, real.RowStep);
        for (int column = 0; column < target.Columns; column++)
        {
            var values = target.Column(column);
            for (int row = 0, index = real.Offset + column * real.ColumnStep; row < values.Length; row++, index += step)
            {
                values[row] = data[index];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(this MatrixView<double> sum, MatrixView<double> addend)
    {
        for (int column = 0; column < sum.Columns; column++)
        {
            var values = sum.Column(column);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] += addend[row, column];
            }
        }
    }

    /// <summary>Overwrites a matrix with zeros, and with blocks that follow each other down its diagonal.</summary>
    public static void FillBlockDiagonal(this MatrixView<Complex> matrix, IEnumerable<MatrixView<Complex>> blocks)
    {
        var (row, column) = (0, 0);
        matrix.Clear();
        foreach (var block in blocks)
        {
            block.CopyTo(matrix.Slice(row, column, block.Rows, block.Columns));
            (row, column) = (row + block.Rows, column + block.Columns);
        }
    }

    public static void AddToDiagonal<T>(this MatrixView<T> matrix, double value)
        where T : unmanaged
    {
        for (int index = 0; index < Math.Min(matrix.Rows, matrix.Columns); index++)
        {
            // The real part of a complex number comes first.
            Unsafe.As<T, double>(ref matrix[index, index]) += value;
        }
    }

    /// <summary>Divides each column by its norm, and returns those.</summary>
    public static double[] NormalizeColumns(this MatrixView<Complex> matrix) =>
        [.. Enumerable.Range(0, matrix.Columns).Select(column => Vectors.Normalize(matrix.Column(column)))];

    /// <summary>Multiplies each row by its own factor.</summary>
    public static void ScaleRows(this MatrixView<Complex> matrix, Complex[] factors, Workers workers) =>
        workers.For(100.0 * matrix.Rows * matrix.Columns)
            .Share(matrix.Columns, 1, (first, count) => ScaleRows(matrix.ColumnRange(first, count), factors));

    /// <summary>Fills the upper triangle of a Hermitian or a symmetric matrix from the lower.</summary>
    public static void MirrorLower<T>(this MatrixView<T> matrix, bool hermitian = true)
        where T : unmanaged
    {
        if (matrix.Rows > 1)
        {
            var (half, rest) = (matrix.Rows / 2, matrix.Rows - matrix.Rows / 2);
            var below = matrix.Slice(half, 0, rest, half);
            (hermitian ? below.Adjoint : below.Transposed).CopyTo(matrix.Slice(0, half, half, rest));
            matrix.Slice(0, 0, half, half).MirrorLower(hermitian);
            matrix.Slice(half, half, rest, rest).MirrorLower(hermitian);
        }
    }

    /// <summary>The operator also looks for infinities, which keeps it from being inlined.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);

    public static double SquaredMagnitude(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ScaleRows(MatrixView<Complex> matrix, Complex[] factors)
    {
        for (int column = 0; column < matrix.Columns; column++)
        {
            Vectors.Multiply(factors, matrix.Column(column));
        }
    }
}
