namespace MsHoa.Audio.Filters;

/// <summary>
/// The gains that bring an order back to its diffuse-field level where least squares lets it fade. Each rule is continuous in the
/// listener's position, so that a moving listener hears no step.
/// </summary>
internal static class DiffuseEqualizer
{
    /// <summary>
    /// An order whose level never reaches this is not really captured, as for a distant listener, and fades in proportion.
    /// </summary>
    private const double CapturedLevel = 0.6;

    /// <summary>
    /// Below its band an order is mostly noise. Equalising sets in as the level first rises between these parts of its best.
    /// </summary>
    private const double OnsetStart = 0.35, OnsetEnd = 0.65;

    /// <summary>The part of the gain limit that is used, which leaves room for the ripple of a finite filter.</summary>
    private const double Headroom = 0.94;

    /// <summary>The gain at each of some ascending frequencies, from the figures of <see cref="OrderQuality"/> there.</summary>
    public static double[] Gains((double Power, double WorstNoise)[] qualities, FilterOptions options)
    {
        double[] gains = [.. qualities.Select(_ => 1.0)];
        double best = Math.Sqrt(qualities.Max(quality => quality.Power)), target = Math.Min(1, best / CapturedLevel), bestSoFar = 0;
        for (int index = 0; options.Equalize && index < gains.Length; index++)
        {
            double level = Math.Sqrt(qualities[index].Power), allowed = Headroom * options.MaxGain / Math.Sqrt(qualities[index].WorstNoise);
            bestSoFar = Math.Max(bestSoFar, level);
            if (level > 1e-12)
            {
                double onset = 1 - FirGrid.Falling((bestSoFar / best - OnsetStart) / (OnsetEnd - OnsetStart));
                gains[index] += onset * Math.Max(0, Math.Min(target / level, allowed) - 1);
            }
        }

        return gains;
    }
}
