using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// GMRES on the matrix-free system, a register's width of columns at a time. If it <paramref name="refines"/>, the
/// <see cref="CoarseSystem"/> is tried first. The direct solver takes over what neither finishes.
/// </summary>
internal sealed class IterativeSolver(BlockSystem system, bool refines, Footprint reserved) : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        // The coarse system is in floats, of which a register holds twice as many.
        int width = refines ? 2 * Simd.Width : Simd.Width;
        MatrixView<Complex> Batch(int index) => columns.ColumnRange(index * width, Math.Min(width, columns.Columns - index * width));

        var outcomes = new Outcome?[(columns.Columns + width - 1) / width];
        bool IsSolved(Outcome? outcome) => outcome?.Residual <= system.ResidualGoal;
        workers.Each(outcomes.Length, (index, inner) =>
        {
            bool isHopeless = outcomes.Any(outcome => outcome is not null && !IsSolved(outcome));
            outcomes[index] = isHopeless ? null : Iterate(Batch(index), transposed, inner);
        });

        var worst = new Convergence(Solver.Iterative, outcomes.Max(one => one?.Iterations) ?? 0, outcomes.Max(one => one?.Residual) ?? 0);
        foreach (int index in Enumerable.Range(0, outcomes.Length).Where(index => !IsSolved(outcomes[index])))
        {
            var direct = SurfaceSolvers.TakeOver(system, worst, reserved, workers);
            worst = direct.Solve(Batch(index), workers, transposed) with { Iterations = worst.Iterations };
        }

        return worst;
    }

    private Outcome Iterate(MatrixView<Complex> columns, bool transposed, Workers workers)
    {
        var bounce = system.Bounce(workers).TransposedIf(transposed);
        void Multiply(MatrixView<Complex> vectors) => bounce.Apply(vectors, vectors, Update.Subtract, workers);
        int Roughly(MatrixView<Complex> residuals, double goal, int most) =>
            system.Coarse(workers).Solve(residuals, transposed, goal, most, workers);

        var gmres = new Gmres(Multiply, system.ResidualGoal, system.Options.MaxIterations);
        var (iterations, residual) = gmres.Solve(columns, refines ? Roughly : null);
        if (refines && !(residual <= system.ResidualGoal))
        {
            (iterations, residual) = gmres.Solve(columns);
        }

        return new(iterations, residual);
    }

    private sealed record Outcome(int Iterations, double Residual);
}
