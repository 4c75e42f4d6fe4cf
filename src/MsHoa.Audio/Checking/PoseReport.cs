using MsHoa.Audio.Calibration;
using MsHoa.Audio.Rigs;
using static System.FormattableString;

namespace MsHoa.Audio.Checking;

/// <summary>
/// Turns the amendments of a <see cref="PoseCheck"/> into corrected arrays and findings. All else stays as the user gave it.
/// </summary>
internal sealed class PoseReport
{
    /// <summary>
    /// With more blame than this for each view, a quarter of them are strays, and no amendment is believed. Clean takes had up to 5.
    /// </summary>
    private const double MostBlame = 10;

    /// <summary>The redundant figures without which that may be one echo's doing.</summary>
    private const int LeastRedundancy = 8;

    /// <summary>Where all arrays were let go, one is corrected only if it is off by this many usual errors.</summary>
    private const double LeastOfUsual = 2;

    private const double UpsideDownDegrees = 150;

    private readonly Explanation best;
    private readonly RigSphere[] given;
    private readonly int[] spheres;

    /// <summary>With the index in the rig of each array, and all the spheres of that rig.</summary>
    public PoseReport(PoseCheck check, int[] spheres, RigSphere[] all)
    {
        (best, this.spheres, given) = (check.Best, spheres, Array.ConvertAll(spheres, sphere => all[sphere]));
        (Corrected, Delays) = ([.. given], new double[given.Length]);
        IsExplained = best.Blame.Sum() <= MostBlame * best.Sightings.Sum(sighting => sighting.Views.Count(view => view.HasBearing));
        if (!IsExplained)
        {
            Findings.AddRange(best.Sightings.Sum(sighting => sighting.Redundancy) >= LeastRedundancy ? [Unexplained()] : []);
            return;
        }

        for (int array = 0; array < given.Length; array++)
        {
            Amendment? Of(TakeFault kind) => check.Amendments.FindLast(amendment => amendment.Concerns(kind, array));
            bool isLate = check.AsGiven.Arrays[array].Seconds >= Latitude.AnySeconds || Of(TakeFault.Start) is { Rival: null };
            bool isTurned = Of(TakeFault.Aim) is { Rival: null } && Turn(best, array) > LeastOfUsual * Latitude.UsualDegrees;
            bool isMoved = Of(TakeFault.Position) is { Rival: null } && Move(best, array) > LeastOfUsual * Latitude.UsualMetres;
            Delays[array] = isLate ? best.Delays[array] : 0;
            Findings.AddRange(isTurned ? [Turned(array)] : []);
            Findings.AddRange(isMoved ? [Moved(array, all)] : []);
        }

        Findings.AddRange(check.Amendments.Where(amendment => amendment.Rival is not null).Select(Ambiguous));
    }

    /// <summary>Whether the best explanation fits at all.</summary>
    public bool IsExplained { get; }

    public RigSphere[] Corrected { get; }

    /// <summary>For each array, the seconds by which it is late.</summary>
    public double[] Delays { get; }

    public List<TakeFinding> Findings { get; } = [];

    private static TakeFinding Unexplained() => TakeFinding.Warning(
        TakeFault.Unexplained,
        sphere: null,
        $"The spheres' bearings and delays do not fit the rig, and no one fault explains that.",
        "Check each sphere's position and orientation, and the order of the files.");

    private double Turn(Explanation explanation, int array) =>
        (explanation.Fitted[array].Orientation * given[array].Orientation.Inverse).Angle;

    private double Move(Explanation explanation, int array) => (explanation.Fitted[array].Position - given[array].Position).Length;

    private TakeFinding Turned(int array)
    {
        var (yaw, pitch, roll) = best.Fitted[array].Orientation.ToYawPitchRoll();
        (yaw, pitch, roll) = (Math.Round(yaw, 1) + 0, Math.Round(pitch, 1) + 0, Math.Round(roll, 1) + 0);
        Corrected[array] = Corrected[array] with { Orientation = Geometry.Orientation.FromYawPitchRoll(yaw, pitch, roll) };
        var up = (Corrected[array].Orientation * given[array].Orientation.Inverse).Apply(Vector3D.UnitZ);
        string how = up.AngleTo(Vector3D.UnitZ) > UpsideDownDegrees ? "upside down" : Invariant($"turned by {Turn(best, array):F1}°");
        return new(
            TakeFault.Aim,
            spheres[array],
            $"Against the rig, sphere {spheres[array] + 1} is {how}: it has yaw {yaw}°, pitch {pitch}° and roll {roll}°.",
            remedy: "Its aim is corrected.",
            Advice.CorrectRig)
        {
            Amount = Turn(best, array),
        };
    }

    /// <summary>A sphere is not moved into another.</summary>
    private TakeFinding Moved(int array, RigSphere[] all)
    {
        var (x, y, z) = best.Fitted[array].Position;
        var place = new Vector3D(Math.Round(x, 3) + 0, Math.Round(y, 3) + 0, Math.Round(z, 3) + 0);
        var others = all.Where((_, sphere) => !spheres.Contains(sphere)).Concat(Corrected.Where((_, other) => other != array));
        bool isClear = place.Length < Limits.MostDistance
            && others.All(other => (other.Position - place).Length > other.Array.Radius + given[array].Array.Radius);
        Corrected[array] = isClear ? Corrected[array] with { Position = place } : Corrected[array];
        return new(
            TakeFault.Position,
            spheres[array],
            $"Sphere {spheres[array] + 1} stands {100 * Move(best, array):F0} cm from where the rig puts it, at {place}.",
            remedy: isClear ? "Its position is corrected." : "",
            advice: "Measure it again.")
        {
            Amount = Move(best, array),
        };
    }

    private TakeFinding Ambiguous(Amendment amendment)
    {
        string Described(Amendment own) => (own.Array, own.Kind) switch
        {
            (null, var kind) => $"every sphere is {(kind == TakeFault.Aim ? "turned" : "out of place")} a little",
            ({ } array, TakeFault.Aim) => Invariant($"sphere {spheres[array] + 1} is turned by {Turn(own.Explanation, array):F0}°"),
            ({ } array, TakeFault.Position) => Invariant($"sphere {spheres[array] + 1} is {100 * Move(own.Explanation, array):F0} cm off"),
            ({ } array, _) => Invariant($"sphere {spheres[array] + 1} has a delay of {1e3 * own.Explanation.Delays[array]:F2} ms"),
        };
        return TakeFinding.Warning(
            amendment.Kind,
            amendment.Array is { } index ? spheres[index] : null,
            $"Either {Described(amendment)}, or {Described(amendment.Rival!)}.",
            "These sources cannot tell which, so correct the rig yourself.");
    }
}
