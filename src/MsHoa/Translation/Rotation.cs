using MsHoa.Dense;
using MsHoa.Geometry;

namespace MsHoa.Translation;

/// <summary>Turns a field given by real-basis coefficients, by one orientation and to any order.</summary>
internal sealed class Rotation
{
    private readonly Orientation orientation;
    private readonly GrowingTable<double[]> matrices;

    public Rotation(Orientation orientation) => (this.orientation, matrices) = (orientation, new(CreateMatrix));

    /// <summary>The orthogonal matrix of one degree. It does not depend on frequency, so it is kept.</summary>
    public MatrixView<double> Matrix(int degree) => new(matrices[degree], 2 * degree + 1, 2 * degree + 1);

    public void Apply(Span<Complex> coefficients) => Apply(orientation, coefficients);

    public void ApplyInverse(Span<Complex> coefficients) => Apply(orientation.Inverse, coefficients);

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

    private static void Apply(Orientation orientation, Span<Complex> coefficients)
    {
        if (orientation != Orientation.Identity)
        {
            var steps = new RotationSteps(order: (int)Math.Sqrt(coefficients.Length) - 1);
            steps.Aim(orientation);
            steps.Apply(coefficients);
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
        var (steps, size) = (new RotationSteps(degree), 2 * degree + 1);
        var matrix = MatrixView<double>.Uninitialized(size, size);
        steps.Aim(orientation);
        steps.Fill(AxisSwap.Of(degree).ToMatrix(), scratch: MatrixView<double>.Uninitialized(size, size), matrix);
        return matrix.Data;
    }
}
