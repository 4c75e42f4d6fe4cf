namespace MsHoa.Audio.Motion;

/// <summary>A stretch of time in which a listener is outside the sweet spot: the sound there is accurate to less than 2 kHz.</summary>
/// <param name="Start">Seconds.</param>
/// <param name="End">Seconds.</param>
/// <param name="AccurateUpTo">The hertz up to which the pressure's error is at most −10 dB, at the worst point.</param>
public readonly record struct Excursion(double Start, double End, double AccurateUpTo)
{
    internal const double LeastBand = 2000;
}

/// <summary>Collects the excursions of a path, in order.</summary>
internal sealed class Excursions
{
    private readonly List<Excursion> found = [];

    public IReadOnlyList<Excursion> All => found;

    /// <summary>Takes the next part of the path, with the hertz up to which it is accurate.</summary>
    public void Note(double start, double end, double band)
    {
        if (band >= Excursion.LeastBand)
        {
            return;
        }

        if (found is [.., var last] && last.End == start)
        {
            found[^1] = new(last.Start, end, Math.Min(last.AccurateUpTo, band));
        }
        else
        {
            found.Add(new(start, end, band));
        }
    }
}
