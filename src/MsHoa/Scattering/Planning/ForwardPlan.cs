using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>The ways to solve the system for many fields at once. All give the same result.</summary>
internal enum Route
{
    /// <summary>A right-hand side for each incident field.</summary>
    FromIncident,

    /// <summary>W from the transposed system, with a right-hand side for each capsule.</summary>
    FromCapsules,

    /// <summary>W from the whole inverse.</summary>
    FromInverse,

    /// <summary>Each sector apart, with the capsules brought in last.</summary>
    BySectors,

    /// <summary>W K Wᴴ from the response between the capsules; see <see cref="Reciprocity"/>.</summary>
    ByReciprocity,
}

/// <summary>The cheapest route that fits in memory for one job of a <see cref="ForwardProblem"/>. It computes nothing.</summary>
/// <param name="Route">The route.</param>
/// <param name="Solver">Its solver.</param>
/// <param name="Cost">The estimated time of the whole job, in the unit of <see cref="Costs"/>.</param>
/// <param name="Matrices">The job's own matrices, with those that its caller reserved room for.</param>
internal sealed record ForwardPlan(Route Route, SolverPlan Solver, double Cost, Footprint Matrices)
{
    /// <summary>About the columns that an encoder is then solved for: the channels of a listener.</summary>
    private const int ListenerColumns = 25;

    public Footprint Memory => Solver.Memory + Matrices;

    private bool Fits => MemoryBudget.Fits(Memory);

    /// <summary>That of the Cholesky factor of its covariance, which reciprocity makes real.</summary>
    public double FactoringCost(double capsules) => Costs.Cholesky(capsules) * (Route == Route.ByReciprocity ? Costs.RealShare : 1);

    /// <summary>For the capsule pressures of some fields.</summary>
    public static ForwardPlan ForFields(BlockSystem system, int fields)
    {
        var solver = SolverPlan.For(system, fields);
        double sampling = Costs.SampledEntry * system.Sampling.Entries * fields;
        double exciting = Costs.ExcitationEntry * system.Size * fields;
        var matrices = 2 * Footprint.Matrix(system.Size, fields) + Footprint.Matrix(system.CapsuleCount, fields);
        return new(Route.FromIncident, solver, solver.Cost + sampling + exciting, matrices);
    }

    /// <summary>For a solver that is kept, and used again and again on this many fields.</summary>
    public static ForwardPlan ForRepeatedFields(BlockSystem system, int fields) =>
        ForFields(system, fields) with { Solver = SolverPlan.For(system, Math.Max(system.CapsuleCount, system.Size)) };

    /// <summary>For T_F as a matrix with this many columns.</summary>
    public static ForwardPlan ForOperator(BlockSystem system, int incidentCount, Footprint reserved)
    {
        var result = reserved + Footprint.Matrix(system.CapsuleCount, incidentCount);
        var fromIncident = ForFields(system, incidentCount) with { Matrices = result + Footprint.Matrix(system.Size, incidentCount) };

        var realShift = Footprint.Matrix(SphericalHarmonics.Count(system.Basis.Orders.Max()), incidentCount / 2.0);
        var response = ForResponse(system, result + realShift);
        double meanHarmonics = (double)system.Size / system.Spheres.Length;
        double forEachM = Costs.TranslatedIncidentEntry * incidentCount + Costs.TranslatedSphereEntry * meanHarmonics;
        double translating = system.CapsuleCount * forEachM * system.Basis.Orders.Sum(order => 2 * order + 1);
        var fromCapsules = response with { Cost = response.Cost + translating };
        return fromCapsules.Cost < fromIncident.Cost ? fromCapsules : fromIncident;
    }

    /// <summary>
    /// For T_F T_Fᴴ without T_F: by sectors, or by reciprocity if a tail is given. Null unless one of them, with its factor, beats T_F with
    /// the smaller of its Gram matrices.
    /// </summary>
    public static ForwardPlan? ForCapsuleGram(BlockSystem system, int incidentCount, IncidentTail? tail, double allowedError, Footprint reserved)
    {
        double capsules = system.CapsuleCount, smaller = Math.Min(capsules, incidentCount), larger = Math.Max(capsules, incidentCount);
        double byOperator = ForOperator(system, incidentCount, reserved).Cost + Costs.Gram(smaller, larger) + Costs.Cholesky(smaller);
        ForwardPlan?[] plans = [ForGramBySectors(system, incidentCount, reserved), ForGramByTail(system, tail, allowedError, reserved)];
        double WithFactor(ForwardPlan plan) => plan.Cost + plan.FactoringCost(capsules);
        return plans.OfType<ForwardPlan>().Where(plan => plan.Fits && WithFactor(plan) <= byOperator).MinBy(WithFactor);
    }

    /// <summary>For W K Wᴴ, with the error that <see cref="Reciprocity"/> allows.</summary>
    public static ForwardPlan ForDiffuseCovariance(BlockSystem system, double allowedError, Footprint reserved)
    {
        var cheapest = ForCovarianceAsProduct(system, reserved + Footprint.Square(system.CapsuleCount));
        foreach (var solver in allowedError > 0 && system.Spheres.Length > 1 ? SolverPlan.Factored(system, ListenerColumns) : [])
        {
            bool isExact = solver.Method == SolverMethod.Direct;
            double responding = isExact ? Math.Min(FormOfCapsulesCost(system), FormOfHarmonicsCost(system)) : system.LinkCosts.Responding;
            var sides = !isExact ? Footprint.None
                : IsReciprocalByCapsules(system) ? Footprint.Matrix(system.SectorSizes.Max(), system.CapsuleCount)
                : 2.5 * Footprint.Of(SectorEntries(system));
            var matrices = reserved + sides + 0.5 * Footprint.Square(system.CapsuleCount);
            var plan = new ForwardPlan(Route.ByReciprocity, solver, solver.Cost + responding, matrices);
            cheapest = plan.Cost < cheapest.Cost && plan.Fits && (isExact || system.ResidualGoal <= allowedError) ? plan : cheapest;
        }

        return cheapest;
    }

    /// <summary>Whether a direct solver should take the capsules as right-hand sides, and not the harmonics.</summary>
    public static bool IsReciprocalByCapsules(BlockSystem system) => FormOfCapsulesCost(system) < FormOfHarmonicsCost(system);

    private static ForwardPlan? ForGramBySectors(BlockSystem system, int incidentCount, Footprint reserved)
    {
        int columnsOfSector = (int)(incidentCount * SectorEntries(system) / system.Size / system.Size) + 1;
        var solver = SolverPlan.For(system, columnsOfSector);
        double middles = Costs.MultiplyAdd / 2 * SectorEntries(system) * columnsOfSector;
        var responses = Footprint.Matrix(2.0 * system.Size, columnsOfSector);
        var matrices = reserved + Footprint.Of(SectorEntries(system)) + responses + Footprint.Square(system.CapsuleCount);
        return system.Frame.HoldsOrigin && HasSectors(system, solver)
            ? new(Route.BySectors, solver, solver.Cost + middles + SandwichCost(system), matrices)
            : null;
    }

    private static ForwardPlan? ForGramByTail(BlockSystem system, IncidentTail? tail, double allowedError, Footprint reserved)
    {
        if (tail is null)
        {
            return null;
        }

        var own = Footprint.Matrix(system.Size, tail.Columns / 2.0) + 3 * Footprint.Matrix(system.Size + system.CapsuleCount, tail.Rank);
        var covariance = ForDiffuseCovariance(system, allowedError, reserved + own);
        double compressing = (double)system.Size * tail.Columns * (Costs.ExcitationEntry + Costs.MultiplyAdd * tail.Rank);
        double solving = Costs.MultiplyAdd * SectorEntries(system) + Costs.SampledEntry * system.Sampling.Entries;
        double subtracting = tail.Rank * solving + Costs.Gram(system.CapsuleCount, tail.Rank);
        return covariance.Route == Route.ByReciprocity ? covariance with { Cost = covariance.Cost + compressing + subtracting } : null;
    }

    private static double FormOfCapsulesCost(BlockSystem system) =>
        system.SectorSizes.Sum(size => Costs.RealForm(size, system.CapsuleCount, blocks: system.Spheres.Length));

    private static double FormOfHarmonicsCost(BlockSystem system) =>
        system.SectorSizes.Sum(size => Costs.RealForm(size, (int)size, blocks: (int)size)) + SandwichCost(system);

    private static ForwardPlan ForCovarianceAsProduct(BlockSystem system, Footprint result)
    {
        var response = ForResponse(system, result + Footprint.Matrix(system.CapsuleCount, system.Size));
        double spreading = SolverPlan.TranslationCost(system, system.CapsuleCount) + Costs.Gram(system.CapsuleCount, system.Size);
        var fromCapsules = response with { Cost = response.Cost + spreading };

        // Each sector of K is solved for from the left and from the right.
        double typicalSector = system.SectorSizes.Sum(size => size * size * size) / SectorEntries(system);
        var solver = SolverPlan.For(system, (int)(2 * typicalSector));
        var matrices = result + 2 * Footprint.Of(SectorEntries(system));
        var bySectors = new ForwardPlan(Route.BySectors, solver, solver.Cost + SandwichCost(system), matrices);
        return bySectors.Cost < fromCapsules.Cost && HasSectors(system, solver) && bySectors.Fits ? bySectors : fromCapsules;
    }

    /// <summary>For W as a matrix.</summary>
    private static ForwardPlan ForResponse(BlockSystem system, Footprint reserved)
    {
        var solver = SolverPlan.For(system, system.CapsuleCount);
        var fromCapsules =
            new ForwardPlan(Route.FromCapsules, solver, solver.Cost, reserved + Footprint.Matrix(system.CapsuleCount, system.Size));
        int equivalentColumns = (int)(Costs.InverseShare * system.Size);
        if (!HasSectors(system, solver) || system.Frame.Symmetry != Symmetry.None || system.CapsuleCount <= equivalentColumns)
        {
            return fromCapsules;
        }

        double inverting = SolverPlan.For(system, equivalentColumns).Cost;
        var fromInverse = new ForwardPlan(Route.FromInverse, solver, inverting, fromCapsules.Matrices + Footprint.Square(system.Size));
        return fromInverse.Fits ? fromInverse : fromCapsules;
    }

    /// <summary>Whether the solver has a factor for each sector of the whole system, which open arrays stand outside of.</summary>
    private static bool HasSectors(BlockSystem system, SolverPlan solver) =>
        solver.Method == SolverMethod.Direct && system.Scatterers == system;

    private static double SectorEntries(BlockSystem system) => system.SectorSizes.Sum(size => size * size);

    /// <summary>That of Y M Yᵀ.</summary>
    private static double SandwichCost(BlockSystem system) =>
        Costs.SandwichedEntry * system.Sampling.Entries * (system.CapsuleCount + SectorEntries(system) / system.Size);
}
