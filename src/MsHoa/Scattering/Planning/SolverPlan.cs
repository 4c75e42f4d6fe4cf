using MsHoa.Dense;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>How the spheres that scatter are solved for.</summary>
internal enum SolverMethod
{
    /// <summary>There is nothing to solve.</summary>
    Isolated,

    SingleScattering,
    Direct,
    LowRank,
    Iterative,
    Refining,
}

/// <summary>
/// The solver for some right-hand sides. A plan depends on the job alone, not on threads or on what has been computed before, so that
/// results do not either.
/// </summary>
/// <param name="Method">The solver.</param>
/// <param name="Cost">Its estimated time, in the unit of <see cref="Costs"/>.</param>
/// <param name="Memory">What it keeps.</param>
internal sealed record SolverPlan(SolverMethod Method, double Cost, Footprint Memory)
{
    /// <summary>g, e and the like, each as long as the system.</summary>
    private const int VectorsOfSystem = 8;

    /// <summary>The batches of columns for whose Krylov bases there must be room at once.</summary>
    private const int BatchesInHand = 2;

    /// <summary>
    /// The ranks grow with the square of the spheres, and their factor with the cube of that. Past this many it never wins.
    /// </summary>
    private const int MostForLowRank = 40;

    /// <summary>
    /// Refinement is measured to beat plain GMRES from this many spheres times columns, which fill its wider registers, if some sphere
    /// scatters as strongly as at this ka.
    /// </summary>
    private const double LeastLanesToRefine = 16, LeastKaToRefine = 0.5;

    /// <summary>The limits within which the scaled translations stay in the range of a float.</summary>
    private const double LeastKaInSingles = 1e-3, MostOrderInSingles = 40;

    public static SolverPlan For(BlockSystem system, int columns)
    {
        var isolated = new SolverPlan(SolverMethod.Isolated, 0, SystemMemory(system));
        if (system.Spheres.Length == 1 || system.Options.Coupling == Coupling.None || system.Scatterers is not { } scatterers)
        {
            return isolated;
        }

        if (system.Options.Coupling == Coupling.Single)
        {
            return new(SolverMethod.SingleScattering, TranslationCost(system, columns), isolated.Memory + TranslationMemory(system));
        }

        if (scatterers != system)
        {
            var (method, cost, memory) = For(scatterers, columns);
            var ownRows = Footprint.Matrix(scatterers.Size, columns);
            return new(method, cost + TranslationCost(system, columns), memory + isolated.Memory + TranslationMemory(system) + ownRows);
        }

        var iterative = Iterative(system, columns);
        return system.Options.Solver switch
        {
            Solver.Iterative => iterative,
            Solver.Automatic => Factored(system, columns)
                .Where(plan => MemoryBudget.Fits(plan.Memory + Footprint.Matrix(system.Size, columns)))
                .Prepend(iterative).MinBy(plan => plan.Cost) ?? iterative,
            _ => Factored(system, columns)[0],
        };
    }

    /// <summary>The solvers with factors that the options allow, for a system of several spheres that all scatter.</summary>
    public static SolverPlan[] Factored(BlockSystem system, int columns) => system.Options.Solver switch
    {
        Solver.Iterative => [],
        Solver.LowRank => [LowRank(system, columns)],
        Solver.Automatic when MayCompress(system, columns) => [Direct(system, columns), LowRank(system, columns)],
        _ => [Direct(system, columns)],
    };

    /// <summary>Whether the factors fit in memory together with a job's own matrices.</summary>
    public static bool DirectFits(BlockSystem system, Footprint matrices) => MemoryBudget.Fits(Direct(system, 1).Memory + matrices);

    /// <summary>The cost of translating columns between all pairs of spheres without a matrix.</summary>
    public static double TranslationCost(BlockSystem system, int columns)
    {
        var spheresByOrder = system.Basis.Orders.CountBy(order => order).ToArray();
        double operations = (
            from target in spheresByOrder
            from source in spheresByOrder
            let pairs = target.Value * (source.Value - (source.Key == target.Key ? 1.0 : 0))
            select pairs * MutualTranslation.Operations(source.Key, target.Key)).Sum();

        // A few spheres cannot fill the lanes that a few columns leave empty.
        double leastColumns = 1 + Simd.Width / (double)system.Spheres.Length;
        return Costs.MatrixFreeSlowdown * operations * Math.Max(columns, leastColumns);
    }

    /// <summary>
    /// A line's own solver always wins. The solution for one field is also read as B′, in which even the weakest degrees must solve the
    /// paper's system, and those are what low ranks drop.
    /// </summary>
    private static bool MayCompress(BlockSystem system, int columns) =>
        system.Spheres.Length <= MostForLowRank && system.Frame.Symmetry != Symmetry.Line && columns > 1;

    private static Footprint SystemMemory(BlockSystem system) =>
        Footprint.Of(VectorsOfSystem * (double)system.Size, system.Sampling.Entries);

    private static Footprint TranslationMemory(BlockSystem system) =>
        Footprint.Of(MutualTranslation.Entries(system.Spheres.Length, system.Basis.Orders.Max()));

    private static SolverPlan Direct(BlockSystem system, int columns)
    {
        double[] sizes = system.SectorSizes;
        double entries = sizes.Sum(size => size * size);

        // Off a line, a translation is formed whole before it is split into sectors.
        double formed = system.Frame.Symmetry == Symmetry.Line ? entries : 0.5 * system.Size * system.Size;
        double assembling = Costs.AssembledEntry * formed;
        double factoring = Costs.FactorSlowdown * sizes.Sum(Costs.Cholesky);
        double checking = TranslationCost(system, 1);
        double solving = Costs.MultiplyAdd * entries * (columns + Costs.SolveOverheadColumns);
        var factors = Footprint.Of(sizes.Select(size => size * size));
        return new(
            SolverMethod.Direct, assembling + factoring + checking + solving, SystemMemory(system) + TranslationMemory(system) + factors);
    }

    private static SolverPlan LowRank(BlockSystem system, int columns)
    {
        var links = system.LinkCosts;
        double cost = links.Factoring + TranslationCost(system, 1) + links.Solving * (columns + Costs.SolveOverheadColumns);
        var memory = SystemMemory(system) + TranslationMemory(system) + links.Memory + Footprint.Matrix(system.Size, columns);
        return new(SolverMethod.LowRank, cost, memory);
    }

    private static SolverPlan Iterative(BlockSystem system, int columns)
    {
        double digits = -Math.Log10(system.ResidualGoal);
        double vectors = Math.Min(Gmres.Restart, system.Options.MaxIterations) * Math.Min(columns, BatchesInHand * Simd.Width);
        var krylovBases = vectors * Footprint.Matrix(system.Size, 1);
        var memory = SystemMemory(system) + TranslationMemory(system) + krylovBases;

        // The coarse system has tables and bases of its own, which are no larger.
        var withCoarse = memory + TranslationMemory(system) + krylovBases;
        if (RefinementPays(system, columns) && MemoryBudget.Fits(withCoarse))
        {
            double translations = Costs.FirstIterations + digits * Costs.RefiningTranslationsPerDigit;
            return new(SolverMethod.Refining, translations * TranslationCost(system, columns), withCoarse);
        }

        double perDigit = Costs.IterationsPerDigit + Costs.IterationsPerDigitAndRootSphere * Math.Sqrt(system.Spheres.Length);
        double iterations = Costs.FirstIterations + digits * perDigit;
        double orthogonalising = Costs.OrthogonalisedEntry * iterations * system.Size * columns;
        return new(SolverMethod.Iterative, iterations * (TranslationCost(system, columns) + orthogonalising), memory);
    }

    private static bool RefinementPays(BlockSystem system, int columns)
    {
        double[] ka = [.. system.Frame.Rig.Arrays.Select(array => system.Basis.Wavenumber.Value * array.Radius)];
        bool fitsSingles = ka.Min() >= LeastKaInSingles && system.Basis.Orders.Max() <= MostOrderInSingles;
        return fitsSingles && ka.Max() >= LeastKaToRefine && (double)ka.Length * columns >= LeastLanesToRefine;
    }
}
