using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Calibration;

/// <summary>One array as a fit starts it, with how far it may be from that: standard deviations in metres, degrees and seconds.</summary>
internal sealed record Latitude(RigSphere Sphere)
{
    /// <summary>What a careful tape and eye leave, and a shared clock.</summary>
    public const double UsualMetres = 0.012, UsualDegrees = 0.8, UsualSeconds = 5e-6;

    /// <summary>A slip of the tape or of the eye.</summary>
    public const double SlipMetres = 0.05, SlipDegrees = 4;

    /// <summary>A blunder, or a recorder of its own.</summary>
    public const double AnyMetres = 0.7, AnyDegrees = 90, AnySeconds = 0.005;

    /// <summary>The part of a unit within which an unknown is held.</summary>
    private const double Tight = 0.01;

    public double Metres { get; init; } = UsualMetres;

    public double Yaw { get; init; } = UsualDegrees;

    public double Tilt { get; init; } = UsualDegrees;

    public double Seconds { get; init; } = UsualSeconds;

    /// <summary>The ratio by which its clock may be off.</summary>
    public double Drift { get; init; }

    /// <summary>That of a reference, which stays as it is.</summary>
    public static Latitude Held(RigSphere sphere) => new(sphere) { Metres = 0, Yaw = 0, Tilt = 0, Seconds = 0 };

    /// <summary>One over the variance of each of its unknowns, in their order and units. Its gain plays no part.</summary>
    public IEnumerable<double> Stiffness(Unknowns unknowns)
    {
        double move = Metres / Unknowns.Metres, tilt = Tilt / Unknowns.Degrees, yaw = Yaw / Unknowns.Degrees;
        double[] deviations = [move, move, move, tilt, tilt, yaw, 0, Seconds / Unknowns.Seconds, Drift / unknowns.DriftUnit];
        return deviations.Select(deviation => Math.Pow(Math.Max(deviation, Tight), -2));
    }
}
