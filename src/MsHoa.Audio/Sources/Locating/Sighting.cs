using System.Numerics.Tensors;
using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>A source during one window: the bearings, one from a group, that cross at its place.</summary>
internal sealed record Sighting(int Window, double Seconds, Bearing[] Bearings, Place Place)
{
    /// <summary>Radians by which a bearing may miss a crossing, and the deviations of its own that are added to those.</summary>
    private const double Gate = 0.12, GateDeviations = 4;

    /// <summary>A bearing that sounds at other times than the first still counts for this part.</summary>
    private const double LeastAffinity = 0.1;

    public double Weight { get; } = Bearings.Sum(bearing => bearing.Weight);

    /// <summary>Whether just one of several groups heard it. That tells no place, but can show that a known source still sounds.</summary>
    public bool IsLone { get; private init; }

    /// <summary>The sightings of a window, from each group's bearings. Those that cross no other come last.</summary>
    public static List<Sighting> Cross(int window, List<FreshBearing>[] groups)
    {
        List<Sighting> sightings = [];
        while (BestCrossing(groups) is { } members)
        {
            Array.ForEach(groups, bearings => bearings.RemoveAll(members.Contains));
            var bearings = Array.ConvertAll(members, member => member.Bearing);
            double seconds = members.Sum(member => member.Bearing.Weight * member.Seconds) / bearings.Sum(bearing => bearing.Weight);
            sightings.Add(new(window, seconds, bearings, Triangulation.Of(bearings).Place));
        }

        sightings.AddRange(
            from lone in groups.SelectMany(bearings => bearings)
            select new Sighting(
                window, lone.Seconds, [lone.Bearing], new(lone.Bearing.Origin, lone.Bearing.Direction, 0))
            { IsLone = true });
        return sightings;
    }

    /// <summary>A property of its bearings, weighted by their votes.</summary>
    public double Mean(Func<Bearing, double> of) => Bearings.Sum(bearing => bearing.Weight * of(bearing)) / Weight;

    /// <summary>Its direction from a group: that group's own bearing if it has one, since the group may stand some degrees off.</summary>
    public Vector3D DirectionFrom(Vector3D origin) =>
        Array.FindIndex(Bearings, bearing => bearing.Origin == origin) is >= 0 and var own
            ? Bearings[own].Direction
            : Place.ArrivalAt(origin).Direction;

    /// <summary>The radians by which its bearings miss another sighting.</summary>
    public double Miss(Sighting other) => other.IsLone && !IsLone
        ? other.Miss(this)
        : Mean(bearing => (other.DirectionFrom(bearing.Origin) - bearing.Direction).Length);

    /// <summary>The radians by which they would miss their own source by chance.</summary>
    public double Deviation() => Mean(bearing => Math.Sqrt(bearing.Variance));

    /// <summary>Walks along each bearing to the place that the other groups support most.</summary>
    private static FreshBearing[]? BestCrossing(List<FreshBearing>[] groups)
    {
        if (groups is [var only])
        {
            return only.Count > 0 ? [only[0]] : null;
        }

        var (best, most) = (default(FreshBearing[]), 0.0);
        foreach (var (own, first) in groups.SelectMany(own => own.Select(first => (own, first))))
        {
            var others = Array.FindAll(groups, other => other != own && other.Count > 0);
            foreach (var place in Triangulation.Along(first.Bearing))
            {
                double support = others.Sum(other => other.Max(second => Support(first, second, place)));
                if (support > most)
                {
                    var seconds = others.Select(other => other.MaxBy(second => Support(first, second, place))!);
                    (best, most) = ([first, .. seconds.Where(second => Support(first, second, place) > 0)], support);
                }
            }
        }

        return best;
    }

    /// <summary>Bearings of two sources can cross too, but then they do not sound in the same tiles.</summary>
    private static double Support(FreshBearing first, FreshBearing second, Place place)
    {
        double closeness = 1 - Math.Pow(second.Bearing.Miss(place) / (Gate + GateDeviations * Math.Sqrt(second.Bearing.Variance)), 2);
        return closeness > 0
            ? closeness * Math.Sqrt(first.Bearing.Weight * second.Bearing.Weight)
                * (LeastAffinity + TensorPrimitives.Dot<float>(first.Activity, second.Activity))
            : 0;
    }
}
