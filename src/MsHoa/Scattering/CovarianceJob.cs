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

    private readonly double sigma, guessedError, safeError;

    public CovarianceJob(BlockSystem system, double sigma)
    {
        this.sigma = sigma;
        guessedError = Reciprocity.AllowedError(system, sigma, leastEigenvalue: null);
        safeError = Reciprocity.AllowedError(system, sigma, leastEigenvalue: sigma);
        System = Tightened(system, guessedError);
    }

    /// <summary>The system as closely as it is solved.</summary>
    public BlockSystem System { get; }

    /// <summary>How <see cref="Diffuse"/> starts.</summary>
    public ForwardPlan Plan => PlanFor(System, guessedError);

    /// <summary>
    /// W with the whole of W K Wᴴ. Spheres that shield each other's capsules have a weaker direction than any has alone, so where low
    /// ranks rely on the guess, it is checked.
    /// </summary>
    public CapsuleCovariance Diffuse(Workers workers)
    {
        for (var (system, allowed) = (System, guessedError); ; system = Tightened(system, allowed))
        {
            var plan = PlanFor(system, allowed);
            var covariance = new ForwardProblem(system, plan, workers).DiffuseCovariance();
            if (plan is { Route: Route.ByReciprocity, Solver.Method: SolverMethod.LowRank } && system.ResidualGoal > Slack * safeError)
            {
                allowed = Reciprocity.AllowedError(system, sigma, Math.Max(sigma, covariance.Gram.LeastEigenvalue(sigma, workers)));
                if (system.ResidualGoal > Slack * allowed)
                {
                    continue;
                }
            }

            covariance.Gram.Mirror();
            return covariance;
        }
    }

    /// <summary>T_F T_Fᴴ for an expansion about the origin, where the structure gives it faster than T_F does; else null.</summary>
    public CapsuleCovariance? Truncated(WaveBasis incident, Footprint reserved, Workers workers)
    {
        var tail = safeError > 0 ? IncidentTail.Of(System, incident.Orders[0], safeError) : null;
        if (CovariancePlans.ForCapsuleGram(System, incident.Count, tail, safeError, reserved) is not { } plan)
        {
            return null;
        }

        var problem = new ForwardProblem(System, plan, workers);
        return plan.Route == Route.ByReciprocity && tail is not null ? problem.GramByTail(incident, tail) : problem.GramBySectors(incident);
    }

    private static BlockSystem Tightened(BlockSystem system, double allowedError) =>
        allowedError >= LeastGoal ? system.Within(allowedError) : system;

    /// <summary>Room is left for the copy that every user of the covariance makes.</summary>
    private static ForwardPlan PlanFor(BlockSystem system, double allowedError) =>
        CovariancePlans.ForDiffuseCovariance(system, allowedError, reserved: Footprint.Square(system.CapsuleCount));
}
