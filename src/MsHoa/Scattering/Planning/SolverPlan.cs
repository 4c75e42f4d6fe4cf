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

    /// <summary>Under this goal for the residual the ranks are nearly full.</summary>
    private const double LeastGoalForLowRank = 1e-8;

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

        var (direct, iterative) = (Direct(system, columns), Iterative(system, columns));
        var exact = direct.Cost < iterative.Cost && DirectFits(system, Footprint.Matrix(system.Size, columns)) ? direct : iterative;
        bool mayCompress = system.Spheres.Length <= MostForLowRank && system.ResidualGoal >= LeastGoalForLowRank;
        return system.Options.Solver switch
        {
            Solver.Iterative => iterative,
            Solver.LowRank => LowRank(system, columns),
            Solver.Automatic when mayCompress && LowRank(system, columns) is var plan && plan.Cost < exact.Cost
                && MemoryBudget.Fits(plan.Memory) => plan,
            Solver.Automatic => exact,
            _ => direct,
        };
    }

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
        double[] ranks = [.. system.Spheres.Select((_, sphere) =>
            system.Spheres.Select((_, other) => other == sphere ? 0 : Rank(system, sphere, other)).Sum())];
        double[] entries = [.. ranks.Zip(system.Basis.Orders, (rank, order) => rank * (order + 1) * (order + 1))];
        double size = ranks.Sum(), tables = system.Basis.Orders.Sum(order => Math.Pow(order + 3, 3)) * (ranks.Length - 1) / 2;
        double assembling = Costs.CompressedEntry * tables + ranks.Zip(entries, (rank, own) => Costs.MultiplyAdd / 2 * rank * own).Sum();
        double factoring = Costs.FactorSlowdown * 2 * Costs.Cholesky(size) + TranslationCost(system, 1);
        double solving = Costs.MultiplyAdd * (size * size + 2 * entries.Sum()) * (columns + Costs.SolveOverheadColumns);
        var own = Footprint.Square(size) + Footprint.Of(entries) + Footprint.Matrix(system.Size + size, columns);
        return new(SolverMethod.LowRank, assembling + factoring + solving, SystemMemory(system) + TranslationMemory(system) + own);
    }

    /// <summary>About the rank of a pair's coupling. Its root is the Fresnel number k a b / d, and more for each digit.</summary>
    private static double Rank(BlockSystem system, int sphere, int other)
    {
        var (one, another) = (system.Frame.Rig.Arrays[sphere], system.Frame.Rig.Arrays[other]);
        double distance = (one.Centre - another.Centre).Length, closeness = (one.Radius + another.Radius) / distance;
        double fresnel = system.Basis.Wavenumber.Value * one.Radius * another.Radius / distance;
        double root = fresnel - Math.Log10(system.ResidualGoal) * (Costs.RootRankPerDigit + Costs.RootRankPerDigitAndCloseness * closeness);
        return Math.Pow(Math.Min(root, 1 + Math.Min(system.Basis.Orders[sphere], system.Basis.Orders[other])), 2);
    }

    private static SolverPlan Iterative(BlockSystem system, int columns)
    {
        double digits = -Math.Log10(system.ResidualGoal);
        double perDigit = Costs.IterationsPerDigit + Costs.IterationsPerDigitAndRootSphere * Math.Sqrt(system.Spheres.Length);
        double iterations = Costs.FirstIterations + digits * perDigit;
        double orthogonalising = Costs.OrthogonalisedEntry * iterations * system.Size * columns;
        double cost = iterations * (TranslationCost(system, columns) + orthogonalising);

        double vectors = Math.Min(Gmres.Restart, system.Options.MaxIterations) * Math.Min(columns, BatchesInHand * Simd.Width);
        var krylovBases = vectors * Footprint.Matrix(system.Size, 1);
        return new(SolverMethod.Iterative, cost, SystemMemory(system) + TranslationMemory(system) + krylovBases);
    }
}
