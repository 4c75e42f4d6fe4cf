namespace MsHoa.Audio.Checking;

/// <summary>The probes of one sphere so far, and whether it is still being followed.</summary>
internal sealed class Trail(int sphere, long lag, int keptSize)
{
    /// <summary>A sphere is lost after so many loud probes that do not fit. Each search that fails multiplies that.</summary>
    public const int FirstPatience = 3;
    private const int PatienceFactor = 4;

    /// <summary>A probe fits if its peak has this part of the usual height, or if its paths match those so far.</summary>
    private const double LeastOfUsual = 0.5;

    /// <summary>A probe is loud from this part of the usual power of those that fit.</summary>
    private const double LoudPart = 0.1;

    private Correlation? paths;
    private double deviations, logPowers;
    private int fitting, patience = FirstPatience;

    public int Sphere => sphere;

    /// <summary>That at which the next probe is read.</summary>
    public long Lag { get; private set; } = lag;

    public List<Probe> Probes { get; } = [];

    /// <summary>The indices of the loud probes since the last that fitted.</summary>
    public List<int> Misses { get; } = [];

    /// <summary>Those of the loud probes before the first that fitted.</summary>
    public List<int> EarlyMisses =>
        [.. Enumerable.Range(0, Math.Max(0, Probes.FindIndex(probe => probe.Fits))).Where(index => IsLoud(Probes[index]))];

    public bool IsLost => Misses.Count >= patience;

    public bool Fits(Probe probe) =>
        (probe.IsLocked && probe.Deviations * fitting >= LeastOfUsual * deviations) || Match(probe).Deviations > Probe.LeastMatch;

    public void Add(Probe probe)
    {
        // In a lively room no probe may stand out by itself, but those that do not overlap still match each other.
        if (paths is null && Probes is [.., var earlier, _]
            && probe.Paths.Against(earlier.Paths).PeakWithin(keptSize / 4).Deviations > Probe.LeastMatch)
        {
            Probes[^2] = Accept(earlier);
        }

        Probes.Add(Fits(probe) ? Accept(probe) : probe);
        if (Probes[^1].Fits)
        {
            Misses.Clear();
        }
        else if (IsLoud(probe))
        {
            Misses.Add(Probes.Count - 1);
        }
    }

    /// <summary>Puts others in the place of the probes from an index on, where they fit. If they are the last, their lag is kept.</summary>
    public void Replace(int first, Probe[] others)
    {
        foreach (var (index, other) in others.Index())
        {
            Probes[first + index] = Fits(other) ? Accept(other) : Probes[first + index];
        }

        Misses.Clear();
    }

    public void GiveUp() => patience = PatienceFactor * Misses.Count;

    private bool IsLoud(Probe probe) => fitting > 0 && probe.Power > LoudPart * Math.Exp(logPowers / fitting);

    private Probe Accept(Probe probe)
    {
        double shift = Match(probe) is { Deviations: > Probe.LeastMatch } match ? match.Lag : 0;
        paths = paths is null ? probe.Paths : paths + probe.Paths.From(shift);

        // Spheres that keep their lag share their reads.
        Lag = probe.Lag + (!probe.IsLocked && Math.Abs(shift) > keptSize / 4 ? (long)shift : 0);
        (deviations, logPowers) = (deviations + probe.Deviations, logPowers + Math.Log(probe.Power + double.Epsilon));
        fitting++;
        return probe with { Fits = true };
    }

    private Peak Match(Probe probe) => paths is null ? default : probe.Paths.Against(paths).PeakWithin(keptSize);
}
