using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Solves on the ranks of the pairs' couplings instead of the spheres' coefficients. With weights w, the system is I − G (w (S|R) w) E, for
/// G = g / w and E = e / w. Its middle is F P Fᵀ: each sphere's block of F holds its factor of every <see cref="PairCoupling"/>, and P
/// swaps the two ends of each link. By Woodbury's identity the inverse is I + G F (P − Fᵀ E G F)⁻¹ Fᵀ E.
/// </summary>
internal sealed class LowRankSolver : IReciprocalSolver
{
    /// <summary>
    /// The singular values that are dropped, over the goal for the residual: this much for each degree that every sphere scatters
    /// strongly, within these limits. The more degrees there are, the smaller the part of a field that any one link carries. They are
    /// set so that the random rigs of LowRankSolverTests stay within half of the tolerance.
    /// </summary>
    private const double DroppedPerDegree = 0.25, LeastDropped = 0.4, MostDropped = 4;

    /// <summary>Where resonance amplifies what was dropped past the goal, the tolerance is cut by this factor.</summary>
    private const double Tightening = 0.1;

    /// <summary>Under this tolerance only rounding is dropped, so the residual is as small as that of any direct solver.</summary>
    private const double Rounding = 1e-16;

    private readonly BlockSystem system;

    /// <summary>G and E, by sphere and degree.</summary>
    private readonly Complex[][] gain, emission;
    private readonly LinkedSector[] sectors;

    private LowRankSolver(BlockSystem system, double tolerance, Workers workers)
    {
        double[][] weights = [.. system.Spheres.Select((_, sphere) => Weights(system, sphere))];
        Complex[][] Weighted(Func<SphereResponse, Complex[]> byDegree) =>
            [.. system.Spheres.Zip(weights, (sphere, own) => byDegree(sphere).Zip(own, (value, weight) => value / weight).ToArray())];
        (this.system, gain, emission) = (system, Weighted(sphere => sphere.ScaledGain), Weighted(sphere => sphere.ScaledEmission));

        var pairs = Couple(system, weights, tolerance, workers);
        var scattering = TimesEmission(gain);
        sectors = [.. system.Sectors.Select((_, sector) => new LinkedSector(system, sector, pairs, scattering, workers))];
        Convergence = new(Solver.LowRank, 0, system.TestResidual(this, workers));
    }

    public Convergence Convergence { get; }

    /// <summary>
    /// The solver whose residual meets the goal, if rounding lets it. No array may be open, and the frame is not that of a line.
    /// </summary>
    public static LowRankSolver Of(BlockSystem system, Workers workers)
    {
        for (double tolerance = FirstTolerance(system); ; tolerance *= Tightening)
        {
            var solver = new LowRankSolver(system, tolerance, workers);
            if (solver.Convergence.Residual <= system.ResidualGoal || tolerance < Rounding)
            {
                return solver;
            }
        }
    }

    /// <summary>The largest singular value that is dropped, unless the residual then calls for less.</summary>
    public static double FirstTolerance(BlockSystem system)
    {
        double leastKa = system.Basis.Wavenumber.Value * system.Frame.Rig.Arrays.Min(array => array.Radius);
        double strongDegrees = Math.Min(leastKa, system.Basis.Orders.Min());
        return Math.Clamp(DroppedPerDegree * strongDegrees, LeastDropped, MostDropped) * system.ResidualGoal;
    }

    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        var (before, after) = transposed ? (gain, emission) : (emission, gain);
        foreach (var sector in sectors)
        {
            sector.AddReceived(after, sector.Network.Entering(sector.Sent(before, columns, workers), workers), columns, workers);
        }

        return Convergence;
    }

    /// <summary>The identity in the inverse gives each sphere's own covariance, and the links give the rest.</summary>
    public RealCovariance DiffuseCovariance(Workers workers)
    {
        var lower = system.Sampling.CovarianceAlone(workers);
        var taps = Array.ConvertAll(sectors, sector => sector.Taps(system.Sampling, gain, workers));
        foreach (var (sector, own) in sectors.Zip(taps))
        {
            sector.Network.AddMutualResponse(own, lower, workers);
        }

        var sending = TimesEmission([.. system.Spheres.Select(sphere => sphere.Gain)]);
        return new(new TappedMap(system, sectors, taps, sending), lower);
    }

    /// <summary>
    /// The larger of g and e for each degree, brought to one size by ka. Their geometric mean would vanish with e, and so drop a degree
    /// that scatters nothing but that the capsules hear.
    /// </summary>
    private static double[] Weights(BlockSystem system, int sphere)
    {
        var (response, ka) = (system.Spheres[sphere], system.Basis.Wavenumber.Value * system.Frame.Rig.Arrays[sphere].Radius);
        double balance = Math.Max(1, ka);
        return [.. response.ScaledGain.Zip(response.ScaledEmission, (g, e) => Math.Max(g.Magnitude * balance, e.Magnitude / balance))];
    }

    private static PairCoupling?[][] Couple(BlockSystem system, double[][] weights, double tolerance, Workers workers)
    {
        var pairs = Array.ConvertAll(weights, _ => new PairCoupling?[weights.Length]);
        workers.Each(pairs.Length * pairs.Length, job =>
        {
            var (target, source) = Math.DivRem(job, pairs.Length);
            if (source < target)
            {
                pairs[target][source] = pairs[source][target] = new(system, target, source, weights, tolerance);
            }
        });
        return pairs;
    }

    private Complex[][] TimesEmission(Complex[][] bySphereAndDegree) =>
        [.. bySphereAndDegree.Zip(emission, (own, emitted) => own.Zip(emitted, Complex.Multiply).ToArray())];
}
