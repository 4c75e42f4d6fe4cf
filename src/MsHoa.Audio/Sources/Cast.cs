using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Sources;

/// <summary>The sources of a recording, checked and given seats. Those that never sound together share one, and so its buffers.</summary>
internal sealed class Cast
{
    public const int MostSources = 10_000, MostAtOnce = 16;

    /// <summary>
    /// Seconds before its start and after its end in which a source is listened for. Its quiet edges may not have been found.
    /// </summary>
    private const double Margin = 1;

    /// <summary>Seconds for which a seat stays empty, so that the sound of its last source has passed every listener.</summary>
    private const double Interval = 0.25;

    private readonly List<LocatedSource>[] seats;

    /// <exception cref="ArgumentException">A source is not valid, or there are too many.</exception>
    public Cast(IEnumerable<LocatedSource> sources, RecordingRig rig)
    {
        var all = Checked(sources);
        foreach (var (index, source) in all.Index())
        {
            if (SphereAround(source, rig) is { } sphere)
            {
                throw Require.Invalid(nameof(sources), $"Source {index + 1} is inside sphere {sphere + 1}.");
            }
        }

        seats = [.. SeatsFor(all)];
        if (seats.Length > MostAtOnce)
        {
            throw Require.Invalid(
                nameof(sources), $"{seats.Length} sources sound at once or within seconds, and the limit is {MostAtOnce}.");
        }
    }

    public int Seats => seats.Length;

    /// <summary>The sources, after the checks that need no rig.</summary>
    public static LocatedSource[] Checked(IEnumerable<LocatedSource> sources)
    {
        ArgumentNullException.ThrowIfNull(sources);
        LocatedSource[] all = [.. sources.Take(MostSources + 1)];
        Require.InRange(all.Length, 0, MostSources, nameof(sources));
        foreach (var (index, source) in all.Index())
        {
            ArgumentNullException.ThrowIfNull(source, nameof(sources));
            if (source.Fault() is { } fault)
            {
                throw Require.Invalid(nameof(sources), $"Source {index + 1}: {FormattableString.Invariant(fault)}");
            }
        }

        return all;
    }

    /// <summary>The index of a sphere that a source is inside; null if there is none.</summary>
    public static int? SphereAround(LocatedSource source, RecordingRig rig) =>
        rig.Spheres.Index()
            .Where(sphere => source.Positions().Any(position => (position - sphere.Item.Position).Length <= sphere.Item.Array.Radius))
            .Select(sphere => (int?)sphere.Index)
            .FirstOrDefault();

    /// <summary>As few seats as will do, each with its sources in the order of time.</summary>
    public static List<List<LocatedSource>> SeatsFor(IEnumerable<LocatedSource> sources)
    {
        List<List<LocatedSource>> seats = [];
        foreach (var source in sources.OrderBy(source => source.From))
        {
            if (seats.Find(seat => seat[^1].To + 2 * Margin + Interval <= source.From) is { } free)
            {
                free.Add(source);
            }
            else
            {
                seats.Add([source]);
            }
        }

        return seats;
    }

    /// <summary>Where the source of a seat is at a time, or the one that was last there. It does not allocate.</summary>
    public Vector3D PositionOf(int seat, double seconds) => Holder(seat, seconds).At(seconds);

    public bool IsSounding(int seat, double seconds) =>
        Holder(seat, seconds) is var source && seconds >= source.From - Margin && seconds <= source.To + Margin;

    private LocatedSource Holder(int seat, double seconds)
    {
        var (own, first, end) = (seats[seat], 0, seats[seat].Count);
        while (end - first > 1)
        {
            int middle = (first + end) / 2;
            (first, end) = own[middle].From - Margin - Interval / 2 <= seconds ? (middle, end) : (first, middle);
        }

        return own[first];
    }
}
