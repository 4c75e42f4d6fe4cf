using System.Collections.Immutable;

namespace MsHoa.Geometry;

/// <summary>A rigid sphere with omnidirectional capsules on its surface. With no capsules it is an obstacle.</summary>
public sealed class SphericalArray
{
    internal const int MaxCapsules = 100_000;

    /// <summary>Creates an array at the origin.</summary>
    /// <param name="radius">Metres.</param>
    /// <param name="directions">From the centre to each capsule, in channel order, of any length. None gives an obstacle.</param>
    /// <exception cref="ArgumentException">
    /// The radius is not positive and finite, a direction is zero, NaN or infinite, or there are more than 100,000.
    /// </exception>
    public SphericalArray(double radius, IEnumerable<Vector3D>? directions = null)
        : this(Require.Positive(radius), Vector3D.Zero, UnitVectors(directions ?? []))
    {
    }

    private SphericalArray(double radius, Vector3D centre, ImmutableArray<Vector3D> directions) =>
        (Radius, Centre, Directions) = (radius, centre, directions);

    /// <summary>The radius in metres.</summary>
    public double Radius { get; }

    /// <summary>The centre in metres.</summary>
    public Vector3D Centre { get; }

    /// <summary>The unit vector from the centre to each capsule, in channel order.</summary>
    public ImmutableArray<Vector3D> Directions { get; }

    /// <summary>The number of capsules.</summary>
    public int CapsuleCount => Directions.Length;

    /// <summary>An array with a Fibonacci grid: capsule q, from 0, has z = 1 − (2q + 1) / Q and the azimuth q·π(3 − √5).</summary>
    /// <param name="capsules">Q, from 1 to 100,000.</param>
    /// <param name="radius">Metres.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public static SphericalArray Fibonacci(int capsules, double radius) =>
        new(radius, CapsuleLayouts.Fibonacci(Require.InRange(capsules, 1, MaxCapsules)));

    /// <summary>The mh acoustics Eigenmike em32.</summary>
    /// <param name="radius">Metres.</param>
    /// <exception cref="ArgumentException">The radius is not positive and finite.</exception>
    public static SphericalArray Em32(double radius = 0.042) => new(radius, CapsuleLayouts.Em32);

    /// <summary>The mh acoustics Eigenmike em64.</summary>
    /// <inheritdoc cref="Em32"/>
    public static SphericalArray Em64(double radius = 0.042) => new(radius, CapsuleLayouts.Em64);

    /// <summary>The Zylia ZM-1, with 19 capsules. Sources give its radius as 49, 54 or 56 mm, so measure yours.</summary>
    /// <inheritdoc cref="Em32"/>
    public static SphericalArray Zm1(double radius = 0.049) => new(radius, CapsuleLayouts.Zm1);

    /// <summary>This array with its centre at <paramref name="centre"/>, in metres.</summary>
    /// <exception cref="ArgumentException">The centre is NaN or infinite.</exception>
    public SphericalArray At(Vector3D centre) => new(Radius, Require.Finite(centre), Directions);

    /// <summary>This array turned about its own centre.</summary>
    public SphericalArray Rotated(Orientation orientation) => new(Radius, Centre, [.. Directions.Select(orientation.Apply)]);

    /// <summary>This array turned about its own centre by Rz(yaw) · Ry(pitch) · Rx(roll), in degrees.</summary>
    /// <exception cref="ArgumentException">An angle is NaN or infinite.</exception>
    public SphericalArray Rotated(double yaw, double pitch = 0, double roll = 0) => Rotated(Orientation.FromYawPitchRoll(yaw, pitch, roll));

    private static ImmutableArray<Vector3D> UnitVectors(IEnumerable<Vector3D> directions)
    {
        ImmutableArray<Vector3D> units =
            [.. directions.Take(MaxCapsules + 1).Select(direction => Require.Direction(direction, nameof(directions)))];
        return units.Length <= MaxCapsules
            ? units
            : throw Require.Invalid(nameof(directions), $"directions has more than {MaxCapsules} elements.");
    }
}
