using MsHoa.Audio.Calibration;
using MsHoa.Geometry;

namespace MsHoa.Audio.Checking;

/// <summary>One more thing that may be wrong with one array, or with each, and how the sightings are then explained.</summary>
/// <param name="Kind">An aim, a position or a start.</param>
/// <param name="Array">Null for all of them.</param>
/// <param name="Explanation">With that latitude widened.</param>
internal sealed record Amendment(TakeFault Kind, int? Array, Explanation Explanation)
{
    /// <summary>Another that explains the same just as well, if the sound cannot tell the two apart.</summary>
    public Amendment? Rival { get; init; }

    public bool Concerns(TakeFault kind, int array) => Kind == kind && (Array ?? array) == array;
}

/// <summary>Widens one latitude after another, for as long as that makes the sightings far likelier.</summary>
internal sealed class PoseCheck
{
    /// <summary>What an amendment must take off the cost: odds of 150 to 1. Rigs of a careful tape and eye came to 6 at most.</summary>
    public const double Margin = 10;

    /// <summary>Two amendments are rivals within this much: odds of 7 to 1.</summary>
    private const double RivalMargin = 4;

    /// <summary>With less blame than this in all, no amendment could gain the margin and pay for its latitude.</summary>
    private const double LeastBlame = 1.5 * Margin;

    /// <summary>The blame for each sighting from which an array may be far out. A stray bearing alone has four times as much.</summary>
    private const double BlunderBlame = 6;

    /// <summary>Only the arrays that are most to blame are tried.</summary>
    private const int MostSuspects = 3;

    /// <summary>A sphere is tried at turns this many degrees apart, from which the fit finds its way.</summary>
    private const int TurnStep = 10;

    private readonly double speedOfSound;
    private readonly Workers workers;

    public PoseCheck(Latitude[] given, Sighting[] sightings, double speedOfSound, Workers workers)
    {
        (this.speedOfSound, this.workers) = (speedOfSound, workers);
        Best = AsGiven = new(given, sightings, speedOfSound);
        Amendment[] trials = Trials();
        while (trials is [var best, .. var others] && Gain(best.Explanation) > Margin)
        {
            Best = best.Explanation;
            trials = Trials();

            // One that is still needed afterwards is a fault of its own.
            bool IsSame(Amendment one, Amendment other) =>
                one.Kind == other.Kind && (one.Array ?? other.Array) == (other.Array ?? one.Array);
            bool IsRival(Amendment other) => !IsSame(best, other) && other.Explanation.Cost < Best.Cost + RivalMargin
                && !Array.Exists(trials, next => IsSame(next, other) && Gain(next.Explanation) > Margin);
            Amendments.Add(best with { Rival = Array.Find(others, IsRival) });
        }
    }

    public Explanation AsGiven { get; }

    public Explanation Best { get; }

    public List<Amendment> Amendments { get; } = [];

    /// <summary>How ill arrays fit some sightings before any fit, by the bearings alone.</summary>
    public static double RoughCost(IEnumerable<Latitude> arrays, Sighting[] sightings, double speedOfSound)
    {
        Rigs.RigSphere[] spheres = [.. arrays.Select(array => array.Sphere)];
        return sightings.Sum(sighting => SightingModel.Start(sighting, spheres, speedOfSound).Error);
    }

    /// <summary>
    /// What an explanation takes off the cost. Where it still leaves more than the sightings' errors, those were too hopeful.
    /// </summary>
    private double Gain(Explanation other) => (Best.Cost - other.Cost) / Math.Clamp(other.Misfit, 1, 4);

    /// <summary>The amendments of the best explanation so far, best first. There are none if it leaves nothing to gain.</summary>
    private Amendment[] Trials()
    {
        var (arrays, blame) = (Best.Arrays, Best.Blame);
        var suspects = Enumerable.Range(0, arrays.Length).OrderByDescending(array => blame[array]).Take(MostSuspects);
        bool mayBlunder = Amendments.Count > 0 || blame.Max() > BlunderBlame * Best.Sightings.Length;
        Change[] ofAll = [new(TakeFault.Aim, null, Slipped), new(TakeFault.Position, null, own => Moved(own, Latitude.SlipMetres))];
        Change[] changes = blame.Sum() > LeastBlame
            ? [.. suspects.SelectMany(array => mayBlunder ? [.. Slips(array), .. Blunders(array)] : Slips(array)), .. ofAll]
            : [];
        var amendments = new Amendment?[changes.Length];
        workers.Each(changes.Length, index =>
        {
            var (kind, array, widen) = changes[index];
            Latitude[] widened = [.. arrays.Select((own, other) => (array ?? other) == other ? widen(own) : own)];
            amendments[index] = widened.SequenceEqual(arrays) ? null : new(kind, array, new(widened, Best.Sightings, speedOfSound));
        });
        return [.. amendments.OfType<Amendment>().OrderBy(amendment => amendment.Explanation.Cost)];
    }

    private static Latitude Slipped(Latitude own) =>
        own with { Yaw = Math.Max(own.Yaw, Latitude.SlipDegrees), Tilt = Math.Max(own.Tilt, Latitude.SlipDegrees) };

    private static Latitude Loose(Latitude own) => own with { Yaw = Latitude.AnyDegrees, Tilt = Latitude.AnyDegrees };

    private static Latitude Moved(Latitude own, double metres) => own with { Metres = Math.Max(own.Metres, metres) };

    private Change[] Slips(int array) =>
    [
        new(TakeFault.Aim, array, own => own with { Yaw = Math.Max(own.Yaw, Latitude.SlipDegrees) }),
        new(TakeFault.Aim, array, Slipped),
        new(TakeFault.Position, array, own => Moved(own, Latitude.SlipMetres)),
        new(TakeFault.Start, array, own => array > 0 || Best.Arrays.Length > 2 ? own with { Seconds = Latitude.AnySeconds } : own),
    ];

    private Change[] Blunders(int array) =>
    [
        new(TakeFault.Aim, array, own => own.Yaw < Latitude.AnyDegrees ? Spun(array, own with { Yaw = Latitude.AnyDegrees }) : own),
        new(TakeFault.Aim, array, own => own.Tilt < Latitude.AnyDegrees ? Tumbled(array, Loose(own)) : own),
        new(TakeFault.Position, array, own => Moved(own, Latitude.AnyMetres)),
    ];

    /// <summary>An array at its best turn about the vertical, upright or upside down.</summary>
    private Latitude Spun(int array, Latitude own) =>
        BestTurn(array, own, Vector3D.UnitZ, [Orientation.Identity, Orientation.About(Vector3D.UnitX, 180)]);

    /// <summary>An array that faces its clearest source rightly, at its best turn about that bearing.</summary>
    private Latitude Tumbled(int array, Latitude own)
    {
        var (sighting, source) = Best.Sightings.Zip(Best.Sources).MinBy(pair => pair.First.Views[array].BearingError);
        Vector3D heard = sighting.Views[array].BearingFrom(own.Sphere), wanted = (source - own.Sphere.Position).DirectionOrUp();
        return BestTurn(array, own, wanted, [Orientation.About(heard.Cross(wanted).DirectionOrUp(), heard.AngleTo(wanted))]);
    }

    private Latitude BestTurn(int array, Latitude own, Vector3D axis, Orientation[] firsts) => (
        from first in firsts
        from step in Enumerable.Range(0, 360 / TurnStep)
        let turn = Orientation.About(axis, step * TurnStep) * first
        select own with { Sphere = own.Sphere with { Orientation = turn * own.Sphere.Orientation } })
        .MinBy(turned => RoughCost(Best.Arrays.Select((other, index) => index == array ? turned : other), Best.Sightings, speedOfSound))!;

    /// <summary>A wider latitude to try, for one array or for all.</summary>
    private sealed record Change(TakeFault Kind, int? Array, Func<Latitude, Latitude> Widen);
}
