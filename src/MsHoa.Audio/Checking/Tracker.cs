using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>What two spheres have in common for half a second.</summary>
/// <param name="Time">The frame at its middle, on the reference's clock.</param>
/// <param name="Lag">The frames by which the other sphere was read later.</param>
/// <param name="Paths">
/// Their correlation around that lag. It has a peak for each way that sound takes to both, and stays while the sources do.
/// </param>
/// <param name="Deviations">By how much its highest peak stands out from chance.</param>
/// <param name="Power">The lesser of the two spheres' powers.</param>
internal sealed record Probe(long Time, long Lag, Correlation Paths, double Deviations, double Power)
{
    /// <summary>The deviations that the highest peak of unrelated sounds usually has, and those that it does not reach.</summary>
    public const double UsualChance = 5, LeastDeviations = 8;

    /// <summary>Those at which its paths match others by more than chance, at some lag.</summary>
    public const double LeastMatch = 6;

    public bool IsLocked => Deviations > LeastDeviations;

    /// <summary>Whether it has been found to be at the right lag, by its own peak or by its likeness to others.</summary>
    public bool Fits { get; init; }
}

/// <summary>Follows spheres against the reference through a take, to within a few hundredths of a second, and keeps their probes.</summary>
internal sealed class Tracker
{
    /// <summary>Long enough for a player to stand out from a hall, and short enough for a drift of 100 ppm not to blur the peak.</summary>
    private const double ProbeSeconds = 0.5;

    /// <summary>A probe keeps this part of its lags, which holds the direct sounds and the first echoes.</summary>
    private const int KeptPart = 8;

    /// <summary>Probes adjoin in a take that holds so many. Their spacing grows with the root of its length, up to these seconds.</summary>
    private const double UsualProbes = 32, MostSpacing = 4;

    /// <summary>
    /// Sound that repeats has peaks at other lags too. So a sphere keeps its lag while the peak there has this part of the highest.
    /// </summary>
    private const double StayingPart = 0.35;

    /// <summary>A sphere that is lost is looked for again by the onsets of some seconds, up to so many seconds away.</summary>
    private const double SearchedSeconds = 6, MostJumpSeconds = 15;

    private readonly Omnis omnis;
    private readonly int reference;
    private readonly Correlator whole;

    /// <summary>For a reference whose sound ends at a frame.</summary>
    public Tracker(Omnis omnis, int reference, long end)
    {
        (this.omnis, this.reference) = (omnis, reference);
        whole = new(ShortTimeTransform.SizeFor(ProbeSeconds, omnis.SampleRate), omnis.SampleRate);
        Kept = new(whole.Size / KeptPart, omnis.SampleRate);
        long spacing = (long)Math.Clamp(Math.Sqrt(end / UsualProbes * whole.Size), whole.Size / 2, MostSpacing * omnis.SampleRate);
        int count = (int)(Math.Max(0, end - whole.Size) / spacing) + 1;
        Times = [.. Enumerable.Range(0, count).Select(index => Math.Min(end, whole.Size) / 2 + index * spacing)];
    }

    /// <summary>The frames of <see cref="Probe.Paths"/>.</summary>
    public Correlator Kept { get; }

    /// <summary>The frames that a probe spans.</summary>
    public int Span => whole.Size;

    /// <summary>The middles of the probes, which are evenly spaced.</summary>
    private long[] Times { get; }

    /// <summary>How much some probes speak for their lags.</summary>
    public static double Score(IEnumerable<Probe> probes) => probes.Sum(probe => Math.Max(0, probe.Deviations - Probe.UsualChance));

    /// <summary>The probes of some spheres, each from a lag of its own at the start, up to a frame.</summary>
    public Probe[][] Follow((int Sphere, long Lag)[] starts, long end = Clock.Ever)
    {
        var trails = Array.ConvertAll(starts, start => new Trail(start.Sphere, start.Lag, Kept.Size));
        foreach (long time in Times.TakeWhile(time => time < end))
        {
            foreach (var (trail, probe) in trails.Zip(Hear(time, [.. trails.Select(trail => (trail.Sphere, trail.Lag))])))
            {
                trail.Add(probe);
                if (trail.IsLost && !Search(trail, trail.Misses, trail.Misses[0]..))
                {
                    trail.GiveUp();
                }
            }
        }

        // The lag that was given may hold only after an early jump.
        foreach (var trail in trails.Where(trail => trail.EarlyMisses.Count >= Trail.FirstPatience))
        {
            Search(trail, trail.EarlyMisses, trail.EarlyMisses[0]..(trail.EarlyMisses[^1] + 1));
        }

        return Array.ConvertAll(trails, trail => trail.Probes.ToArray());
    }

    private Probe[] Hear(long time, (int Sphere, long Lag)[] others)
    {
        long start = time - whole.Size / 2;
        float[][] signals = omnis.Read([(reference, start), .. others.Select(other => (other.Sphere, start + other.Lag))], whole.Size);
        var first = whole.Whiten(signals[0]);
        Probe Compare(float[] signal, long lag)
        {
            var own = whole.Whiten(signal);
            var correlation = own.Phases.Against(first.Phases);
            var (near, far) = (correlation.PeakWithin(Kept.Size / 4), correlation.PeakWithin(whole.Size / 4));
            bool hasMoved = far.Deviations > Probe.LeastDeviations
                && near.Deviations < Math.Max(Probe.UsualChance, StayingPart * far.Deviations);
            var (peak, move) = hasMoved ? (far, (int)far.Lag) : (near, 0);
            return new(time, lag + move, Kept.Around(correlation.Values(), move), peak.Deviations, Math.Min(own.Power, first.Power));
        }

        return [.. others.Select((other, index) => Compare(signals[index + 1], other.Lag))];
    }

    /// <summary>
    /// Tries the lags that the onsets propose on the last of some misses. If they fit under one, a range of probes is heard again.
    /// </summary>
    private bool Search(Trail trail, List<int> misses, Range again)
    {
        int[] missed = [.. misses.TakeLast(Trail.FirstPatience)];
        long half = (long)(SearchedSeconds / 2 * omnis.SampleRate), reach = (long)(MostJumpSeconds * omnis.SampleRate);
        long middle = Times[missed[1]], lag = trail.Probes[missed[0]].Lag;
        var known = Onsets.Of(omnis, [reference], middle - half, middle + half)[0];
        var around = Onsets.Of(omnis, [trail.Sphere], middle + lag - half - reach, middle + lag + half + reach)[0];
        Probe[] At(long tried, IEnumerable<int> indices) => [.. indices.Select(index => Hear(Times[index], [(trail.Sphere, tried)])[0])];
        var fitting = around.LagsAfter(known).Select(own => At(own.Lag, missed))
            .Where(tried => tried.Count(trail.Fits) > missed.Length / 2);
        if (fitting.MaxBy(Score) is not { } best)
        {
            return false;
        }

        var (first, count) = again.GetOffsetAndLength(trail.Probes.Count);
        trail.Replace(first, At(best.First(trail.Fits).Lag, Enumerable.Range(first, count)));
        return true;
    }
}
