using MsHoa.Dense;

namespace MsHoa.Encoders;

/// <summary><see cref="Regularization.Automatic"/>: maximises the marginal likelihood over a grid of σ, by Fibonacci search.</summary>
internal static class LikeliestSigma
{
    private const double StepsPerDecade = 4;
    private const double Largest = 10;

    public static (double Sigma, IRegularizedInverse Inverse) Find(GramProblem problem, MatrixView<Complex> pressures, Workers workers)
    {
        // Silence is infinitely likely under every σ, and so gets the largest.
        var (normalized, invert) = (pressures.Copy(), problem.TrySweep(workers));
        Vectors.Normalize(normalized.Data);
        double least = GramProblem.LeastUsableSigma(pressures.Rows);
        Dictionary<int, double> known = [];
        double Sigma(int step) => Largest * Math.Pow(10, (1 - step) / StepsPerDecade);
        double Surprise(int step) => known.TryGetValue(step, out double value)
            ? value
            : known[step] = (Sigma(step) < least ? null : invert(Sigma(step)))?.Surprise(normalized, workers) ?? double.PositiveInfinity;

        // The best step lies strictly between start and start + shorter + longer.
        int start = 0;
        for (var (shorter, longer) = (21, 34); shorter < longer; (shorter, longer) = (longer - shorter, shorter))
        {
            start += Surprise(start + longer) < Surprise(start + shorter) ? shorter : 0;
        }

        return (Sigma(start + 1), invert(Sigma(start + 1)) ?? throw new ArithmeticException("The encoder's Gram matrix is not finite."));
    }
}
