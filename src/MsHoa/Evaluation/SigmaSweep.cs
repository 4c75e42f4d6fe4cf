using MsHoa.Dense;
using MsHoa.Encoders;

namespace MsHoa.Evaluation;

/// <summary>
/// The estimates of one recording under many σ, from one band form. The Gram matrix rounds a small σ away, so where T itself is at hand,
/// the estimates are refined against it, all together.
/// </summary>
internal static class SigmaSweep
{
    /// <summary>An estimate is done when a step changes it by no more than this part, which must happen within so many steps.</summary>
    private const double Settled = 1e-5;
    private const int MostSteps = 8;

    /// <summary>An estimate for each σ; null for one that is too small for this way.</summary>
    public static SoundFieldEstimate?[] Run(BandedProblem problem, Complex[] pressures, double[] sigmas, bool canRefine, Workers workers)
    {
        var (map, covariance) = (problem.Map, problem.Covariance);
        var factors = new BandFactor?[sigmas.Length];
        workers.Each(sigmas.Length, index => factors[index] = sigmas[index] > 0 ? covariance.Shifted(sigmas[index]) : null);
        var recording = new MatrixView<Complex>([.. sigmas.SelectMany(_ => pressures)], pressures.Length, sigmas.Length);

        // An area needs few digits, so without refinement the Gram matrix serves for as long as it holds σ at all.
        double leastSigma = canRefine ? InverseProblem.LeastPreciseSigma : BandedProblem.LeastUsableSigma(pressures.Length);
        bool[] isDone = [.. sigmas.Select(sigma => sigma >= leastSigma)];
        bool IsOpen(int index) => !isDone[index] && factors[index] is not null;

        var weights = Solve(covariance, factors, recording.Copy(), workers);
        var coefficients = map.ApplyAdjoint(weights, workers);
        for (int step = 0; canRefine && step < MostSteps && Enumerable.Range(0, sigmas.Length).Any(IsOpen); step++)
        {
            var residuals = recording.Copy();
            Vectors.AddScaled(-1, map.Apply(coefficients, workers).AsSpan(), residuals.AsSpan());
            workers.Serial.Each(sigmas.Length, index => Vectors.AddScaled(-sigmas[index], weights.Column(index), residuals.Column(index)));

            var corrections = Solve(covariance, factors, residuals, workers);
            var changes = map.ApplyAdjoint(corrections, workers);
            Vectors.AddScaled(1, corrections.AsSpan(), weights.AsSpan());
            Vectors.AddScaled(1, changes.AsSpan(), coefficients.AsSpan());
            isDone = [.. sigmas.Select((sigma, index) =>
                sigma >= leastSigma || Vectors.Norm(changes.Column(index)) <= Settled * Vectors.Norm(coefficients.Column(index)))];
        }

        return [.. sigmas.Select((sigma, index) => isDone[index] && factors[index] is not null
            ? new SoundFieldEstimate(problem.Unknowns.Basis, [.. coefficients.Column(index)], sigma)
            : null)];
    }

    /// <summary>Overwrites each column with (T Tᴴ + σI)⁻¹ times it, for its own σ, and returns them.</summary>
    private static MatrixView<Complex> Solve(BandForm covariance, BandFactor?[] factors, MatrixView<Complex> sides, Workers workers)
    {
        covariance.ToBasis(sides, workers);
        workers.Each(factors.Length, index => factors[index]?.Solve(sides.ColumnRange(index, 1)));
        covariance.FromBasis(sides, workers);
        return sides;
    }
}
