using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;

namespace MsHoa.Cli.Output;

/// <summary>Tells where a listener is outside the sweet spot.</summary>
internal static class SweetSpotWarnings
{
    private const int MostListed = 8;
    public const string Advice = " To walk farther, encode with --method sources.";

    public static string[] For(FilterSet filters, string advice = Advice) => filters.AccurateUpTo is < Excursion.LeastBand and var band
        ? [$"The listener at {filters.Options.Listener} is outside the sweet spot. The sound is accurate only up to {band:F0} Hz.{advice}"]
        : [];

    public static string[] For(IReadOnlyList<Excursion> excursions, string advice)
    {
        string times =
            string.Join(", ", excursions.Take(MostListed).Select(excursion => $"from {excursion.Start:F2} to {excursion.End:F2} s"));
        string more = excursions.Count > MostListed ? $", and {excursions.Count - MostListed} more times" : "";
        return excursions.Count == 0 ? [] :
        [
            $"The path is outside the sweet spot {times}{more}. "
                + $"At worst the sound is accurate only up to {excursions.Min(excursion => excursion.AccurateUpTo):F0} Hz.{advice}",
        ];
    }
}
