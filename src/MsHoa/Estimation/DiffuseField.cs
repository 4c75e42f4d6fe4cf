using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>A diffuse field with capsule noise of the relative power σ, as an explanation of some pressures.</summary>
/// <param name="Sigma">σ.</param>
/// <param name="Factor">That of W K Wᴴ + σI. Solving with it whitens.</param>
/// <param name="LogLikelihood">That of the pressures at the best overall level, less a constant.</param>
internal sealed record Background(double Sigma, BidiagonalFactor Factor, double LogLikelihood);

/// <summary>
/// What is not a source is taken as a diffuse field and capsule noise, whose covariance is W K Wᴴ + σI. All pressures here are in the
/// basis where that is tridiagonal, so that σ can change freely.
/// </summary>
internal sealed class DiffuseField
{
    /// <summary>The decades of σ that are searched: from what a Gram matrix can hold, to noise alone.</summary>
    private const double LeastExponent = -10, MostExponent = 6;

    /// <summary>Each round of the search looks this many steps to either side, and the next has steps that much finer.</summary>
    private const int StepsToEachSide = 8, Rounds = 3;

    /// <summary>
    /// The least σ of an estimate that is scanned, as a part of a capsule's mean power. Under it the spheres' expansions grow large and
    /// cancel each other, which beams on a grid cannot follow.
    /// </summary>
    private const double LeastScannedShare = 0.03;

    private readonly RigResponse response;
    private readonly Tridiagonal covariance;

    public DiffuseField(RigResponse response, Workers workers) =>
        (this.response, covariance) = (response, new(response.Covariance(workers), workers));

    public RigResponse Response => response;

    public Complex[] FromCapsules(ReadOnlySpan<Complex> pressures, Workers workers)
    {
        var column = Matrices.FromColumn(pressures);
        covariance.ToBasis(column, workers);
        return column.Data;
    }

    /// <summary>The pressures of a source at each place, in a column each.</summary>
    public MatrixView<Complex> Steering(IEnumerable<Place> places, Workers workers)
    {
        var steering = response.Steering([.. places.Select(place => new PlacedWave(response.Model.Wavenumber, place))], workers);
        covariance.ToBasis(steering, workers);
        return steering;
    }

    /// <summary>The σ under which the pressures are likeliest.</summary>
    public Background Likeliest(Complex[] pressures)
    {
        double centre = (LeastExponent + MostExponent) / 2, step = (MostExponent - centre) / StepsToEachSide;
        for (int round = 0; ; round++, step /= StepsToEachSide)
        {
            // Ties go to the largest σ, which is what silence gets.
            var best = Enumerable.Range(-StepsToEachSide, 2 * StepsToEachSide + 1)
                .Select(steps => Explain(pressures, Math.Pow(10, Math.Clamp(centre - steps * step, LeastExponent, MostExponent))))
                .OfType<Background>()
                .MaxBy(background => background.LogLikelihood)
                ?? throw new ArithmeticException("The rig's diffuse-field covariance is not finite.");
            if (round == Rounds - 1)
            {
                return best;
            }

            centre = Math.Log10(best.Sigma);
        }
    }

    /// <summary>The least-squares estimate Wᴴ (W K Wᴴ + σI)⁻¹ p, as coefficients about each sphere.</summary>
    public Complex[] LeastSquares(Complex[] pressures, Background background, Workers workers)
    {
        var column = Matrices.FromColumn(pressures);
        background.Factor.SolveLower(column.Data);
        background.Factor.SolveUpper(column.Data);
        covariance.FromBasis(column, workers);
        return response.Diffuse(workers).Map.ApplyAdjoint(column, workers).Data;
    }

    /// <summary>The same for a <see cref="SourceScan"/>.</summary>
    public Complex[] ForScan(Complex[] pressures, Background background, Workers workers)
    {
        double sigma = Math.Max(background.Sigma, LeastScannedShare * covariance.MeanEigenvalue);
        return LeastSquares(pressures, Explain(pressures, sigma) ?? background, workers);
    }

    private Background? Explain(Complex[] pressures, double sigma)
    {
        if (covariance.Shifted(sigma) is not { } factor)
        {
            return null;
        }

        Complex[] whitened = [.. pressures];
        factor.SolveLower(whitened);
        return new(sigma, factor, GramInverse.LogLikelihood(pressures.Length, Vectors.SquaredNorm(whitened), factor.LogDeterminant));
    }
}
