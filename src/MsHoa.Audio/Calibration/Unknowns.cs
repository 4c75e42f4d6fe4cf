using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// The meaning of the vector that is fitted: nine numbers for each array but the first, then three for each event. Each is in a unit
/// that changes the pressures about as much as the others do, and that is about the size of a careful mounting's error.
/// </summary>
internal sealed class Unknowns(RecordingRig rig, int[] spheres, Vector3D[] bearings, double middleTime, double timeSpan)
{
    /// <summary>Where each kind starts among an array's numbers.</summary>
    public const int Position = 0, Turn = 3, Gain = 6, Delay = 7, Drift = 8, PerArray = 9, PerEvent = 3;

    /// <summary>The units: metres, degrees, decibels and seconds; for drift, those seconds over the span of the events.</summary>
    public const double Metres = 0.001, Degrees = 1, Decibels = 0.5, Seconds = 3e-6;

    /// <summary>The unit of an event's nearness, which is one over its distance in metres, and the least of it.</summary>
    private const double Nearness = 0.1, LeastNearness = 1e-3;

    private readonly Vector3D centre =
        spheres.Aggregate(Vector3D.Zero, (sum, sphere) => sum + rig.Spheres[sphere].Position) / spheres.Length;

    /// <summary>The indices in the rig of the spheres that have capsules. The first is the reference.</summary>
    public int[] Spheres => spheres;

    public int ArrayCount => PerArray * (spheres.Length - 1);

    public int Count => ArrayCount + PerEvent * bearings.Length;

    /// <summary>The ratio by which a clock is off for each unit of drift.</summary>
    public double DriftUnit => Seconds / timeSpan;

    /// <summary>The index of an unknown of an array, counted among <see cref="Spheres"/> from 1.</summary>
    public static int Of(int array, int kind) => PerArray * (array - 1) + kind;

    public static Vector3D Vector(double[] values, int first) => new(values[first], values[first + 1], values[first + 2]);

    /// <summary>The same unknowns on a rig whose spheres are in the same places.</summary>
    public Unknowns With(RecordingRig other) => new(other, spheres, bearings, middleTime, timeSpan);

    public int OfEvent(int index) => ArrayCount + PerEvent * index;

    /// <summary>The start of a fit: nothing has moved, and the events are where their bearings say, a step or two away.</summary>
    public double[] Start() =>
        [.. new double[ArrayCount], .. bearings.SelectMany(_ => new[] { 0, 0, 1 / (1.3 + rig.Extent / 2) / Nearness })];

    /// <summary>A sphere of the rig, moved and turned. The reference and the obstacles stay as they are.</summary>
    public RigSphere Sphere(double[] values, int sphere)
    {
        if (Array.IndexOf(spheres, sphere) is not (> 0 and var array))
        {
            return rig.Spheres[sphere];
        }

        var turn = Degrees * Vector(values, Of(array, Turn));
        return rig.Spheres[sphere] with
        {
            Position = rig.Spheres[sphere].Position + Metres * Vector(values, Of(array, Position)),
            Orientation = Orientation.About(turn.DirectionOrUp(), turn.Length) * rig.Spheres[sphere].Orientation,
        };
    }

    /// <summary>What an array's gain and timing, against the reference's, do to a pressure.</summary>
    public Complex Chain(double[] values, int array, double time, double hertz) => array == 0 ? 1 : Complex.FromPolarCoordinates(
        Math.Pow(10, Decibels * values[Of(array, Gain)] / 20),
        2 * Math.PI * hertz * Seconds * (values[Of(array, Delay)] + Age(time) * values[Of(array, Drift)]));

    /// <summary>An event's time from the middle of them all, in spans.</summary>
    public double Age(double time) => (time - middleTime) / timeSpan;

    public Vector3D Source(double[] values, int index)
    {
        var (across, up, nearness) = Vector(values, OfEvent(index));
        var direction = Orientation.FromUpTo(bearings[index]).Apply(new(double.DegreesToRadians(across), double.DegreesToRadians(up), 1));
        return centre + direction.DirectionOrUp() / Math.Max(LeastNearness, Nearness * nearness);
    }
}
