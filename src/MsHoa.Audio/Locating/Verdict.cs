namespace MsHoa.Audio.Locating;

/// <summary>
/// Tells the sources of a passage from a crowd or a diffuse field. There each place gains nearly what the one before did, and its tiles
/// point all around it. Sources end with a gap in the gains, or their tiles point right at them.
/// </summary>
internal static class Verdict
{
    /// <summary>The prominence that a source needs. Reverberation reached 5 in simulated rooms, and the weakest player had 8.</summary>
    public const double LeastProminence = 6;

    /// <summary>The factor by which the gain drops at a gap. In a crowd it is about 1.4.</summary>
    private const double Gap = 2.5;

    /// <summary>Concentrations: that of a diffuse field at most, and that which needs no gap.</summary>
    private const double Diffuse = 0.6, Sharp = 0.88;

    /// <summary>
    /// If the strongest is less concentrated than this, a gap after more places than that only shows that the tiles ran out.
    /// </summary>
    private const double Blurred = 0.8, MostBlurred = 4;

    /// <summary>From findings in the order of the search, with the most that any place left over gains. Echoes are kept, as such.</summary>
    public static List<Finding> Sources(List<Finding> found, double leftOver)
    {
        bool isBlurred = found is [{ Concentration: < Blurred }, ..];
        bool IsBeforeGap(int index) => found[index] is { IsEcho: false, Prominence: > LeastProminence } own
            && own.Gain > Gap * (index + 1 < found.Count ? found[index + 1].Gain : leftOver);
        int count = Enumerable.Range(1, found.Count).LastOrDefault(count => IsBeforeGap(count - 1) && (!isBlurred || count <= MostBlurred));
        bool IsSource(Finding own, int index) => own.Concentration > (index < count ? Diffuse : isBlurred ? 1 : Sharp);
        return [.. found.Where((own, index) => own.IsEcho || IsSource(own, index))];
    }
}
