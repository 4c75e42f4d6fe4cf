using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Calibration;

/// <summary>How one array heard one source. An error is one standard deviation, and is infinite for what it could not tell.</summary>
/// <param name="Bearing">Towards the source, in the array's own frame.</param>
/// <param name="BearingError">Radians, across and up alike.</param>
/// <param name="Delay">Seconds after a moment that all arrays share.</param>
/// <param name="DelayError">Seconds.</param>
internal readonly record struct View(Vector3D Bearing, double BearingError, double Delay, double DelayError)
{
    public static View None { get; } = new(Vector3D.UnitZ, double.PositiveInfinity, 0, double.PositiveInfinity);

    /// <summary>The source's level there in decibels, against any one reference.</summary>
    public double LevelDb { get; init; }

    public bool HasBearing => double.IsFinite(BearingError);

    public bool HasDelay => double.IsFinite(DelayError);

    /// <summary>The bearing in the frame of the rig, if the array is aimed as a sphere is.</summary>
    public Vector3D BearingFrom(RigSphere sphere) => sphere.Orientation.Apply(Bearing);
}

/// <summary>One source at some second, with a view from each array. It says nothing of where any of them is.</summary>
internal sealed record Sighting(double Time, View[] Views)
{
    /// <summary>The figures that it holds, less those that its own place and moment take up.</summary>
    public int Redundancy => 2 * Views.Count(view => view.HasBearing) + Math.Max(0, Views.Count(view => view.HasDelay) - 1) - 3;
}
