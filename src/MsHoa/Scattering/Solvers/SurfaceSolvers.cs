using System.Diagnostics;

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

        IterativeSolver Iterative() => new(scatterers, directFits: SolverPlan.DirectFits(scatterers, plan.Matrices));
        ISurfaceSolver solver = plan.Solver.Method switch
        {
            SolverMethod.Isolated => new IsolatedSolver(),
            SolverMethod.Direct => scatterers.Factored(workers),
            SolverMethod.LowRank => scatterers.Compressed(workers),
            SolverMethod.Iterative => Iterative(),
            SolverMethod.Refining => new RefiningSolver(scatterers, Iterative()),
            _ => throw new UnreachableException(),
        };
        return scatterers == system ? solver : new OpenArraySolver(system, solver);
    }
}
