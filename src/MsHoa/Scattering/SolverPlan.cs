using MsHoa.Dense;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// The solver for a job, with what it will cost. Costs are times, in units of one operation of a large matrix product. A plan depends
/// on the job alone, not on threads or on what has been computed before, so that results do not either.
/// </summary>
/// <param name="System">The system to solve.</param>
/// <param name="Solver">Null where there is nothing to factor or iterate.</param>
/// <param name="Cost">The estimated time.</param>
/// <param name="Entries">The complex entries of the matrices that the solver itself keeps.</param>
internal sealed record SolverPlan(BlockSystem System, Solver? Solver, double Cost, double[] Entries)
{
    // Measured ratios to the rate of the product kernel.
    private const double AssemblyPerEntry = 700;
    private const double FactorSlowdown = 1.25;
    private const double MatrixFreeSlowdown = 2.5;

    public bool IsDirect => Solver is not (null or Scattering.Solver.Iterative);

    public static SolverPlan For(BlockSystem system, int columns)
    {
        var options = system.Options;
        if (system.Spheres.Length == 1 || options.Coupling == Coupling.None)
        {
            return new(system, null, 0, []);
        }

        if (options.Coupling == Coupling.Single)
        {
            return new(system, null, TranslationCost(system, columns), [TranslationEntries(system)]);
        }

        var (direct, iterative) = (Direct(system, columns), Iterative(system, columns));
        return options.Solver switch
        {
            Scattering.Solver.Automatic => direct.Cost < iterative.Cost && direct.Fits((double)system.Size * columns) ? direct : iterative,
            Scattering.Solver.Iterative => iterative,
            _ => direct,
        };
    }

    /// <summary>The cost of translating columns between all pairs of spheres without a matrix.</summary>
    public static double TranslationCost(BlockSystem system, int columns)
    {
        var orders = system.Basis.Orders.CountBy(order => order).ToArray();
        double operations = orders.Sum(to => orders.Sum(
            from => to.Value * (from.Value - (from.Key == to.Key ? 1.0 : 0)) * MutualTranslation.Operations(from.Key, to.Key)));
        return MatrixFreeSlowdown * operations * Math.Max(columns, Simd.Width / (double)system.Spheres.Length + 1);
    }

    /// <summary>The sum over the sectors of a function of their size.</summary>
    public static double OverSectors(BlockSystem system, Func<double, double> cost) => SectorSizes(system).Sum(cost);

    /// <summary>Whether the solver fits in memory beside a job's own matrices.</summary>
    public bool Fits(params double[] entries) => MemoryBudget.Fits([.. Entries, .. entries, 8.0 * System.Size, System.Sampling.Entries]);

    /// <summary>Refuses the job if it cannot fit beside these matrices, and otherwise sets the solver up.</summary>
    public ISurfaceSolver Start(string job, double[] entries, Workers workers)
    {
        MemoryBudget.Require(job, [.. Entries, .. entries, 8.0 * System.Size, System.Sampling.Entries]);
        return Solver switch
        {
            Scattering.Solver.Iterative => new IterativeSolver(System, Direct(System, 1).Fits(entries)),
            not null => System.Factored(workers),
            _ when System.Options.Coupling == Coupling.Single && System.Spheres.Length > 1 => new SingleScatteringSolver(System),
            _ => new IsolatedSolver(),
        };
    }

    private static IEnumerable<double> SectorSizes(BlockSystem system)
    {
        int[] orders = system.Basis.Orders;
        return system.Frame.Symmetry switch
        {
            Scattering.Solver.Line =>
                Enumerable.Range(-orders.Max(), 2 * orders.Max() + 1).Select(m => orders.Sum(n => Math.Max(0.0, n + 1 - Math.Abs(m)))),
            Scattering.Solver.Plane => [orders.Sum(n => (n + 1.0) * (n + 2) / 2), orders.Sum(n => n * (n + 1.0) / 2)],
            _ => [system.Size],
        };
    }

    private static double TranslationEntries(BlockSystem system) =>
        MutualTranslation.Entries(system.Spheres.Length, system.Basis.Orders.Max());

    private static SolverPlan Direct(BlockSystem system, int columns)
    {
        double formed = system.Frame.Symmetry == Scattering.Solver.Line
            ? OverSectors(system, size => size * size)
            : 0.5 * system.Size * system.Size;
        double cost = AssemblyPerEntry * formed + TranslationCost(system, 1)
            + OverSectors(system, size => size * size * (FactorSlowdown * 4 / 3 * size + 8.0 * (columns + 20)));
        return new(system, system.Frame.Symmetry, cost, [.. SectorSizes(system).Select(size => size * size), TranslationEntries(system)]);
    }

    private static SolverPlan Iterative(BlockSystem system, int columns)
    {
        double iterations = -Math.Log10(system.Options.ResidualGoal) * (1.3 + 0.4 * Math.Sqrt(system.Spheres.Length)) + 3;
        double orthogonalising = 40 * iterations * system.Size * columns;
        double vectors = Math.Min(Gmres.Restart, system.Options.MaxIterations) * Math.Min(columns, 2.0 * Simd.Width);
        return new(
            system,
            Scattering.Solver.Iterative,
            iterations * (TranslationCost(system, columns) + orthogonalising),
            [.. Enumerable.Repeat((double)system.Size, (int)vectors), TranslationEntries(system)]);
    }
}
