using System.Collections.Concurrent;
using MsHoa.Dense;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>A diffuse field with capsule noise of the relative power σ, as an explanation of some pressures.</summary>
/// <param name="Sigma">σ.</param>
/// <param name="Factor">That of T Tᴴ + σI. Solving with it whitens.</param>
/// <param name="LogLikelihood">That of the pressures at the best overall level, less a constant.</param>
internal sealed record Background(double Sigma, BandFactor Factor, double LogLikelihood);

/// <summary>
/// The least-squares problem in the basis where T Tᴴ is a band, so that σ can change freely. Pressures are in that basis unless a
/// method says otherwise.
/// </summary>
internal sealed class BandedProblem(Unknowns unknowns, IForwardMap map, BandForm covariance)
{
    /// <summary>The grid on which σ is searched for.</summary>
    public const int StepsPerDecade = 4;

    /// <summary>
    /// The largest σ of <see cref="Automatic"/>. It is well above the norm of a Gram matrix, and so stands for noise alone.
    /// </summary>
    private const double NoiseAlone = 10;

    /// <summary>Searches come back to the same steps of the grid.</summary>
    private readonly ConcurrentDictionary<int, BandFactor?> factors = new();

    public Unknowns Unknowns => unknowns;

    public IForwardMap Map => map;

    public BandForm Covariance => covariance;

    /// <summary>The σ below which rounding swamps a Gram matrix: 1e-14 of a bound on its norm, which is the trace, about Q / 4π.</summary>
    public static double LeastUsableSigma(int capsules) => 1e-14 * Math.Max(10, capsules / (4 * Math.PI));

    /// <summary>
    /// <see cref="Regularization.Automatic"/>, for pressures at the capsules: the likeliest σ, and the estimates with it.
    /// </summary>
    public (double Sigma, MatrixView<Complex> Coefficients) Automatic(MatrixView<Complex> atCapsules, Workers workers)
    {
        var pressures = atCapsules.Copy();
        covariance.ToBasis(pressures, workers);
        var normalized = pressures.Copy();
        Vectors.Normalize(normalized.Data);
        var background = Likeliest(normalized, LeastUsableSigma(pressures.Rows), NoiseAlone);
        return (background.Sigma, Estimate(pressures, background.Factor, workers));
    }

    /// <summary>The likeliest step of the grid: the best decade, and then the best within ever shorter strides of it.</summary>
    public Background Likeliest(MatrixView<Complex> pressures, double leastSigma, double mostSigma)
    {
        int least = (int)Math.Ceiling(StepsPerDecade * Math.Log10(leastSigma));
        int most = (int)Math.Round(StepsPerDecade * Math.Log10(mostSigma));

        // Silence is infinitely likely under every σ. Ties go to the first, which is the largest.
        int Best(IEnumerable<int> steps) => steps.Where(step => step >= least && step <= most)
            .MaxBy(step => Explain(pressures, step)?.LogLikelihood ?? double.NegativeInfinity);

        int best = Best(Enumerable.Range(0, 1 + (most - least) / StepsPerDecade).Select(decades => most - decades * StepsPerDecade));
        for (int stride = StepsPerDecade / 2; stride > 0; stride /= 2)
        {
            best = Best([best + stride, best, best - stride]);
        }

        return Explain(pressures, best) ?? throw new ArithmeticException("The covariance of the capsules is not finite.");
    }

    /// <summary>
    /// The background at a step of the grid, or between two. Null if rounding leaves its covariance C indefinite. For Q Gaussian pressures
    /// the log likelihood is −Q ln(pᴴC⁻¹p) − ln det C.
    /// </summary>
    public Background? Explain(MatrixView<Complex> pressures, double step)
    {
        double sigma = Math.Pow(10, step / StepsPerDecade);
        var factor = double.IsInteger(step) ? factors.GetOrAdd((int)step, _ => covariance.Shifted(sigma)) : covariance.Shifted(sigma);
        if (factor is null)
        {
            return null;
        }

        var whitened = pressures.Copy();
        factor.SolveLower(whitened);
        return new(sigma, factor, -pressures.Rows * Math.Log(Vectors.SquaredNorm(whitened.Data)) - factor.LogDeterminant);
    }

    /// <summary>Tᴴ (T Tᴴ + σI)⁻¹ · pressures, for the factor of some σ.</summary>
    public MatrixView<Complex> Estimate(MatrixView<Complex> pressures, BandFactor factor, Workers workers)
    {
        var weights = pressures.Copy();
        factor.Solve(weights);
        covariance.FromBasis(weights, workers);
        return map.ApplyAdjoint(weights, workers);
    }
}
