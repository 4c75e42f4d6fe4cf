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
    public Footprint Memory => Solver.Memory + Matrices;

    public bool Fits => MemoryBudget.Fits(Memory);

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

    /// <summary>For W as a matrix.</summary>
    public static ForwardPlan ForResponse(BlockSystem system, Footprint reserved)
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

    /// <summary>
    /// Whether the solver has a factor for each sector of the whole system, which rows that only listen stand outside of.
    /// </summary>
    public static bool HasSectors(BlockSystem system, SolverPlan solver) =>
        solver.Method == SolverMethod.Direct && system.Scatterers == system;
}
