namespace MsHoa.Audio.Filters;

/// <summary>
/// The gains that bring an order back to its diffuse-field level where least squares lets it fade. Each rule is continuous in the
/// listener's position, so that a moving listener hears no step.
/// </summary>
internal static class DiffuseEqualizer
{
    /// <summary>An order whose level never reaches this is not really captured, and fades in proportion.</summary>
    private const double CapturedLevel = 0.6;

    /// <summary>
    /// Below its band an order is mostly noise. Equalising sets in as the level first rises between these parts of its best.
    /// </summary>
    private const double OnsetStart = 0.35, OnsetEnd = 0.65;

    /// <summary>The same for a rest, in which the noise is a far larger part.</summary>
    private const double RestOnsetStart = 0.9, RestOnsetEnd = 0.99;

    /// <summary>The part of the gain limit that equalising may use, which leaves room for the ripple of a finite filter.</summary>
    private const double Headroom = 0.94;

    /// <summary>The same for weights that are at the limit by themselves. It saves rounds of correcting the usual ripple.</summary>
    private const double FilterHeadroom = 0.98;

    /// <summary>
    /// Order 1 integrates, and no filter of finite length can follow that to 0 Hz. At full weight its first bin leaves 2 dB of ripple over
    /// the next two octaves; at this weight, under 1 dB.
    /// </summary>
    private const double FirstBinOfOrderOne = 0.75;

    /// <summary>Fills in the gain of an ideal filter at each of some ascending frequencies, from one order's quality there.</summary>
    public static void Fill(ReadOnlySpan<OrderQuality> qualities, FilterOptions options, Span<double> gains)
    {
        double best = 0, bestSoFar = 0;
        foreach (var quality in qualities)
        {
            best = Math.Max(best, Math.Sqrt(quality.Power));
        }

        gains.Fill(1);
        var (start, end) = options.IsForRest ? (RestOnsetStart, RestOnsetEnd) : (OnsetStart, OnsetEnd);
        double target = Math.Min(1, best / CapturedLevel), limit = Headroom * options.MaxGain;
        for (int index = 0; options.Equalize && index < qualities.Length; index++)
        {
            double level = Math.Sqrt(qualities[index].Power), allowed = limit / Math.Sqrt(qualities[index].WorstNoise);
            bestSoFar = Math.Max(bestSoFar, level);
            if (level > 1e-12)
            {
                double onset = 1 - FirGrid.Falling((bestSoFar / best - start) / (end - start));
                gains[index] += onset * Math.Max(0, Math.Min(target / level, allowed) - 1);
            }
        }
    }

    /// <summary>The same for a filter of finite length, whose first two frequencies are its first two bins.</summary>
    public static void FillForFilter(int order, ReadOnlySpan<OrderQuality> qualities, FilterOptions options, Span<double> gains)
    {
        Fill(qualities, options, gains);
        double limit = FilterHeadroom * options.MaxGain;
        for (int index = 0; index < qualities.Length; index++)
        {
            gains[index] = Math.Min(gains[index], limit / Math.Sqrt(qualities[index].WorstNoise));
        }

        gains[1] *= order == 1 ? FirstBinOfOrderOne : 1;
    }
}
