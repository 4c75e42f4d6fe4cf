using MsHoa.Dense;
using MsHoa.Geometry;

namespace MsHoa.Translation;

/// <summary>Turns a field given by real-basis coefficients: Rz · X Rz X · Rz, with X the <see cref="AxisSwap"/>.</summary>
internal sealed class Rotation
{
    private readonly double first;
    private readonly double tilt;
    private readonly double last;
    private readonly GrowingTable<double[]> matrices;

    public Rotation(Orientation orientation)
    {
        (first, tilt, last) = orientation.ToEulerAngles();
        matrices = new(CreateMatrix);
    }

    /// <summary>The orthogonal matrix of one degree. It does not depend on frequency, so it is kept.</summary>
    public MatrixView<double> Matrix(int degree) => new(matrices[degree], 2 * degree + 1, 2 * degree + 1);

    public void Apply(Span<Complex> coefficients) => Apply(coefficients, first, tilt, last);

    public void ApplyInverse(Span<Complex> coefficients) => Apply(coefficients, -last, -tilt, -first);

    /// <summary>Turns every column, for the price of one matrix a degree.</summary>
    public MatrixView<T> ApplyToColumns<T>(MatrixView<T> columns, Workers workers)
        where T : unmanaged
    {
        var turned = MatrixView<T>.Uninitialized(columns.Rows, columns.Columns);
        ApplyToColumns(columns, turned, workers);
        return turned;
    }

    /// <summary>Turns every row, which makes an operator take the turned coefficients.</summary>
    public MatrixView<Complex> ApplyToRows(MatrixView<Complex> rows, Workers workers)
    {
        var turned = MatrixView<Complex>.Uninitialized(rows.Rows, rows.Columns);
        ApplyToColumns(rows.Transposed, turned.Transposed, workers);
        return turned;
    }

    private static void Apply(Span<Complex> coefficients, double first, double tilt, double last)
    {
        int order = (int)Math.Sqrt(coefficients.Length) - 1;
        if (tilt == 0 && first + last == 0)
        {
            return;
        }

        var (before, between, after) = (Multiples(first, order), Multiples(-tilt, order), Multiples(last, order));
        var swapped = new Complex[2 * order + 1];
        for (int n = 1; n <= order; n++)
        {
            var values = coefficients.Slice(n * n, 2 * n + 1);
            TurnAboutZ(values, before);
            AxisSwap.Of(n).Apply(values, swapped);
            TurnAboutZ(swapped.AsSpan(0, values.Length), between);
            AxisSwap.Of(n).Apply(swapped, values);
            TurnAboutZ(values, after);
        }
    }

    private static (double Sin, double Cos)[] Multiples(double angle, int order) =>
        [.. Enumerable.Range(0, order + 1).Select(m => Math.SinCos(m * angle))];

    private static void TurnAboutZ(Span<Complex> values, (double Sin, double Cos)[] multiples)
    {
        for (int m = 1, n = values.Length / 2; m <= n; m++)
        {
            var (sin, cos) = multiples[m];
            (values[n + m], values[n - m]) = (cos * values[n + m] - sin * values[n - m], sin * values[n + m] + cos * values[n - m]);
        }
    }

    public static void TurnColumnsAboutZ(MatrixView<double> matrix, double angle)
    {
        for (int m = 1, n = matrix.Rows / 2; m <= n; m++)
        {
            var (sin, cos) = Math.SinCos(m * angle);
            for (int column = 0; column < matrix.Columns; column++)
            {
                double cosine = matrix[n + m, column], sine = matrix[n - m, column];
                (matrix[n + m, column], matrix[n - m, column]) = (cos * cosine - sin * sine, sin * cosine + cos * sine);
            }
        }
    }

    private void ApplyToColumns<T>(MatrixView<T> columns, MatrixView<T> turned, Workers workers)
        where T : unmanaged
    {
        for (int n = 0; n * n < columns.Rows; n++)
        {
            Product.Multiply(Matrix(n), columns.RowRange(n * n, 2 * n + 1), turned.RowRange(n * n, 2 * n + 1), workers);
        }
    }

    private double[] CreateMatrix(int degree)
    {
        var swap = AxisSwap.Of(degree).ToMatrix();
        var (inner, matrix) = (swap.Copy(), MatrixView<double>.Uninitialized(swap.Rows, swap.Rows));
        TurnColumnsAboutZ(inner, -tilt);
        TurnColumnsAboutZ(inner.Transposed, -first);
        Product.Multiply(swap, inner, matrix, Workers.One);
        TurnColumnsAboutZ(matrix, last);
        return matrix.Data;
    }
}
