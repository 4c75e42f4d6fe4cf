using System.Collections.Immutable;

namespace MsHoa.Geometry;

/// <summary>
/// A sphere with capsules on its surface. With no capsules it is an obstacle. It is rigid, and they are omnidirectional, unless
/// <see cref="WithSurface"/> and <see cref="WithPattern"/> say otherwise.
/// </summary>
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
        : this(Require.Positive(radius), Vector3D.Zero, UnitVectors(directions ?? []), Surface.Rigid, pattern: 1)
    {
    }

    private SphericalArray(double radius, Vector3D centre, ImmutableArray<Vector3D> directions, Surface surface, double pattern)
    {
        (Radius, Centre, Directions, Surface, Pattern) = (radius, centre, directions, surface, pattern);
        if (surface == Surface.Soft && directions.Length > 0)
        {
            throw Require.Invalid(
                nameof(surface), $"A soft surface has no pressure for {directions.Length} capsules to hear: it can only be an obstacle.");
        }
    }

    /// <summary>The radius in metres.</summary>
    public double Radius { get; }

    /// <summary>The centre in metres.</summary>
    public Vector3D Centre { get; }

    /// <summary>The unit vector from the centre to each capsule, in channel order.</summary>
    public ImmutableArray<Vector3D> Directions { get; }

    /// <summary>The number of capsules.</summary>
    public int CapsuleCount => Directions.Length;

    /// <summary>What sound meets at the sphere.</summary>
    public Surface Surface { get; }

    /// <summary>α: a capsule hears a plane wave that arrives at the angle θ from its direction with the gain α + (1 − α) cos θ.</summary>
    public double Pattern { get; }

    internal bool Scatters => Surface != Surface.Open;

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

    /// <summary>
    /// An A-format microphone: four cardioids in free air, in the order front-left-up, front-right-down, back-left-down, back-right-up.
    /// </summary>
    /// <inheritdoc cref="Em32"/>
    public static SphericalArray Tetrahedral(double radius = 0.015) =>
        new SphericalArray(radius, CapsuleLayouts.Tetrahedron).WithSurface(Surface.Open).WithPattern(0.5);

    /// <summary>This array with another surface.</summary>
    /// <exception cref="ArgumentException">It has capsules and the surface is soft, or a pattern and the surface is not open.</exception>
    public SphericalArray WithSurface(Surface surface) => Pattern == 1 || surface == Surface.Open
        ? new(Radius, Centre, Directions, surface, Pattern)
        : throw Require.Invalid(nameof(surface), $"The surface must be open for capsules with the pattern {Pattern}, but is {surface}.");

    /// <summary>This open array with another pattern on all its capsules, which point outwards.</summary>
    /// <param name="alpha">From 0 to 1: 1 is omnidirectional, 0.5 a cardioid and 0 a figure of eight.</param>
    /// <exception cref="ArgumentException">α is out of range, or it is not 1 and the surface is not open.</exception>
    public SphericalArray WithPattern(double alpha) => Require.InRange(alpha, 0, 1) == 1 || Surface == Surface.Open
        ? new(Radius, Centre, Directions, Surface, alpha)
        : throw Require.Invalid(nameof(alpha), $"Only an open array takes a pattern such as alpha = {alpha}, but this one is {Surface}.");

    /// <summary>This array with its centre at <paramref name="centre"/>, in metres.</summary>
    /// <exception cref="ArgumentException">The centre is NaN or infinite.</exception>
    public SphericalArray At(Vector3D centre) => new(Radius, Require.Finite(centre), Directions, Surface, Pattern);

    /// <summary>This array turned about its own centre.</summary>
    public SphericalArray Rotated(Orientation orientation) =>
        new(Radius, Centre, [.. Directions.Select(orientation.Apply)], Surface, Pattern);

    /// <summary>This array turned about its own centre by Rz(yaw) · Ry(pitch) · Rx(roll), in degrees.</summary>
    /// <exception cref="ArgumentException">An angle is NaN or infinite.</exception>
    public SphericalArray Rotated(double yaw, double pitch = 0, double roll = 0) => Rotated(Orientation.FromYawPitchRoll(yaw, pitch, roll));

    /// <summary>This sphere, where it is and with its surface and pattern, but with other capsules.</summary>
    internal SphericalArray WithCapsules(IEnumerable<Vector3D> directions) =>
        new(Radius, Centre, UnitVectors(directions), Surface, Pattern);

    internal SphericalArray WithRadius(double radius) => new(Require.Positive(radius), Centre, Directions, Surface, Pattern);

    private static ImmutableArray<Vector3D> UnitVectors(IEnumerable<Vector3D> directions)
    {
        ImmutableArray<Vector3D> units =
            [.. directions.Take(MaxCapsules + 1).Select(direction => Require.Direction(direction, nameof(directions)))];
        return units.Length <= MaxCapsules
            ? units
            : throw Require.Invalid(nameof(directions), $"directions has more than {MaxCapsules} elements.");
    }
}
