using System.Globalization;
using MathNet.Numerics;
using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>GMRES on the matrix-free system, a register's width of columns at a time, with the direct solver behind it.</summary>
internal sealed class IterativeSolver(BlockSystem system, bool directFits) : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => Solve(columns, transposed: false, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => Solve(columns, transposed: true, workers);

    private Convergence Solve(MatrixView<Complex> columns, bool transposed, Workers workers)
    {
        var (left, right) = transposed ? (system.ScaledEmission, system.ScaledGain) : (system.ScaledGain, system.ScaledEmission);
        var interaction = system.Interaction(workers);
        var outcomes = new Convergence[(columns.Columns + Simd.Width - 1) / Simd.Width];
        bool failed = false;
        MatrixView<Complex> Batch(int index) =>
            columns.ColumnRange(index * Simd.Width, Math.Min(Simd.Width, columns.Columns - index * Simd.Width));
        bool Converged(int index) => outcomes[index].Solver is not null && outcomes[index].Residual <= system.ResidualGoal;

        workers.Each(outcomes.Length, (index, inner) =>
        {
            if (!Volatile.Read(ref failed))
            {
                void Multiply(MatrixView<Complex> vectors) => interaction.Apply(left, right, vectors, vectors, Update.Subtract, inner);
                var gmres = new Gmres(Multiply, system.ResidualGoal, system.Options.MaxIterations);
                var (iterations, residual) = gmres.Solve(Batch(index));
                outcomes[index] = new(Solver.Iterative, iterations, residual);
                Interlocked.CompareExchange(ref failed, !Converged(index), false);
            }
        });
        var outcome = Convergence.Worst(outcomes);
        if (!failed)
        {
            return outcome;
        }

        var direct = directFits ? system.Factored(workers) : throw GaveUp(outcome);
        foreach (int index in Enumerable.Range(0, outcomes.Length).Where(index => !Converged(index)))
        {
            _ = transposed ? direct.SolveTransposed(Batch(index), workers) : direct.Solve(Batch(index), workers);
        }

        return direct.Convergence with { Iterations = outcome.Iterations };
    }

    private NonConvergenceException GaveUp(Convergence outcome) => new(string.Create(
        CultureInfo.InvariantCulture,
        $"GMRES left a residual of {outcome.Residual:0.0E0} after {outcome.Iterations} iterations, short of {system.ResidualGoal:0.0E0}, "
        + $"and a direct solve does not fit in memory. Raise MaxIterations or SolverTolerance."));
}
