using MsHoa.Audio.Rigs;
using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// The meaning of the vector that is fitted: nine numbers for each array, then three for each event. Each is in a unit that changes the
/// pressures about as much as the others do, and that is about the size of a careful mounting's error.
/// </summary>
/// <param name="Given">Every sphere of the rig, as it is before the fit.</param>
/// <param name="Spheres">The indices of those that are fitted, which are called the arrays.</param>
/// <param name="Events">Where the fit starts each source.</param>
internal sealed record Unknowns(IReadOnlyList<RigSphere> Given, int[] Spheres, Place[] Events)
{
    /// <summary>Where each kind starts among an array's numbers.</summary>
    public const int Position = 0, Turn = 3, Gain = 6, Delay = 7, Drift = 8, PerArray = 9, PerEvent = 3;

    /// <summary>The units: metres, degrees, decibels and seconds; for drift, those seconds over the span of the events.</summary>
    public const double Metres = 0.001, Degrees = 1, Decibels = 0.5, Seconds = 3e-6;

    /// <summary>The unit of an event's nearness, which is one over its distance in metres, and the least of it.</summary>
    private const double Nearness = 0.1, LeastNearness = 1e-3;

    /// <summary>The second at the middle of the events.</summary>
    public double MiddleTime { get; init; }

    /// <summary>The seconds from the first event to the last.</summary>
    public double TimeSpan { get; init; } = 1;

    public int ArrayCount => PerArray * Spheres.Length;

    public int Count => ArrayCount + PerEvent * Events.Length;

    /// <summary>The ratio by which a clock is off for each unit of drift.</summary>
    public double DriftUnit => Seconds / TimeSpan;

    /// <summary>The index of an unknown of an array.</summary>
    public static int Of(int array, int kind) => PerArray * array + kind;

    public static Vector3D Vector(double[] values, int first) => new(values[first], values[first + 1], values[first + 2]);

    public int OfEvent(int index) => ArrayCount + PerEvent * index;

    /// <summary>The start of a fit: nothing has moved.</summary>
    public double[] Start() => [.. new double[ArrayCount], .. Events.SelectMany(place => new[] { 0, 0, place.Nearness / Nearness })];

    /// <summary>A sphere of the rig, moved and turned. One that is not fitted stays as it is.</summary>
    public RigSphere Sphere(double[] values, int sphere)
    {
        if (Array.IndexOf(Spheres, sphere) is not (>= 0 and var array))
        {
            return Given[sphere];
        }

        var (given, turn) = (Given[sphere], Degrees * Vector(values, Of(array, Turn)));
        return given with
        {
            Position = given.Position + Metres * Vector(values, Of(array, Position)),
            Orientation = turn.Length > 0 ? Orientation.About(turn, turn.Length) * given.Orientation : given.Orientation,
        };
    }

    /// <summary>The seconds by which an array's clock makes an event late.</summary>
    public double Lateness(double[] values, int array, double time) =>
        Seconds * (values[Of(array, Delay)] + Age(time) * values[Of(array, Drift)]);

    /// <summary>What an array's gain and timing do to a pressure.</summary>
    public Complex Chain(double[] values, int array, double time, double hertz) => Complex.FromPolarCoordinates(
        Math.Pow(10, Decibels * values[Of(array, Gain)] / 20), 2 * Math.PI * hertz * Lateness(values, array, time));

    /// <summary>An event's time from the middle of them all, in spans.</summary>
    public double Age(double time) => (time - MiddleTime) / TimeSpan;

    public Vector3D Source(double[] values, int index)
    {
        var (across, up, nearness) = Vector(values, OfEvent(index));
        var place = Events[index].Moved(double.DegreesToRadians(across), double.DegreesToRadians(up), nearer: 0);
        return place.Origin + place.Direction / Math.Max(LeastNearness, Nearness * nearness);
    }
}
