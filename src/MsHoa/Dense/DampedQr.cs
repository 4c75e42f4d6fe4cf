namespace MsHoa.Dense;

/// <summary>
/// [A; d·I] = Q R, which gives (AᴴA + d²I)⁻¹Aᴴ without squaring the condition number of A. With d = 0 it is the plain QR of a tall A.
/// </summary>
internal sealed class DampedQr
{
    private const int PanelColumns = 8 * Product.Grain;

    private readonly int rows;
    private readonly MatrixView<Complex> upper;
    private readonly List<Reflections> panels = [];

    public DampedQr(MatrixView<Complex> matrix, double damping, Workers workers)
    {
        int size = matrix.Columns;
        (rows, upper) = (matrix.Rows, new(size, size));
        var stacked = Padded(matrix);
        stacked.RowRange(rows, size).AddToDiagonal(damping);
        for (int first = 0; first < size; first += PanelColumns)
        {
            // Lower rows of d·I are still zero in these columns, so the reflections leave them alone.
            int count = Math.Min(PanelColumns, size - first), next = first + count;
            var columns = stacked.Slice(first, first, rows + count, count);
            var panel = Reflections.Of(first, columns, upper.Slice(first, first, count, count), workers);
            panel.Eliminate(stacked.ColumnRange(next, size - next), upper.Slice(first, next, count, size - next), workers);
            panels.Add(panel);
        }
    }

    /// <summary>The complex entries that the factorisation of a matrix of this shape keeps.</summary>
    public static double Entries(double rows, double columns) => (rows + 2 * columns) * columns;

    /// <summary>(AᴴA + d²I)⁻¹Aᴴ · sides.</summary>
    public MatrixView<Complex> Solve(MatrixView<Complex> sides, Workers workers)
    {
        var padded = Padded(sides);
        panels.ForEach(panel => panel.Apply(padded, adjoint: true, workers));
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
            panel.Apply(padded, adjoint: false, workers);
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

    private MatrixView<Complex> Padded(MatrixView<Complex> sides)
    {
        var padded = new MatrixView<Complex>(rows + upper.Rows, sides.Columns);
        sides.CopyTo(padded.RowRange(0, sides.Rows));
        return padded;
    }
}
