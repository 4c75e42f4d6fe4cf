using System.Collections.Immutable;

namespace MsHoa.Geometry;

/// <summary>Spherical arrays and obstacles that do not touch. Channels run array by array, capsule by capsule.</summary>
public sealed class Rig
{
    internal const int MaxSpheres = 2048;

    /// <summary>The part of a radius within which a point counts as being on the surface.</summary>
    private const double SurfaceRounding = 1e-9;

    /// <summary>Creates a rig from 1 to 2048 arrays, each already placed with <see cref="SphericalArray.At"/>.</summary>
    /// <exception cref="ArgumentException">There are none or too many, or two spheres touch or overlap; the message names them.</exception>
    public Rig(params IEnumerable<SphericalArray> arrays)
    {
        ArgumentNullException.ThrowIfNull(arrays);
        Arrays = [.. arrays.Take(MaxSpheres + 1)];
        if (Arrays.Length is 0 or > MaxSpheres || Arrays.Any(array => array is null))
        {
            throw Require.Invalid(
                nameof(arrays), $"arrays must hold from 1 to {MaxSpheres} spheres and no null, but has {Arrays.Length} elements.");
        }

        RequireApart(Arrays, countFrom: 0);
        CapsuleCount = Arrays.Sum(array => array.CapsuleCount);
    }

    /// <summary>The arrays and obstacles, in channel order.</summary>
    public ImmutableArray<SphericalArray> Arrays { get; }

    /// <summary>The number of capsules on all arrays.</summary>
    public int CapsuleCount { get; }

    /// <summary>The mean of the centres, in metres.</summary>
    internal Vector3D Middle => Arrays.Aggregate(Vector3D.Zero, (sum, array) => sum + array.Centre) / Arrays.Length;

    /// <summary>Metres from <see cref="Middle"/> to the farthest part of a sphere.</summary>
    internal double Radius => Reach(Middle);

    /// <summary>Whether any capsule has a pattern, and so hears the gradient of the pressure.</summary>
    internal bool HearsGradient => Arrays.Any(array => array.Pattern < 1 && array.CapsuleCount > 0);

    /// <summary>Copies of an array on a line, centred where the array is.</summary>
    /// <param name="array">The array to repeat.</param>
    /// <param name="count">The number of copies.</param>
    /// <param name="spacing">Metres from centre to centre.</param>
    /// <param name="direction">The way in which channels run; x if null.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the spheres would touch.</exception>
    public static Rig Line(SphericalArray array, int count, double spacing, Vector3D? direction = null)
    {
        ArgumentNullException.ThrowIfNull(array);
        var axis = Require.Direction(direction ?? Vector3D.UnitX, nameof(direction));
        return new(Steps(Require.InRange(count, 1, MaxSpheres), spacing).Select(step => array.At(array.Centre + step * axis)));
    }

    /// <summary>
    /// Copies of an array on a square grid parallel to the xy-plane, centred where the array is. Channels run along x first.
    /// </summary>
    /// <param name="array">The array to repeat.</param>
    /// <param name="columns">The number of copies along x.</param>
    /// <param name="rows">The number of copies along y.</param>
    /// <param name="spacing">Metres from centre to centre.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the spheres would touch.</exception>
    public static Rig Grid(SphericalArray array, int columns, int rows, double spacing)
    {
        ArgumentNullException.ThrowIfNull(array);
        return new(
            from y in Steps(Require.InRange(rows, 1, MaxSpheres / Require.InRange(columns, 1, MaxSpheres)), spacing)
            from x in Steps(columns, spacing)
            select array.At(array.Centre + new Vector3D(x, y, 0)));
    }

    /// <summary>Where every capsule is, in metres and in channel order.</summary>
    public Vector3D[] CapsulePositions() =>
        [.. Arrays.SelectMany(array => array.Directions.Select(unit => array.Centre + array.Radius * unit))];

    /// <summary>Metres from a point to the farthest part of a sphere.</summary>
    internal double Reach(Vector3D point) => Arrays.Max(array => (array.Centre - point).Length + array.Radius);

    /// <summary>Refuses a point inside a body. One on its surface, give or take rounding, passes.</summary>
    internal void RequireInAir(Vector3D point, string name) =>
        RequireBeyond(array => array.Scatters ? (1 - SurfaceRounding) * array.Radius : 0, point, "The point", name);

    /// <summary>Refuses a source in or on any sphere, where its expansion about that sphere would not hold.</summary>
    internal void RequireSourceOutside(Vector3D source, string name) =>
        RequireBeyond(array => (1 + SurfaceRounding) * array.Radius, source, "The source", name);

    private void RequireBeyond(Func<SphericalArray, double> leastDistance, Vector3D point, string what, string name)
    {
        Require.Finite(point, name);
        foreach (var (index, array) in Arrays.Index())
        {
            if ((point - array.Centre).Length < leastDistance(array))
            {
                throw Require.Invalid(
                    name, $"{what} {point} is inside or on sphere {index}, of radius {array.Radius} m at {array.Centre}.");
            }
        }
    }

    private static IEnumerable<double> Steps(int count, double spacing)
    {
        Require.Positive(spacing);
        return Enumerable.Range(0, count).Select(index => (index - (count - 1) / 2.0) * spacing);
    }

    internal static void RequireApart(ImmutableArray<SphericalArray> arrays, int countFrom)
    {
        for (int second = 1; second < arrays.Length; second++)
        {
            for (int first = 0; first < second; first++)
            {
                var (one, other) = (arrays[first], arrays[second]);
                double distance = (one.Centre - other.Centre).Length, radii = one.Radius + other.Radius;
                if (distance <= radii * (1 + 1e-12))
                {
                    throw Require.Invalid(
                        nameof(arrays),
                        $"Spheres {first + countFrom} and {second + countFrom} (counting from {countFrom}) touch or overlap: their centres {one.Centre} and {other.Centre} are {distance:G6} m apart, and their radii add up to {radii:G6} m.");
                }
            }
        }
    }
}
