using MsHoa.Dense;

namespace MsHoa.Encoders;

/// <summary><see cref="Regularization.Automatic"/>: maximises the marginal likelihood over a grid of σ, by Fibonacci search.</summary>
internal static class LikeliestSigma
{
    private const double StepsPerDecade = 4;

    /// <summary>The σ of step 1. It is well above the norm of a Gram matrix, so it stands for a recording of noise alone.</summary>
    private const double Largest = 10;

    /// <summary>Two Fibonacci numbers whose sum, in steps, spans the decades from there to what rounding allows.</summary>
    private const int FirstShorter = 21, FirstLonger = 34;

    public static (double Sigma, IRegularizedInverse Inverse) Find(GramProblem problem, MatrixView<Complex> pressures, Workers workers)
    {
        // Silence is infinitely likely under every σ, and so gets the largest.
        var normalized = pressures.Copy();
        Vectors.Normalize(normalized.Data);

        var invert = problem.TrySweep(workers);
        double least = GramProblem.LeastUsableSigma(pressures.Rows);
        Dictionary<int, double> known = [];
        double LogLikelihood(int step)
        {
            if (!known.TryGetValue(step, out double value))
            {
                var inverse = Sigma(step) < least ? null : invert(Sigma(step));
                known[step] = value = inverse?.LogLikelihood(normalized, workers) ?? double.NegativeInfinity;
            }

            return value;
        }

        // The best step lies strictly between start and start + shorter + longer.
        int start = 0;
        for (var (shorter, longer) = (FirstShorter, FirstLonger); shorter < longer; (shorter, longer) = (longer - shorter, shorter))
        {
            start += LogLikelihood(start + longer) > LogLikelihood(start + shorter) ? shorter : 0;
        }

        double best = Sigma(start + 1);
        return (best, invert(best) ?? throw new ArithmeticException("The encoder's Gram matrix is not finite."));
    }

    private static double Sigma(int step) => Largest * Math.Pow(10, (1 - step) / StepsPerDecade);
}
