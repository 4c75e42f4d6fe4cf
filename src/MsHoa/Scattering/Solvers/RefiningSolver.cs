using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Iterative refinement: the <see cref="CoarseSystem"/> solves for the residual, which the whole system then measures anew in double
/// precision. So the answer is as exact as that of plain GMRES, to which any columns go whose residual stops falling.
/// </summary>
internal sealed class RefiningSolver(BlockSystem system, ISurfaceSolver plain) : ISurfaceSolver
{
    /// <summary>What each step aims to leave of the residual: about as much as the coarse system leaves out.</summary>
    private const double StepTolerance = 1e-3;

    /// <summary>A step that leaves more than this is not worth another.</summary>
    private const double Stalled = 0.3;

    /// <summary>The last step aims this far under the goal, since the sweeps change the norm in which it measures its residual.</summary>
    private const double Margin = 0.3;

    /// <summary>A register of floats.</summary>
    private static int BatchWidth => 2 * Simd.Width;

    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => Solve(columns, transposed: false, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => Solve(columns, transposed: true, workers);

    private Convergence Solve(MatrixView<Complex> columns, bool transposed, Workers workers)
    {
        var coarse = system.Coarse(workers);
        var outcomes = new Convergence[(columns.Columns + BatchWidth - 1) / BatchWidth];
        workers.Each(outcomes.Length, (index, inner) =>
        {
            var batch = columns.ColumnRange(index * BatchWidth, Math.Min(BatchWidth, columns.Columns - index * BatchWidth));
            var refined = Refine(coarse, batch, transposed, inner);
            outcomes[index] = refined.Residual <= system.ResidualGoal ? refined
                : transposed ? plain.SolveTransposed(batch, inner)
                : plain.Solve(batch, inner);
        });
        return Convergence.Worst(outcomes);
    }

    /// <summary>Overwrites the columns with their solutions if all reach the goal, and otherwise leaves them as they were.</summary>
    private Convergence Refine(CoarseSystem coarse, MatrixView<Complex> columns, bool transposed, Workers workers)
    {
        var (solution, residuals) = (new MatrixView<Complex>(columns.Rows, columns.Columns), columns.Copy());
        double[] wanted = residuals.NormalizeColumns(), left = wanted;
        var (iterations, residual, before) = (0, 1.0, double.PositiveInfinity);
        while (residual > system.ResidualGoal && residual < Stalled * before && iterations < system.Options.MaxIterations)
        {
            double tolerance = Math.Max(StepTolerance, Margin * system.ResidualGoal / residual);
            iterations += coarse.Solve(residuals, transposed, tolerance, system.Options.MaxIterations - iterations, workers);
            for (int column = 0; column < columns.Columns; column++)
            {
                Vectors.AddScaled(left[column], residuals.Column(column), solution.Column(column));
            }

            MeasureResiduals(columns, solution, residuals, transposed, workers);
            left = residuals.NormalizeColumns();
            (before, residual) = (residual, left.Zip(wanted, (part, whole) => part == 0 ? 0 : part / whole).Aggregate(Math.Max));
        }

        if (residual <= system.ResidualGoal)
        {
            solution.CopyTo(columns);
        }

        return new(Solver.Iterative, iterations, residual);
    }

    private void MeasureResiduals(
        MatrixView<Complex> sides, MatrixView<Complex> solution, MatrixView<Complex> residuals, bool transposed, Workers workers)
    {
        var (left, right) = transposed ? (system.ScaledEmission, system.ScaledGain) : (system.ScaledGain, system.ScaledEmission);
        sides.CopyTo(residuals);
        Vectors.AddScaled(-1, solution.Data, residuals.Data);
        system.Interaction(workers).Apply(left, right, solution, residuals, Update.Add, workers);
    }
}
