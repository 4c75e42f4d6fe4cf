using MsHoa.Audio.Calibration;

namespace MsHoa.Audio.Checking;

/// <summary>
/// A mistake in the user's files that concerns the whole rig: their order, a unit or the axes. The sound cannot say which file is the wrong
/// one, so it is never mended.
/// </summary>
/// <param name="Finding">What to say if it is so.</param>
/// <param name="Arrays">The rig as it then is.</param>
/// <param name="Sightings">What each of its arrays then heard.</param>
internal sealed record Mixup(Func<TakeFinding> Finding, Latitude[] Arrays, Sighting[] Sightings)
{
    /// <summary>Of each kind, so many that fit best by their bearings alone are fitted in full.</summary>
    private const int MostFitted = 2;

    /// <summary>Every order is tried for up to this many arrays. For more, two are swapped or all are shifted round.</summary>
    private const int MostForAllOrders = 4;

    private static readonly string[] Axes = ["x", "y", "z"];

    /// <summary>The one mix-up that explains the sightings better than the amendments do, if there is one.</summary>
    /// <param name="check">The amendments.</param>
    /// <param name="spheres">The index in the rig of each array.</param>
    /// <param name="speedOfSound">Metres a second.</param>
    /// <param name="workers">The threads.</param>
    public static TakeFinding? Find(PoseCheck check, int[] spheres, double speedOfSound, Workers workers)
    {
        var (given, sightings) = (check.AsGiven.Arrays, check.AsGiven.Sightings);
        if (check.Amendments.Count == 0 && check.AsGiven.Blame.Sum() < PoseCheck.Margin * sightings.Length * given.Length / 2)
        {
            return null;
        }

        IEnumerable<Mixup> Likeliest(IEnumerable<Mixup> all) =>
            all.OrderBy(own => PoseCheck.RoughCost(own.Arrays, own.Sightings, speedOfSound)).Take(MostFitted);
        Mixup[] tried =
            [.. Likeliest(Orders(given, sightings, spheres)), .. Likeliest(OtherAxes(given, sightings)), .. Units(given, sightings)];
        double[] costs = new double[tried.Length];
        workers.Each(tried.Length, index => costs[index] = new Explanation(tried[index].Arrays, tried[index].Sightings, speedOfSound).Cost);
        double toBeat =
            Math.Min(check.AsGiven.Cost - 2 * PoseCheck.Margin, check.Best.Cost + PoseCheck.Margin * (check.Amendments.Count - 1));
        return costs.Min() < toBeat ? tried[Array.IndexOf(costs, costs.Min())].Finding() : null;
    }

    private static Latitude[] Placed(Latitude[] given, Func<Vector3D, Vector3D> place) =>
        Array.ConvertAll(given, own => own with { Sphere = own.Sphere with { Position = place(own.Sphere.Position) } });

    private static IEnumerable<int[]> Permutations(int[] items) => items.Length == 0
        ? [[]]
        : items.SelectMany(first => Permutations([.. items.Except([first])]).Select(rest => (int[])[first, .. rest]));

    /// <summary>In each, array a really heard what was given as that of array order[a].</summary>
    private static IEnumerable<Mixup> Orders(Latitude[] given, Sighting[] sightings, int[] spheres)
    {
        int[] all = [.. Enumerable.Range(0, given.Length)];
        var swaps =
            from one in all from other in all[..one] select Array.ConvertAll(all, own => own == one ? other : own == other ? one : own);
        var shifts = all.Select(shift => Array.ConvertAll(all, own => (own + shift) % all.Length));
        int Capsules(int array) => given[array].Sphere.Array.CapsuleCount;
        string Listed(int[] arrays) => string.Join(", ", arrays.Select(array => spheres[array] + 1));
        TakeFinding Finding(int[] order) => TakeFinding.Warning(
            TakeFault.FileOrder,
            sphere: null,
            $"The files seem to be in the wrong order: spheres {Listed(all)} fit far better with the signals given for {Listed(order)}.",
            "Give the files in that order, or correct the rig.");
        return
            from order in all.Length <= MostForAllOrders ? Permutations(all) : swaps.Concat(shifts)
            where !order.SequenceEqual(all) && Array.TrueForAll(all, array => Capsules(array) == Capsules(order[array]))
            select new Mixup(
                () => Finding(order),
                [.. given.Zip(order, (own, heard) => own with { Seconds = given[heard].Seconds })],
                Array.ConvertAll(sightings, sighting => sighting with { Views = Array.ConvertAll(order, heard => sighting.Views[heard]) }));
    }

    private static IEnumerable<Mixup> Units(Latitude[] given, Sighting[] sightings) =>
        from unit in LengthUnit.All
        select new Mixup(
            () => TakeFinding.Warning(
                TakeFault.Units,
                sphere: null,
                $"By the delays between its spheres, the rig's positions seem to be in {unit.Name}.",
                "Give them in metres.") with
            { Amount = unit.Metres },
            Placed(given, position => unit.Metres * position),
            sightings);

    /// <summary>Front, left and up are each one of the given axes, or its opposite.</summary>
    private static IEnumerable<Mixup> OtherAxes(Latitude[] given, Sighting[] sightings)
    {
        static double Along(Vector3D position, int axis) => axis switch { 0 => position.X, 1 => position.Y, _ => position.Z };
        static string Name(int axis, int sign) => (sign < 0 ? "-" : "") + Axes[axis];
        int[] signs = [1, -1];
        return
            from axes in Permutations([0, 1, 2])
            from front in signs
            from left in signs
            where axes[2] > 0 && !(axes is [0, 1, 2] && front > 0 && left > 0)
            select new Mixup(
                () => TakeFinding.Warning(
                    TakeFault.Axes,
                    sphere: null,
                    $"The rig seems to have other axes: {Name(axes[0], front)} front, {Name(axes[1], left)} left and {Axes[axes[2]]} up.",
                    "Give them with x front, y left and z up, or else give each sphere the yaw that it has."),
                Placed(given, own => new(front * Along(own, axes[0]), left * Along(own, axes[1]), Along(own, axes[2]))),
                sightings);
    }
}
