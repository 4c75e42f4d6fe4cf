using MsHoa.Audio.Sources;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>Pools what the passages of a take found into its sources.</summary>
internal sealed class Roster(SearchBand band, int passages)
{
    /// <summary>As many as a scene can hold.</summary>
    public const int MostSources = 256;

    /// <summary>
    /// What each doubling of the passages adds to the prominence that a source needs, since each gives chance another try.
    /// </summary>
    private const double PerDoubling = 0.5;

    /// <summary>Where bearings do not cross, only the share of its beam shows that a source is compact. Surf came to 0.38.</summary>
    private const double LeastDirectness = 0.45;

    /// <summary>Metres. Two players do not sit nearer than this, so findings within it and their own doubt are one source.</summary>
    private const double SamePlace = 0.25;

    /// <summary>Radians by which a group's bearing errs: 2°, as on real spheres that are aimed by eye.</summary>
    private const double BearingError = 0.035;

    /// <summary>A wavefront is taken as plane if it turns by less than this many radians across the rig.</summary>
    private const double LeastParallax = 0.008;

    private readonly List<List<Finding>> sources = [];

    /// <summary>Where the latest sources that stay have been found so far, which is worth trying again.</summary>
    public IEnumerable<Place> Places => sources.Where(Stays).TakeLast(4 * Cast.MostAtOnce).Select(Mean);

    /// <summary>Those of them that already count as sources.</summary>
    public IEnumerable<Place> Settled => sources.Where(Stays).Where(IsSource).TakeLast(4 * Cast.MostAtOnce).Select(Mean);

    /// <summary>Whether a source's distance from its nearest sphere may be off by a quarter or more.</summary>
    public static bool IsRangeAGuess(LocatedSource source, Rigs.RecordingRig rig) =>
        source.Uncertainty >= 0.25 * (source.Position - rig.NearestArray(source.Position)).Length;

    public void Add(List<Finding> findings)
    {
        foreach (var finding in findings)
        {
            if (sources.Find(source => Continues(source, finding)) is { } known)
            {
                known.Add(finding);
            }
            else
            {
                sources.Add([finding]);
            }
        }
    }

    /// <summary>
    /// The sources in the order in which they start. Where too many sound at once, the weakest are left out with a warning.
    /// </summary>
    public IReadOnlyList<LocatedSource> Finish(double seconds, ICollection<string> warnings)
    {
        List<LocatedSource> kept = [];
        int leftOut = 0;
        foreach (var findings in sources.Where(IsSource).OrderByDescending(findings => findings.Sum(finding => finding.Gain)))
        {
            // A source whose pauses would crowd others out gets an entry for each passage.
            LocatedSource[][] choices = [[Entry(findings, seconds)], [.. findings.Select(finding => Entry([finding], seconds))]];
            var fitting = Array.Find(choices, entries =>
                kept.Count + entries.Length <= MostSources && Cast.SeatsFor([.. kept, .. entries]).Count <= Cast.MostAtOnce);
            kept.AddRange(fitting ?? []);
            leftOut += fitting is null ? 1 : 0;
        }

        if (leftOut > 0 || Cast.SeatsFor(kept).Count == Cast.MostAtOnce)
        {
            string others = leftOut > 0 ? $"{leftOut} weaker ones were found, and" : "Any weaker ones";
            warnings.Add($"The limit of {Cast.MostAtOnce} sources at once, or {MostSources} in all, is reached. {others} are not moved.");
        }

        LocatedSource[] ordered = [.. kept.OrderBy(source => source.From)];
        if (ordered.Index().Where(own => IsRangeAGuess(own.Item, band.Rig)).Select(own => own.Index + 1).ToArray() is [_, ..] guessed)
        {
            warnings.Add(
                $"The range is uncertain, and only a guess, for source {string.Join(", ", guessed)}: no two spheres see it from "
                + "different sides. The direction is sound. If you know the place, write it into a source file.");
        }

        return ordered;
    }

    private static bool Stays(List<Finding> findings) => findings.TrueForAll(finding => finding.Path.Length == 0);

    /// <summary>To a tenth of a millimetre, since people edit these.</summary>
    private static Vector3D Rounded(Vector3D point) => new(Math.Round(point.X, 4), Math.Round(point.Y, 4), Math.Round(point.Z, 4));

    private static Vector3D Start(Finding finding) => finding.Path is [var first, ..] ? first.Position : finding.Place.Position;

    private static Vector3D End(Finding finding) => finding.Path is [.., var last] ? last.Position : finding.Place.Position;

    /// <summary>
    /// The mean of some places by their gains. Nearness is averaged, which a narrow rig measures more evenly than distance.
    /// </summary>
    private static Place Mean(List<Finding> findings)
    {
        var origin = findings[0].Place.Origin;
        Place Seen(Place place) => place.Origin == origin ? place : Place.At(place.Position, origin);
        var places = findings.Select(finding => (finding.Gain, Place: Seen(finding.Place))).ToArray();
        var direction = places.Aggregate(Vector3D.Zero, (sum, own) => sum + own.Gain * own.Place.Direction).DirectionOrUp();
        return new(origin, direction, places.Sum(own => own.Gain * own.Place.Nearness) / places.Sum(own => own.Gain));
    }

    private bool IsSource(List<Finding> findings) =>
        findings.Max(finding => finding.Prominence) > Verdict.LeastProminence + PerDoubling * Math.Log2(passages)
        && findings.Sum(finding => finding.IsEcho ? -finding.Gain : finding.Gain) > 0
        && (findings.Exists(finding => finding.Directness > LeastDirectness) || !IsRangeAGuess(Entry(findings, double.MaxValue), band.Rig));

    private bool Continues(List<Finding> source, Finding next)
    {
        if (next.Path.Length == 0 && Stays(source))
        {
            return IsSamePlace(Mean(source), next.Place);
        }

        bool Leads(Finding earlier, Finding later) =>
            later.From >= earlier.To - 2 * Tracer.WindowSeconds && (Start(later) - End(earlier)).Length <= Tracer.MostUnheard;
        return Leads(source.MaxBy(finding => finding.To)!, next) || Leads(next, source.MinBy(finding => finding.From)!);
    }

    private bool IsSamePlace(Place one, Place other)
    {
        var seen = Place.At(other.Position, one.Origin);
        double across = (seen.Direction - one.Direction).Length, along = Math.Abs(seen.Nearness - Math.Max(0, one.Nearness));
        return (one.Position - other.Position).Length < SamePlace || (across < 3 * BearingError && along < 3 * NearnessError(one));
    }

    /// <summary>
    /// One over metres. Each capsule of the rig sees the source at an angle of its own, and the widest two tell its nearness.
    /// </summary>
    private double NearnessError(Place place)
    {
        var arrays = band.Rig.EnabledSpheres.Select(sphere => band.Rig.Spheres[sphere]);
        return BearingError / arrays.Max(sphere => (sphere.Position - place.Origin).Cross(place.Direction).Length + sphere.Array.Radius);
    }

    private LocatedSource Entry(List<Finding> findings, double seconds)
    {
        bool moves = !Stays(findings);
        var path = (
            from finding in findings
            where moves
            from point in finding.Path.Length > 0 ? finding.Path : [(finding.From, Start(finding)), (finding.To, End(finding))]
            orderby point.Time
            select (point.Time, Position: Rounded(point.Position))).ToArray();
        var place = moves ? band.PlaceAt(path[path.Length / 2].Position) : Mean(findings);
        bool isPlane = !moves && place.Nearness < Math.Max(LeastParallax / band.Rig.Extent, 1 / Limits.MostDistance);
        double range = isPlane ? Place.PlaneWaveDistance : 1 / place.Nearness;
        double doubt = double.Hypot(Math.Sqrt(2) * BearingError * range, NearnessError(place) * range * range);
        return new(moves ? path[path.Length / 2].Position : Rounded(place.Origin + range * place.Direction))
        {
            From = Math.Min(findings.Min(finding => finding.From), seconds),
            To = Math.Min(findings.Max(finding => finding.To), seconds),
            Path = [.. path],
            Uncertainty = Math.Round(Math.Min(doubt, range), 3),
        };
    }
}
