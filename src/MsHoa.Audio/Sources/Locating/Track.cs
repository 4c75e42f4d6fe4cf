using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>The sightings of one source, in the order of time, and the stays into which they fall.</summary>
internal sealed class Track
{
    /// <summary>A sighting has left a place when it is these radians from it, and this many of its own deviations more.</summary>
    private const double Tolerance = 0.045, Deviations = 5;

    /// <summary>A stay ends where this many sightings in a row have left it, or this part of the weight.</summary>
    private const int LongestAbsence = 4;
    private const double MostAbsent = 0.3;

    /// <summary>
    /// A lone group ranges too roughly for each stay, so a moving source's range is pooled over these seconds to either side.
    /// </summary>
    private const double RangeSeconds = 1.5;

    /// <summary>A moving source is never put farther than this many times its usual distance.</summary>
    private const double MostRecession = 3;

    /// <summary>
    /// The radians by which a compact source's frames spread within a window, and by which its windows scatter about its way, each with
    /// some of their own deviations. In simulated rooms talkers stay under 2° and 1°, and dense applause is over 5° and 3°.
    /// </summary>
    private const double MostSpread = 0.047, SpreadDeviations = 4, MostScatter = 0.024, ScatterDeviations = 3;

    /// <summary>No more deviation than these radians is allowed for. Chance peaks in a diffuse field have twice as much.</summary>
    private const double MostDeviation = 0.02;

    /// <summary>The frames of a window, out of about thirty, that a voice fills. Claps fill fewer.</summary>
    private const double SustainedFrames = 9;

    private readonly List<Stay> stays;

    public Track(IEnumerable<Sighting> sightings)
    {
        Sighting[] all = [.. sightings.OrderBy(sighting => sighting.Seconds)], placed = Array.FindAll(all, sighting => !sighting.IsLone);
        (Sightings, Placings) = (placed.Length > 0 ? placed : all, placed.Length);
        stays = placed.Length > 0 ? Divide(placed) : [new(all)];
        Heard = stays.Count == 1 ? all : placed;
    }

    /// <summary>Those that tell where it is. They are lone only if it has no others.</summary>
    public Sighting[] Sightings { get; }

    /// <summary>How many of those are not lone.</summary>
    public int Placings { get; }

    /// <summary>Those that tell when it sounds: the lone ones too, if it stays in place.</summary>
    public Sighting[] Heard { get; }

    public double Weight => Sightings.Sum(sighting => sighting.Weight);

    /// <summary>All its sightings as one, if it does not move; null if it does.</summary>
    public Sighting? RestingPlace => stays is [var only] ? only.Whole : null;

    /// <summary>Whether its sound comes from one point within each window, and not from a crowd.</summary>
    public bool IsCompact =>
        Mean(bearing => bearing.Spread) <= Mean(bearing => bearing.Coarseness) * MostSpread + SpreadDeviations * Deviation;

    /// <summary>Whether that point keeps its place or its course from one window to the next, as unrelated claps do not.</summary>
    public bool IsRegular =>
        Scatter() <= (IsSustained ? Mean(bearing => bearing.Coarseness) : 1) * MostScatter + ScatterDeviations * Deviation;

    /// <summary>Whether it fills much of each window, as a voice does.</summary>
    public bool IsSustained => Mean(bearing => bearing.Frames) >= SustainedFrames;

    private double Deviation => Math.Min(MostDeviation, Mean(bearing => Math.Sqrt(bearing.Variance)));

    /// <summary>A property of its bearings, weighted by their votes.</summary>
    public double Mean(Func<Bearing, double> of) => Sightings.Sum(sighting => sighting.Mean(of) * sighting.Weight) / Weight;

    /// <summary>The source of one track that moves, or of any that rest in the same place. It has no times of its own yet.</summary>
    public static LocatedSource Join(Track[] tracks)
    {
        if (tracks[0].RestingPlace is null)
        {
            return tracks[0].Moving();
        }

        var fix = Triangulation.Of(
            tracks.Where(track => track.Placings > 0).SelectMany(track => track.Sightings).SelectMany(sighting => sighting.Bearings));
        return new((fix.Place with { Nearness = fix.LikelyNearness }).Position);
    }

    /// <summary>The radians by which sightings miss the source's place, or if it moves, the line between their neighbours.</summary>
    private double Scatter()
    {
        if (RestingPlace is { } place)
        {
            return Sightings.Sum(sighting => sighting.Weight * sighting.Miss(place)) / Weight;
        }

        double sum = 0, weights = 0;
        foreach (var (before, own, after) in Sightings.Zip(Sightings.Skip(1), Sightings.Skip(2)))
        {
            double part = (own.Seconds - before.Seconds) / (after.Seconds - before.Seconds);
            Vector3D Between(Vector3D origin) =>
                ((1 - part) * before.DirectionFrom(origin) + part * after.DirectionFrom(origin)).DirectionOrUp();
            double weight = Math.Min(own.Weight, Math.Min(before.Weight, after.Weight));
            (sum, weights) = (sum + weight * own.Mean(bearing => (Between(bearing.Origin) - bearing.Direction).Length), weights + weight);
        }

        return sum / weights;
    }

    private LocatedSource Moving()
    {
        var positions = MovingPositions();
        var path = stays.Zip(positions).SelectMany(stop => stop.First.Times.Select(time => (time, stop.Second)));
        return new(positions[stays.IndexOf(stays.MaxBy(stay => stay.Sightings.Length)!)]) { Path = [.. path] };
    }

    /// <summary>Halves the sightings until each part is steady, and joins the two parts at each cut if together they are.</summary>
    private static List<Stay> Divide(Sighting[] sightings)
    {
        var whole = new Stay(sightings);
        if (sightings.Length <= 2 || whole.IsSteady())
        {
            return [whole];
        }

        List<Stay> early = Divide(sightings[..(sightings.Length / 2)]), late = Divide(sightings[(sightings.Length / 2)..]);
        var joined = new Stay([.. early[^1].Sightings, .. late[0].Sightings]);
        return joined.IsSteady() ? [.. early[..^1], joined, .. late[1..]] : [.. early, .. late];
    }

    /// <summary>A path is ranged all the way or not at all, so that it never leaps out to a plane wave and back.</summary>
    private Vector3D[] MovingPositions()
    {
        static Triangulation Pooled(Stay[] some)
        {
            double weight = some.Sum(stay => 1 / stay.Fix.NearnessVariance);
            double nearness = some.Sum(stay => stay.Fix.Place.Nearness / stay.Fix.NearnessVariance) / weight;
            return new(default(Place) with { Nearness = nearness }, some.Length / weight);
        }

        double least = Pooled([.. stays]).LikelyNearness / MostRecession;
        Vector3D Position(Stay stay)
        {
            bool isCrossed = stay.Sightings[0].Bearings.Length > 1;
            var fix = isCrossed
                ? stay.Fix
                : Pooled([.. stays.Where(other => Math.Abs(other.Whole.Seconds - stay.Whole.Seconds) <= RangeSeconds)]);
            return (stay.Fix.Place with { Nearness = least > 0 ? Math.Max(fix.LikelyNearness, least) : 0 }).Position;
        }

        return [.. stays.Select(Position)];
    }

    /// <summary>Sightings in a row that one place explains.</summary>
    private sealed class Stay
    {
        /// <summary>A stay of more sightings than this is a halt. A shorter one is a point that the source passes.</summary>
        private const int MostPassing = 4;

        public Stay(Sighting[] sightings)
        {
            var groups = Triangulation.ByGroup(sightings.SelectMany(sighting => sighting.Bearings));
            double seconds = sightings.Sum(sighting => sighting.Weight * sighting.Seconds) / sightings.Sum(sighting => sighting.Weight);
            (Sightings, Fix) = (sightings, Triangulation.Of(groups));
            Whole = new(sightings[0].Window, seconds, groups, Fix.Place);
        }

        public Sighting[] Sightings { get; }

        public Triangulation Fix { get; }

        /// <summary>Them all as one.</summary>
        public Sighting Whole { get; }

        /// <summary>The times at which the path is at this place.</summary>
        public double[] Times => Sightings.Length > MostPassing ? [Sightings[1].Seconds, Sightings[^2].Seconds] : [Whole.Seconds];

        public bool IsSteady()
        {
            double absent = 0;
            int run = 0;
            foreach (var sighting in Sightings)
            {
                bool hasLeft = sighting.Miss(Whole) > Tolerance + Deviations * sighting.Deviation();
                (run, absent) = hasLeft ? (run + 1, absent + sighting.Weight) : (0, absent);
                if (run == LongestAbsence)
                {
                    return false;
                }
            }

            return absent <= MostAbsent * Whole.Weight;
        }
    }
}
