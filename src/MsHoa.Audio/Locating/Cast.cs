using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;

namespace MsHoa.Audio.Locating;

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

    /// <summary>Seconds before a source's start and after its end within which all of its stem lies.</summary>
    public const double Reach = Margin + Interval;

    private readonly List<LocatedSource>[] seats;

    /// <exception cref="ArgumentException">A source is not valid, or there are too many.</exception>
    public Cast(IEnumerable<LocatedSource> sources, RecordingRig rig)
    {
        // Each gets an identity of its own, even if one was given twice.
        var all = Array.ConvertAll(Checked(sources), source => source with { });
        (Sources, Rig) = (all, rig);
        foreach (var (index, source) in all.Index())
        {
            if (SphereOn(source.Positions().Select(position => (position, position)), rig) is { } sphere)
            {
                throw Require.Invalid(nameof(sources), $"{source.Label(index)} is inside sphere {sphere + 1}.");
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

    public LocatedSource[] Sources { get; }

    public RecordingRig Rig { get; }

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
                throw Require.Invalid(nameof(sources), $"{source.Label(index)}: {FormattableString.Invariant(fault)}");
            }
        }

        return all;
    }

    /// <summary>
    /// A sentence for each source that is in or passes through a sphere, if there is a rig, or that starts after the end.
    /// </summary>
    public static IEnumerable<string> Misplaced(IEnumerable<LocatedSource> sources, RecordingRig? rig, double seconds)
    {
        foreach (var (index, source) in sources.Index())
        {
            if (source.From > seconds)
            {
                yield return FormattableString.Invariant(
                    $"{source.Label(index)} sounds from {source.From} s, but the take ends at {seconds:0.###} s.");
            }

            var steps = source.Path.Zip(source.Path.Skip(1), (from, to) => (from.Position, to.Position))
                .Append((source.Position, source.Position));
            if (rig is not null && SphereOn(steps, rig) is { } sphere)
            {
                yield return $"{source.Label(index)} {(source.Path.IsEmpty ? "is inside" : "has a path through")} sphere {sphere + 1}.";
            }
        }
    }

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

    public int SeatOf(int source) => Array.FindIndex(seats, seat => seat.Exists(own => ReferenceEquals(own, Sources[source])));

    /// <summary>Whether a source is listened for at a time.</summary>
    public static bool IsSounding(LocatedSource source, double seconds) => seconds >= source.From - Margin && seconds <= source.To + Margin;

    /// <summary>The source in a seat at a time, or the one that was last there. It does not allocate.</summary>
    public LocatedSource Holder(int seat, double seconds)
    {
        var (own, first, end) = (seats[seat], 0, seats[seat].Count);
        while (end - first > 1)
        {
            int middle = (first + end) / 2;
            (first, end) = own[middle].From - Margin - Interval / 2 <= seconds ? (middle, end) : (first, middle);
        }

        return own[first];
    }

    /// <summary>The index of a sphere that one of some straight steps touches; null if there is none.</summary>
    private static int? SphereOn(IEnumerable<(Vector3D From, Vector3D To)> steps, RecordingRig rig)
    {
        static double Miss(Vector3D from, Vector3D step) =>
            (from + Math.Clamp(-from.Dot(step) / (step.Dot(step) + double.Epsilon), 0, 1) * step).Length;
        bool IsTouched(RigSphere sphere) =>
            steps.Any(step => Miss(step.From - sphere.Position, step.To - step.From) <= sphere.Array.Radius);
        return rig.Spheres.ToList().FindIndex(IsTouched) is >= 0 and var index ? index : null;
    }
}
