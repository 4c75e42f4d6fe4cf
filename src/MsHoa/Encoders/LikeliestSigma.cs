using MsHoa.Dense;

namespace MsHoa.Encoders;

/// <summary><see cref="Regularization.Automatic"/>: maximises the marginal likelihood over a grid of σ, by Fibonacci search.</summary>
internal static class LikeliestSigma
{
    private const double StepsPerDecade = 4;
    private const double Largest = 10;

    public static double Find(GramProblem problem, MatrixView<Complex> pressures, Workers workers)
    {
        var normalized = pressures.Copy();
        if (Vectors.Normalize(normalized.Data) == 0)
        {
            return Largest;
        }

        double least = GramProblem.LeastUsableSigma(pressures.Rows);
        Dictionary<int, double> known = [];
        double Sigma(int step) => Largest * Math.Pow(10, (1 - step) / StepsPerDecade);
        double Surprise(int step) => known.TryGetValue(step, out double value)
            ? value
            : known[step] = (Sigma(step) < least ? null : problem.TryInvert(Sigma(step), workers))?.Surprise(normalized, workers) ?? double.PositiveInfinity;

        // The best step lies strictly between start and start + shorter + longer.
        int start = 0;
        for (var (shorter, longer) = (21, 34); shorter < longer; (shorter, longer) = (longer - shorter, shorter))
        {
            start += Surprise(start + longer) < Surprise(start + shorter) ? shorter : 0;
        }

        return Sigma(start + 1);
    }
}
