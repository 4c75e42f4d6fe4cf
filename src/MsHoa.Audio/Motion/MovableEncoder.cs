using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Singles;
using MsHoa.Scattering;

namespace MsHoa.Audio.Motion;

/// <summary>
/// A rig's encoder at every node, as far as it does not depend on the listener: the weights of each home, and for the low nodes, which
/// follow the listener, those of the spheres. It never changes.
/// </summary>
internal sealed class MovableEncoder
{
    /// <summary>
    /// A listener keeps a home until another is nearer by this ratio, so that walking along their border does not flutter.
    /// </summary>
    private const double Loyalty = 1.1;

    private MovableEncoder(DesignPlan plan, Hearing hearing, PressureGauge.Bin[] gauges, Home[] homes, MovableBin?[] bins)
    {
        (Plan, Hearing, Gauges, Homes, Bins) = (plan, hearing, gauges, homes, bins);
        Ascending = [.. Enumerable.Range(0, bins.Length).OrderBy(node => plan.Interpolation.Nodes[node])];
        Followers = bins.Count(bin => bin is not null);
    }

    /// <summary>The plan, with the nodes that refinement added.</summary>
    public DesignPlan Plan { get; }

    public Hearing Hearing { get; }

    /// <summary>For each test frequency of <see cref="Hearing"/>.</summary>
    public PressureGauge.Bin[] Gauges { get; }

    public Home[] Homes { get; }

    /// <summary>For each node; null where every anchor is home.</summary>
    public MovableBin?[] Bins { get; }

    /// <summary>The nodes in the order of their frequencies.</summary>
    public int[] Ascending { get; }

    /// <summary>How many of those, from the lowest, can follow a listener.</summary>
    public int Followers { get; }

    /// <summary>Those of every node that can follow a listener.</summary>
    public IEnumerable<SingleExpansions> SphereWeights => Bins.OfType<MovableBin>().Select(bin => bin.SphereWeights);

    /// <summary>Solves the model at every node.</summary>
    /// <param name="plan">The nodes.</param>
    /// <param name="resting">The listener's one position, if there is to be no other.</param>
    /// <param name="visit">Is shown the encoder at each node, by a caller that needs more of it.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="progress">Receives the fraction done.</param>
    public static MovableEncoder Solve(
        DesignPlan plan, Vector3D? resting, Action<double, BinEncoder, Workers>? visit, Workers workers, IProgress<double>? progress)
    {
        var (rig, options, grid, _) = plan;
        var hearing = new Hearing(rig, grid.Frequency(grid.LastBin));
        double followedBand = options.Anchored ? hearing.HomeFrom : double.PositiveInfinity;
        RequireRoom(plan, followedBand);
        var gauges = FrequencySweep.Run(
            hearing.Frequencies,
            plan.Sweep.DemandAt,
            workers,
            _ => { },
            (hertz, inner) => PressureGauge.Bin.Of(BinEncoder.At(rig, hertz, options, inner), options.Sigma, inner));

        var places = options.IsForRest
            ? Array.ConvertAll(rig.ArrayCentres, centre => new Home(centre, GroupRadius: 0, []))
            : PlacesOfHomes(rig, hearing, new(gauges), resting);
        Node Keep(double hertz, BinEncoder bin, Workers inner)
        {
            visit?.Invoke(hertz, bin, inner);
            return new(hertz < followedBand ? MovableBin.Of(bin, inner) : null, Array.ConvertAll(places, place =>
                bin.WeightsAt(place.Position, options, inner)));
        }

        var (refined, nodes) = plan.Solve(Keep, workers, progress);
        Home[] homes = [.. places.Select((place, home) => place with { Nodes = Array.ConvertAll(nodes, node => node.OfHomes[home]) })];
        return new(refined, hearing, gauges, homes, Array.ConvertAll(nodes, node => node.Bin));
    }

    public double Frequency(int node) => Plan.Grid.Frequency(Plan.Interpolation.Nodes[node]);

    /// <summary>The home of a listener who has just had <paramref name="present"/>, if any. It does not allocate.</summary>
    public Home HomeFor(Vector3D listener, Home? present)
    {
        var nearest = present ?? Homes[0];
        double least = nearest.Remoteness(listener) / (present is null ? 1 : Loyalty);
        foreach (var home in Homes)
        {
            if (home.Remoteness(listener) is var distance && distance < least)
            {
                (nearest, least) = (home, distance);
            }
        }

        return nearest;
    }

    /// <summary>
    /// The centres of the arrays, and the middle of each close group where that is heard nearly as well. None has weights yet.
    /// </summary>
    private static Home[] PlacesOfHomes(RecordingRig rig, Hearing hearing, PressureGauge gauge, Vector3D? resting)
    {
        bool IsOwnHome(Home home) =>
            hearing.HomeOfResting(home.Position, hearing.AccurateUpTo(home.Position, gauge.Measure)) == home.Position;
        var centres = rig.ArrayCentres.Select(centre => new Home(centre, GroupRadius: 0, []));
        var others = resting is { } only
            ? [new(only, GroupRadius: 0, [])]
            : RigGroup.Of(rig).Select(group => new Home(group.Middle, group.Radius, []));
        return [.. centres.UnionBy(others.Where(IsOwnHome), home => home.Position)];
    }

    private static void RequireRoom(DesignPlan plan, double followedBand)
    {
        var (rig, options, grid, interpolation) = plan;
        Footprint OfNode(double hertz)
        {
            // Single precision takes half of a complex entry.
            double columns = (BinEncoder.ResponseAt(rig, hertz, options).WaveCount + rig.Channels) / 2.0;
            var following = hertz < followedBand ? Footprint.Matrix(rig.Channels, columns) : Footprint.None;
            return following + (rig.ArrayCentres.Length + 2) * Footprint.Matrix(rig.Channels, options.Channels);
        }

        var filters = Footprint.Matrix(2.0 * rig.Channels * options.Channels, grid.Taps);
        var memory = interpolation.Nodes.Reverse().Aggregate(filters, (sum, bin) => sum + OfNode(grid.Frequency(bin)));
        MemoryBudget.Require($"A moving listener among {rig.Channels} capsules", memory);
    }

    private sealed record Node(MovableBin? Bin, BinWeights[] OfHomes);
}
