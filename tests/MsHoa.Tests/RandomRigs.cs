using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests;

internal static class RandomRigs
{
    /// <summary>
    /// Unequal spheres, every third an obstacle, on a slanted line, in a slanted plane or anywhere. Each is set beside the last with a gap
    /// of from <paramref name="leastGap"/> to 3 times the smaller radius.
    /// </summary>
    public static Rig Rig(this Random random, Solver shape, int count, double leastGap, bool throughOrigin = false)
    {
        var turn = random.Orientation();
        var start = throughOrigin ? turn.Apply(new(-0.05, 0, 0)) : 0.1 * random.Direction();
        List<SphericalArray> arrays = [];
        while (arrays.Count < count)
        {
            double radius = random.Between(0.025, 0.06);
            var step = turn.Apply(shape switch
            {
                Solver.Line => Vector3D.UnitX,
                Solver.Plane => Vector3D.FromAngles(random.Between(0, 360), 0),
                _ => random.Direction(),
            });
            var centre = arrays.Count == 0
                ? start
                : arrays[^1].Centre + step
                    * (radius + arrays[^1].Radius + Math.Min(radius, arrays[^1].Radius) * random.LogBetween(leastGap, 3));
            if (arrays.All(other =>
                (other.Centre - centre).Length >= radius + other.Radius + 0.999 * leastGap * Math.Min(radius, other.Radius)))
            {
                var array = arrays.Count % 3 == 2 ? new SphericalArray(radius) : SphericalArray.Fibonacci(random.Next(6, 40), radius);
                arrays.Add(array.Rotated(random.Orientation()).At(centre));
            }
        }

        return new(arrays);
    }

    /// <summary>The same spheres with surfaces of every kind, and patterns on the open ones. The first keeps its capsules.</summary>
    public static Rig Mixed(this Random random, Rig rig) =>
        new(rig.Arrays.Select((array, index) => random.Next(index == 0 ? 1 : 0, 5) switch
    {
        0 => array.WithCapsules([]).WithSurface(Surface.Soft),
        1 => array.WithSurface(Surface.Impedance(Complex.FromPolarCoordinates(random.LogBetween(0.1, 10), random.Between(-1.5, 1.5)))),
        2 => array.WithSurface(Surface.Open).WithPattern(random.GetItems([0, 0.5, 1], 1)[0]),
        _ => array,
    }));

    public static Orientation Orientation(this Random random) =>
        MsHoa.Geometry.Orientation.About(random.Direction(), random.Between(0, 360));
}
