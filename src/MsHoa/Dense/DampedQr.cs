namespace MsHoa.Dense;

/// <summary>
/// [A; d·I] = Q R by Householder reflections, in the recursive block form of Elmroth and Gustavson. It gives
/// (AᴴA + d²I)⁻¹Aᴴ without squaring the condition number of A. With d = 0 it is the plain QR of a tall A.
/// </summary>
internal sealed class DampedQr
{
    private const int PanelColumns = 192;
    private const int LeafColumns = 12;

    private readonly int rows;
    private readonly MatrixView<Complex> reflectors;
    private readonly MatrixView<Complex> upper;
    private readonly List<Panel> panels = [];

    public DampedQr(MatrixView<Complex> matrix, double damping, Workers workers)
    {
        rows = matrix.Rows;
        int size = matrix.Columns;
        (reflectors, upper) = (new(rows + size, size), new(size, size));
        matrix.CopyTo(reflectors.RowRange(0, rows));
        reflectors.RowRange(rows, size).AddToDiagonal(damping);
        for (int first = 0; first < size; first += PanelColumns)
        {
            // Lower rows of d·I are still zero in these columns, so the reflections leave them alone.
            int count = Math.Min(PanelColumns, size - first), rest = size - first - count;
            var panel = new Panel(first, reflectors.Slice(first, first, rows + count, count), new(count, count));
            Factor(panel, workers);
            panels.Add(panel);
            Eliminate(panel, reflectors.Slice(first, first + count, rows + count, rest), workers);
        }
    }

    /// <summary>The complex entries that the factorisation of a matrix of this shape keeps.</summary>
    public static double Entries(double rows, double columns) => (rows + 2 * columns) * columns;

    /// <summary>(AᴴA + d²I)⁻¹Aᴴ · sides.</summary>
    public MatrixView<Complex> Solve(MatrixView<Complex> sides, Workers workers)
    {
        var padded = Padded(sides);
        foreach (var panel in panels)
        {
            Reflect(panel.Vectors, panel.Weights.Adjoint, padded.RowRange(panel.First, panel.Vectors.Rows), workers);
        }

        var solution = padded.RowRange(0, upper.Rows).Copy();
        Triangular.Solve(upper, Triangle.Upper, solution, workers);
        return solution;
    }

    /// <summary>A(AᴴA + d²I)⁻¹ · sides, the adjoint of <see cref="Solve"/>.</summary>
    public MatrixView<Complex> SolveAdjoint(MatrixView<Complex> sides, Workers workers)
    {
        var padded = Padded(sides);
        Triangular.Solve(upper.Adjoint, Triangle.Lower, padded.RowRange(0, upper.Rows), workers);
        foreach (var panel in Enumerable.Reverse(panels))
        {
            Reflect(panel.Vectors, panel.Weights, padded.RowRange(panel.First, panel.Vectors.Rows), workers);
        }

        return padded.RowRange(0, rows).Copy();
    }

    /// <summary>An estimate from below of the condition number once the columns have equal norms; infinite if R is singular.</summary>
    public double Condition(Workers workers)
    {
        if (Enumerable.Range(0, upper.Rows).Any(index => upper[index, index] == 0))
        {
            return double.PositiveInfinity;
        }

        // Phases that look random favour no direction, so the probe has a part along the smallest singular vector.
        var probe = Matrices.FromColumn([.. Enumerable.Range(0, upper.Rows).Select(
            index => Complex.FromPolarCoordinates(Vectors.Norm(upper.Column(index)), (double)index * index))]);
        Triangular.Solve(upper.Adjoint, Triangle.Lower, probe, workers);
        double estimate = Vectors.Norm(probe.Data);
        return double.IsNaN(estimate) ? double.PositiveInfinity : estimate;
    }

    /// <summary>target −= V · weights · Vᴴ · target.</summary>
    private static void Reflect(MatrixView<Complex> vectors, MatrixView<Complex> weights, MatrixView<Complex> target, Workers workers) =>
        Product.Multiply(
            vectors, Product.Of(weights, Product.Of(vectors.Adjoint, target, workers), workers), target, workers, Update.Subtract);

    private MatrixView<Complex> Padded(MatrixView<Complex> sides)
    {
        var padded = new MatrixView<Complex>(reflectors.Rows, sides.Columns);
        sides.CopyTo(padded.RowRange(0, sides.Rows));
        return padded;
    }

    /// <summary>Reflects the columns right of a panel, and moves their finished rows into R.</summary>
    private void Eliminate(Panel panel, MatrixView<Complex> right, Workers workers)
    {
        int count = panel.Vectors.Columns;
        Reflect(panel.Vectors, panel.Weights.Adjoint, right, workers);
        right.RowRange(0, count).CopyTo(upper.Slice(panel.First, panel.First + count, count, right.Columns));
        right.RowRange(0, count).Clear();
    }

    private void Factor(Panel panel, Workers workers)
    {
        var (first, vectors, weights) = panel;
        if (vectors.Columns <= LeafColumns)
        {
            FactorByColumns(panel);
            return;
        }

        int half = Product.Half(vectors.Columns), rest = vectors.Columns - half;
        var left = new Panel(first, vectors.ColumnRange(0, half), weights.Slice(0, 0, half, half));
        var right = new Panel(first + half, vectors.Slice(half, half, vectors.Rows - half, rest), weights.Slice(half, half, rest, rest));
        Factor(left, workers);
        Eliminate(left, vectors.ColumnRange(half, rest), workers);
        Factor(right, workers);
        var overlap = Product.Of(left.Vectors.Adjoint, vectors.ColumnRange(half, rest), workers);
        Product.Multiply(
            Product.Of(left.Weights, overlap, workers), right.Weights, weights.Slice(0, half, half, rest), workers, Update.Subtract);
    }

    private void FactorByColumns(Panel panel)
    {
        var (first, vectors, weights) = panel;
        for (int column = 0; column < vectors.Columns; column++)
        {
            var values = vectors.Column(column);
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled(
                    -weights[earlier, earlier] * Vectors.Dot(vectors.Column(earlier), values), vectors.Column(earlier), values);
            }

            values[..column].CopyTo(upper.Column(first + column)[first..]);
            values[..column].Clear();
            double norm = Vectors.Norm(values);
            if (norm == 0)
            {
                continue;
            }

            // Reflect away from the leading entry, so that forming the vector cancels nothing.
            var diagonal = upper[first + column, first + column] = -Complex.FromPolarCoordinates(norm, values[column].Phase);
            values[column] -= diagonal;
            Vectors.Scale(1 / norm, values);
            double weight = 2 / Vectors.SquaredNorm(values);
            weights[column, column] = weight;
            for (int earlier = 0; earlier < column; earlier++)
            {
                Vectors.AddScaled(-weight * Vectors.Dot(vectors.Column(earlier), values), weights.Column(earlier), weights.Column(column));
            }
        }
    }

    /// <summary>The product of some reflections as I − V W Vᴴ, with W upper triangular, acting from row <paramref name="First"/>.</summary>
    private readonly record struct Panel(int First, MatrixView<Complex> Vectors, MatrixView<Complex> Weights);
}
