using System.Collections.Immutable;

namespace MsHoa.Geometry;

/// <summary>Spherical arrays and obstacles that do not touch. Channels run array by array, capsule by capsule.</summary>
public sealed class Rig
{
    internal const int MaxSpheres = 2048;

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

    /// <summary>Refuses a point inside a sphere. One on the surface, give or take rounding, passes unless it must be clear of it.</summary>
    internal void RequireOutside(Vector3D point, bool clearOfSurface, string what, string name)
    {
        Require.Finite(point, name);
        for (int index = 0; index < Arrays.Length; index++)
        {
            var (centre, radius) = (Arrays[index].Centre, Arrays[index].Radius);
            if ((point - centre).Length < radius * (clearOfSurface ? 1 + 1e-9 : 1 - 1e-9))
            {
                throw Require.Invalid(name, $"{what} {point} is inside or on sphere {index}, of radius {radius} m at {centre}.");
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
