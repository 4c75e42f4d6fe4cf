using MsHoa.Fields;

namespace MsHoa.Scattering;

/// <summary>
/// Makes a covariance of the capsules, by the cheapest route whose error a caller's σ allows; see <see cref="Reciprocity"/>.
/// </summary>
internal sealed class CovarianceJob
{
    /// <summary>Down to this error it pays to keep higher ranks, so that the covariance can come from reciprocity.</summary>
    private const double LeastGoal = 1e-9;

    /// <summary>An error may be this many times what is allowed before the work is done again.</summary>
    private const double Slack = 2;

    /// <summary>The cost from which a job does no more than the model's tolerance needs: a second or two.</summary>
    private const double LongJob = 2e11;

    /// <summary>
    /// The order rule's tolerance for the degrees that scatter: so many times the model's, and the error that is allowed. It can be large,
    /// since it is a part of the scattered wave alone, and the rig stays lossless. On eight rigs of 30 to 64 spheres that it was not tuned
    /// on, the encoder erred by at most three quarters of the model's tolerance.
    /// </summary>
    private const double ScatteringPerTolerance = 4, ScatteringPerError = 800;

    private readonly double sigma;
    private readonly bool mayLoosen;

    public CovarianceJob(BlockSystem system, double sigma, bool mayLoosen)
    {
        (this.sigma, this.mayLoosen) = (sigma, mayLoosen);
        System = Tightened(system, Reciprocity.AllowedError(system, sigma, leastEigenvalue: null));
    }

    /// <summary>The system as closely as it is solved.</summary>
    public BlockSystem System { get; }

    /// <summary>How <see cref="Diffuse"/> starts.</summary>
    public ForwardPlan Plan => FirstAttempt().Plan;

    /// <summary>W with the whole of W K Wᴴ.</summary>
    public CapsuleCovariance Diffuse(Workers workers) => Checked(FirstAttempt(), workers);

    /// <summary>T_F T_Fᴴ for an expansion about the origin, where the structure gives it faster than T_F does; else null.</summary>
    public CapsuleCovariance? Truncated(WaveBasis incident, Footprint reserved, Workers workers)
    {
        double safeError = Reciprocity.AllowedError(System, sigma, leastEigenvalue: sigma);
        var tail = safeError > 0 ? IncidentTail.Of(System, incident.Orders[0], safeError) : null;
        if (CovariancePlans.ForCapsuleGram(System, incident.Count, tail, safeError, reserved) is not { } plan)
        {
            return null;
        }

        var problem = new ForwardProblem(System, plan, workers);
        return plan.Route == Route.ByReciprocity && tail is not null ? problem.GramByTail(incident, tail) : problem.GramBySectors(incident);
    }

    private static BlockSystem Tightened(BlockSystem system, double allowedError) =>
        allowedError >= LeastGoal && allowedError < system.ResidualGoal ? system.With(allowedError) : system;

    private Attempt FirstAttempt()
    {
        var exact = AttemptOn(System, leastEigenvalue: null);
        bool isWorthIt = mayLoosen && exact.Plan.Cost > LongJob && System.Spheres.Length > 1 && System.Options.MayLoosen;
        var loose = isWorthIt ? WithListeners(System) : null;
        return loose?.Plan.Cost < exact.Plan.Cost ? loose : exact;
    }

    /// <summary>
    /// Spheres that shield each other's capsules have a weaker direction than any has alone, so where low ranks rely on the guess, it is
    /// checked. The factor that this takes is kept for the caller.
    /// </summary>
    private CapsuleCovariance Checked(Attempt attempt, Workers workers)
    {
        var (system, plan) = attempt;
        bool IsCloseEnough(double leastEigenvalue) =>
            system.ResidualGoal <= Slack * Reciprocity.AllowedError(system, sigma, leastEigenvalue);

        var covariance = new ForwardProblem(system, plan, workers).DiffuseCovariance();
        if (plan is { Route: Route.ByReciprocity, Solver.Method: SolverMethod.LowRank } && !IsCloseEnough(sigma))
        {
            double least = Math.Max(sigma, covariance.Gram.LeastEigenvalue(sigma, workers));
            if (!IsCloseEnough(least))
            {
                return Checked(AttemptOn(system, least), workers);
            }
        }

        covariance.Gram.Mirror();
        return covariance;
    }

    /// <summary>
    /// The system in which the degrees that scatter too little to matter only listen. Null where it must be solved in full.
    /// </summary>
    private Attempt? WithListeners(BlockSystem system)
    {
        var (options, orders) = (system.Options with { SolverTolerance = system.Options.Tolerance }, system.Basis.Orders);
        var loose = new BlockSystem(system.Frame, system.Basis.Wavenumber, orders, options);
        double allowed = Reciprocity.AllowedError(loose, sigma, leastEigenvalue: sigma);
        if (allowed == 0)
        {
            return null;
        }

        double tolerance = Math.Min(ScatteringPerTolerance * options.Tolerance, ScatteringPerError * allowed);
        int[] scattering = new OrderSelection(system.Frame.Rig, system.Basis.Wavenumber, options).ForScattering(orders, tolerance);
        return scattering.SequenceEqual(orders) ? null : AttemptOn(loose.With(loose.ResidualGoal, scattering), leastEigenvalue: sigma);
    }

    /// <summary>Room is left for the copy that every user of the covariance makes.</summary>
    private Attempt AttemptOn(BlockSystem system, double? leastEigenvalue)
    {
        double allowed = Reciprocity.AllowedError(system, sigma, leastEigenvalue);
        system = Tightened(system, allowed);
        return new(system, CovariancePlans.ForDiffuseCovariance(system, allowed, reserved: Footprint.Square(system.CapsuleCount)));
    }

    /// <summary>The system as closely as it is solved, and the plan for its covariance.</summary>
    private sealed record Attempt(BlockSystem System, ForwardPlan Plan);
}
