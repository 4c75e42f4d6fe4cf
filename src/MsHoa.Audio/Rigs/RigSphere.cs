using System.Collections.Immutable;
using MsHoa.Geometry;

namespace MsHoa.Audio.Rigs;

/// <summary>One sphere of a <see cref="RecordingRig"/>, which checks it: where it stands, and what its recorder does to it.</summary>
/// <param name="Array">The radius and the capsules, before the sphere is turned.</param>
public sealed record RigSphere(SphericalArray Array)
{
    /// <summary>The centre in metres, within 100 m of the origin. By default it is the centre of the array.</summary>
    public Vector3D Position { get; init; } = Array?.Centre ?? default;

    /// <summary>How the sphere is turned about its centre.</summary>
    public Orientation Orientation { get; init; }

    /// <summary>How much louder its channels are than they should be, in decibels from −100 to 100.</summary>
    public double GainDb { get; init; }

    /// <summary>How much later its channels are than they should be, in seconds from −3600 to 3600.</summary>
    public double Delay { get; init; }

    /// <summary>Its capsules, counted from 0, that are in the recording but must not be used.</summary>
    public ImmutableArray<int> Disabled { get; init => field = value.IsDefault ? [] : value; } = [];

    internal SphericalArray Placed => Array.Rotated(Orientation).At(Position);

    internal void Check()
    {
        ArgumentNullException.ThrowIfNull(Array);
        if (Array.Radius is < 0.001 or > 2)
        {
            throw Require.Invalid("radius", $"radius must be from 0.001 to 2, but is {Array.Radius}. Lengths are in metres.");
        }

        Limits.Position(Position, "position");
        Require.InRange(GainDb, -100, 100, "gainDb");
        Require.InRange(Delay, -3600, 3600, "delay");
        foreach (int capsule in Disabled)
        {
            Require.InRange(capsule, 0, Array.CapsuleCount - 1, "disabled");
        }
    }
}
