namespace MsHoa.Scattering;

/// <summary>
/// The <see cref="ForwardPlan"/> for a covariance of the capsules: that of a diffuse field, or of one incident expansion.
/// </summary>
internal static class CovariancePlans
{
    /// <summary>About the columns that an encoder is then solved for: the channels of a listener.</summary>
    private const int ListenerColumns = 25;

    /// <summary>
    /// For T_F T_Fᴴ without T_F: by sectors, or by reciprocity if a tail is given. Null unless one of them, with its factor, beats T_F with
    /// the smaller of its Gram matrices.
    /// </summary>
    public static ForwardPlan? ForCapsuleGram(
        BlockSystem system, int incidentCount, IncidentTail? tail, double allowedError, Footprint reserved)
    {
        double capsules = system.CapsuleCount, smaller = Math.Min(capsules, incidentCount), larger = Math.Max(capsules, incidentCount);
        var forward = ForwardPlan.ForOperator(system, incidentCount, reserved);
        double byOperator = forward.Cost + Costs.Gram(smaller, larger) + Costs.Cholesky(smaller);
        ForwardPlan?[] plans = [ForGramBySectors(system, incidentCount, reserved), ForGramByTail(system, tail, allowedError, reserved)];
        double WithFactor(ForwardPlan plan) => plan.Cost + plan.FactoringCost(capsules);
        return plans.OfType<ForwardPlan>().Where(plan => plan.Fits && WithFactor(plan) <= byOperator).MinBy(WithFactor);
    }

    /// <summary>For W K Wᴴ, with the error that <see cref="Reciprocity"/> allows.</summary>
    public static ForwardPlan ForDiffuseCovariance(BlockSystem system, double allowedError, Footprint reserved)
    {
        var product = ForCovarianceAsProduct(system, reserved + Footprint.Square(system.CapsuleCount));
        var solvers = allowedError > 0 && system.Spheres.Length > 1 ? SolverPlan.Factored(system.Scatterers!, ListenerColumns) : [];
        bool mayCompress = system.ResidualGoal <= allowedError && system.Scatterers == system;
        return solvers.Where(solver => solver.Method == SolverMethod.Direct || mayCompress)
            .Select(solver => ForCovarianceByReciprocity(system, solver, reserved))
            .Where(plan => plan.Fits && (plan.Cost < product.Cost || !product.Fits))
            .MinBy(plan => plan.Cost) ?? product;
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
        return system.Frame.HoldsOrigin && ForwardPlan.HasSectors(system, solver)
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

    private static ForwardPlan ForCovarianceByReciprocity(BlockSystem system, SolverPlan solver, Footprint reserved)
    {
        // The covariance is real. By harmonics, each sector has a complex matrix to solve and a real one for its result.
        var result = reserved + 0.5 * Footprint.Square(system.CapsuleCount);
        int capsules = system.CapsuleCount;
        var (cost, own) = (solver.Method, system.Scatterers) switch
        {
            (SolverMethod.LowRank, _) => (system.LinkCosts.Responding, 0.5 * Footprint.Square(capsules)),
            (_, { } some) when some != system =>
                (some.SectorSizes.Sum(size => Costs.RealForm(size, capsules, blocks: 1)), 3 * Footprint.Matrix(some.Size, capsules)),
            _ when IsReciprocalByCapsules(system) => (FormOfCapsulesCost(system), Footprint.Matrix(system.SectorSizes.Max(), capsules)),
            _ => (FormOfHarmonicsCost(system), 1.5 * Footprint.Of(SectorEntries(system))),
        };
        return new(Route.ByReciprocity, solver, solver.Cost + cost, result + own);
    }

    private static double FormOfCapsulesCost(BlockSystem system) =>
        system.SectorSizes.Sum(size => Costs.RealForm(size, system.CapsuleCount, blocks: system.Spheres.Length));

    private static double FormOfHarmonicsCost(BlockSystem system) =>
        system.SectorSizes.Sum(size => Costs.RealForm(size, (int)size, blocks: (int)size)) + SandwichCost(system);

    private static ForwardPlan ForCovarianceAsProduct(BlockSystem system, Footprint result)
    {
        var response = ForwardPlan.ForResponse(system, result + Footprint.Matrix(system.CapsuleCount, system.Size));
        double spreading = SolverPlan.TranslationCost(system, system.CapsuleCount) + Costs.Gram(system.CapsuleCount, system.Size);
        var fromCapsules = response with { Cost = response.Cost + spreading };

        // Each sector of K is solved for from the left and from the right.
        double typicalSector = system.SectorSizes.Sum(size => size * size * size) / SectorEntries(system);
        var solver = SolverPlan.For(system, (int)(2 * typicalSector));
        var matrices = result + 2 * Footprint.Of(SectorEntries(system));
        var bySectors = new ForwardPlan(Route.BySectors, solver, solver.Cost + SandwichCost(system), matrices);
        bool pays = bySectors.Cost < fromCapsules.Cost && bySectors.Fits;
        return pays && ForwardPlan.HasSectors(system, solver) ? bySectors : fromCapsules;
    }

    private static double SectorEntries(BlockSystem system) => system.SectorSizes.Sum(size => size * size);

    /// <summary>That of Y M Yᵀ.</summary>
    private static double SandwichCost(BlockSystem system) =>
        Costs.SandwichedEntry * system.Sampling.Entries * (system.CapsuleCount + SectorEntries(system) / system.Size);
}
