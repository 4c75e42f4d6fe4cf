using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>
/// What is not a source is taken as a diffuse field and capsule noise, whose covariance is W K Wᴴ + σI. All pressures here are in the
/// basis where that is a band, so that σ can change freely.
/// </summary>
internal sealed class DiffuseField
{
    /// <summary>The largest σ that is searched, which stands for noise alone.</summary>
    private const double MostSigma = 1e6;

    /// <summary>
    /// The least σ of an estimate that is scanned, as a part of a capsule's mean power. Under it the spheres' expansions grow large and
    /// cancel each other, which beams on a grid cannot follow.
    /// </summary>
    private const double LeastScannedShare = 0.03;

    public DiffuseField(ScatteringModel model, Workers workers)
    {
        Response = new(model, sigma: 0);
        Problem = new InverseProblem(Response, incidentOrder: null).ByBands(workers);
    }

    public RigResponse Response { get; }

    public BandedProblem Problem { get; }

    /// <summary>Overwrites pressures at the capsules with the same in this basis, and returns them.</summary>
    public MatrixView<Complex> FromCapsules(MatrixView<Complex> pressures, Workers workers)
    {
        Problem.Covariance.ToBasis(pressures, workers);
        return pressures;
    }

    /// <summary>The σ under which the pressures are likeliest: the top of the parabola through the best step of the grid.</summary>
    public Background Likeliest(Complex[] pressures)
    {
        var column = Matrices.FromColumn(pressures);
        var best = Problem.Likeliest(column, InverseProblem.LeastPreciseSigma, MostSigma);
        double step = Math.Round(StepOf(best.Sigma));
        double Fall(int side) => best.LogLikelihood - Problem.Explain(column, step + side)?.LogLikelihood ?? double.NaN;

        var (below, above) = (Fall(-1), Fall(1));
        var between = below > 0 && above > 0 ? Problem.Explain(column, step + (below - above) / (2 * (below + above))) : null;
        return between?.LogLikelihood > best.LogLikelihood ? between : best;
    }

    /// <summary>The least-squares estimate Wᴴ (W K Wᴴ + σI)⁻¹ p, as coefficients about each sphere.</summary>
    public Complex[] LeastSquares(Complex[] pressures, Background background, Workers workers) =>
        Problem.Estimate(Matrices.FromColumn(pressures), background.Factor, workers).Data;

    /// <summary>The background against which a new source is looked for: this one, but with no less σ than a scan can follow.</summary>
    public Background Smoothed(Complex[] pressures, Background background)
    {
        double least = LeastScannedShare * Problem.Covariance.MeanEigenvalue;
        var smoother = background.Sigma < least ? Problem.Explain(Matrices.FromColumn(pressures), Math.Round(StepOf(least))) : null;
        return smoother ?? background;
    }

    private static double StepOf(double sigma) => BandedProblem.StepsPerDecade * Math.Log10(sigma);
}
