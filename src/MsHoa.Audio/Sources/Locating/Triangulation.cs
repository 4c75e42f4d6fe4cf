using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>The place that best agrees with some bearings of one source, from any groups and windows.</summary>
/// <param name="Place">With its origin at one of the groups. Its nearness is not negative.</param>
/// <param name="NearnessVariance">Of that nearness, in one over square metres.</param>
internal readonly record struct Triangulation(Place Place, double NearnessVariance)
{
    /// <summary>The radians by which a group that was set up by eye is turned, and that no window can do better than.</summary>
    private const double Misalignment = 0.015, LeastError = 2e-3;

    /// <summary>A window that is this many of its own deviations from the others counts for half.</summary>
    private const double OutlierDeviations = 2;

    /// <summary>Nearness is scanned in this many steps, up to that of a source this many metres from a group's middle.</summary>
    private const int ScanSteps = 64;
    private const double NearestMetres = 0.1;

    private const int Steps = 4;

    /// <summary>The step in radians and in one over metres by which derivatives are taken, and the most that one step turns.</summary>
    private const double Difference = 1e-5, MostTurn = 0.1;

    /// <summary>A nearness is believed when it is this many deviations from that of a plane wave.</summary>
    private const double Significance = 1.25;

    /// <summary>The nearness of a usual source, 2.5 m away, and its variance. A doubtful range is drawn towards it.</summary>
    private const double UsualNearness = 0.4, UsualVariance = 0.12;

    public bool IsRanged => Place.Nearness > Significance * Math.Sqrt(NearnessVariance);

    /// <summary>The nearness to go by. Reflections bend a wavefront too, and a source that is put too near gets too loud.</summary>
    public double LikelyNearness =>
        IsRanged ? double.Lerp(Place.Nearness, UsualNearness, NearnessVariance / (NearnessVariance + UsualVariance)) : 0;

    /// <summary>Places along a bearing, at about even angles as they are seen from a metre beside it.</summary>
    public static IEnumerable<Place> Along(Bearing bearing) =>
        from step in Enumerable.Range(0, ScanSteps)
        select new Place(bearing.Origin, bearing.Direction, Math.Tan(Math.Atan(1 / NearestMetres) * step / (ScanSteps - 1)));

    /// <summary>One bearing for each group, the strongest first.</summary>
    public static Bearing[] ByGroup(IEnumerable<Bearing> bearings) =>
        [.. bearings.GroupBy(bearing => bearing.Origin, (_, own) => Pooled([.. own])).OrderByDescending(pooled => pooled.Weight)];

    public static Triangulation Of(IEnumerable<Bearing> bearings)
    {
        var groups = ByGroup(bearings);
        var place = Along(groups[0]).MinBy(trial => Residuals(groups, trial).Sum(residual => residual * residual));
        var covariance = default(Symmetric3);
        for (int step = 0; step < Steps; step++)
        {
            double[] at = Residuals(groups, place), across = Residuals(groups, place.Moved(Difference, 0, 0));
            double[] up = Residuals(groups, place.Moved(0, Difference, 0)), nearer = Residuals(groups, place.Moved(0, 0, Difference));
            var (normal, gradient) = (default(Symmetric3), Vector3D.Zero);
            for (int row = 0; row < at.Length; row++)
            {
                var slope = new Vector3D(across[row] - at[row], up[row] - at[row], nearer[row] - at[row]) / Difference;
                (normal, gradient) = (normal + Symmetric3.Outer(slope), gradient - at[row] * slope);
            }

            covariance = normal.Inverse();
            var change = covariance.Times(gradient);
            double approach =
                Math.Clamp(place.Nearness + change.Z, 0, Math.Min(2 * place.Nearness + 0.1, 1 / NearestMetres)) - place.Nearness;
            var turn = normal.TurnGiven(gradient, approach);
            place = place.Moved(Math.Clamp(turn.X, -MostTurn, MostTurn), Math.Clamp(turn.Y, -MostTurn, MostTurn), approach);
        }

        return new(place, covariance.ZZ);
    }

    /// <summary>The errors of a place, each over its standard deviation.</summary>
    private static double[] Residuals(Bearing[] groups, Place place)
    {
        double[] residuals = new double[4 * groups.Length];
        foreach (var (index, (origin, direction, variance, range, _)) in groups.Index())
        {
            var arrival = place.ArrivalAt(origin);
            var miss = (arrival.Direction - direction) / Math.Sqrt(variance + Misalignment * Misalignment);
            double curvature = (arrival.Nearness - range.Nearness) / Math.Sqrt(range.Variance + range.Bias);
            ReadOnlySpan<double> own = [miss.X, miss.Y, miss.Z, curvature];
            own.CopyTo(residuals.AsSpan(4 * index));
        }

        return residuals;
    }

    /// <summary>One group's windows as one bearing.</summary>
    private static Bearing Pooled(Bearing[] windows)
    {
        static double Variance(Bearing bearing) => bearing.Variance + LeastError * LeastError;
        double[] trust = Array.ConvertAll(windows, _ => 1.0);
        var direction = Vector3D.Zero;
        for (int round = 0; round < Steps; round++)
        {
            direction =
                windows.Zip(trust, (one, own) => own / Variance(one) * one.Direction).Aggregate((sum, part) => sum + part).DirectionOrUp();
            trust = Array.ConvertAll(
                windows, one => 1 / (1 + Math.Pow((one.Direction - direction).Length / OutlierDeviations, 2) / Variance(one)));
        }

        double[] weights = [.. windows.Zip(trust, (one, own) => own / (one.Range.Variance + one.Range.Bias + 1e-12))];
        double Mean(Func<Curvature, double> of) => windows.Zip(weights, (one, weight) => weight * of(one.Range)).Sum() / weights.Sum();
        double variance = 1 / windows.Sum(one => 1 / (one.Range.Variance + 1e-12));
        var range = new Curvature(Mean(own => own.Nearness), variance, Mean(own => own.Bias));
        return new(windows[0].Origin, direction, 1 / windows.Sum(one => 1 / Variance(one)), range, windows.Sum(one => one.Weight));
    }
}
