using MathNet.Numerics;

namespace MsHoa.Scattering;

/// <summary>From a plan to the solver that it names.</summary>
internal static class SurfaceSolvers
{
    /// <summary>Refuses the job if it cannot fit in memory, and otherwise sets its solver up.</summary>
    public static ISurfaceSolver Start(BlockSystem system, ForwardPlan plan, string job, Workers workers)
    {
        MemoryBudget.Require(job, plan.Memory);
        if (plan.Solver.Method == SolverMethod.SingleScattering)
        {
            return new SingleScatteringSolver(system);
        }

        if (system.Options.Coupling == Coupling.None || system.Scatterers is not { } scatterers)
        {
            return new IsolatedSolver();
        }

        ISurfaceSolver solver = plan.Solver.Method switch
        {
            SolverMethod.Isolated => new IsolatedSolver(),
            SolverMethod.Direct => scatterers.Factored(workers),
            SolverMethod.LowRank => Compressed(scatterers, plan.Matrices, workers),
            var method => new IterativeSolver(scatterers, refines: method == SolverMethod.Refining, plan.Matrices),
        };
        return scatterers == system ? solver : new ListeningSolver(system, solver);
    }

    /// <summary>The direct solver, in the place of one that fell short, if there is room for it beside the job's own matrices.</summary>
    public static DirectSolver TakeOver(BlockSystem system, Convergence reached, Footprint reserved, Workers workers)
    {
        if (SolverPlan.DirectFits(system, reserved))
        {
            return system.Factored(workers);
        }

        var (name, effort, remedy) = reached.Solver == Solver.LowRank
            ? ("Low ranks", "", "SolverTolerance")
            : ("GMRES", $" after {reached.Iterations} iterations", "MaxIterations or SolverTolerance");
        string shortfall =
            FormattableString.Invariant($"a residual of {reached.Residual:0.0E0}{effort}, short of {system.ResidualGoal:0.0E0}");
        throw new NonConvergenceException($"{name} left {shortfall}, and a direct solve does not fit in memory. Raise {remedy}.");
    }

    private static IReciprocalSolver Compressed(BlockSystem system, Footprint reserved, Workers workers)
    {
        var solver = system.Compressed(workers);
        return solver.Convergence.Residual <= system.ResidualGoal ? solver : TakeOver(system, solver.Convergence, reserved, workers);
    }
}
