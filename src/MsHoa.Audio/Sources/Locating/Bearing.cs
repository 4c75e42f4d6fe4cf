using MsHoa.Fields;

namespace MsHoa.Audio.Sources;

/// <summary>Where one group hears a source during one window.</summary>
/// <param name="Origin">The middle of the group, in metres.</param>
/// <param name="Direction">The unit vector from there to the source.</param>
/// <param name="Variance">Of that direction about either axis, in square radians.</param>
/// <param name="Range">What the curvature of the wavefront says.</param>
/// <param name="Weight">The sum of its votes.</param>
internal readonly record struct Bearing(Vector3D Origin, Vector3D Direction, double Variance, Curvature Range, double Weight)
{
    /// <summary>The radians by which single frames point away from it. They agree on one source, and not on a crowd.</summary>
    public double Spread { get; init; }

    /// <summary>About how many frames it rests on: one or two for a clap, and a dozen or more for a voice.</summary>
    public double Frames { get; init; }

    /// <summary>The width of its group's beam against that of a usual sphere, which has 1. A tetrahedral microphone has nearly 2.</summary>
    public double Coarseness { get; init; }

    /// <summary>The radians, near enough, between this bearing and a place.</summary>
    public double Miss(Place place) => (place.ArrivalAt(Origin).Direction - Direction).Length;
}

/// <summary>One over the metres to a source, as the curvature of its wavefront gives it. By chance it may be negative.</summary>
/// <param name="Nearness">The estimate.</param>
/// <param name="Variance">The part of its variance that more windows would average away.</param>
/// <param name="Bias">The part that they would not, since reflections and errors of the model stay the same.</param>
internal readonly record struct Curvature(double Nearness, double Variance, double Bias);

/// <summary>A bearing while its window is in hand.</summary>
/// <param name="Bearing">What is kept of it.</param>
/// <param name="Seconds">The mean time of its votes.</param>
/// <param name="Activity">Its votes by time and band, of unit length. Groups that hear the same source agree on it.</param>
internal sealed record FreshBearing(Bearing Bearing, double Seconds, float[] Activity);

/// <summary>One tile's say.</summary>
/// <param name="Index">Its bin, as an index of the band.</param>
/// <param name="Frame">Its frame in the window.</param>
/// <param name="Place">The place of the grid that explains most of it.</param>
/// <param name="Weight">From 0 for a tile like a diffuse one to 1 for the onset of a lone source.</param>
internal readonly record struct Vote(int Index, int Frame, int Place, double Weight);
