using System.Collections.Immutable;
using MsHoa.Geometry;

namespace MsHoa.Audio.Motion;

/// <summary>
/// A listener's pose through time. Between its points the position runs along a line and the orientation along the shortest arc. The
/// first and last poses hold outside their times.
/// </summary>
public sealed class ListenerPath
{
    internal const int MostPoints = 2_000_000;

    /// <summary>Creates a path.</summary>
    /// <param name="points">From 1 to 2,000,000 poses, with times in seconds that never go back. Equal times make a jump.</param>
    /// <exception cref="ArgumentException">
    /// There are none or too many, a time goes back or is not finite, or a position is over 100 m from the origin.
    /// </exception>
    public ListenerPath(params IEnumerable<(double Time, ListenerPose Pose)> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        Points = [.. points.Take(MostPoints + 1)];
        Require.InRange(Points.Length, 1, MostPoints, nameof(points));
        foreach (var (index, (time, pose)) in Points.Index())
        {
            Limits.Position(pose.Position, nameof(points));
            if (Require.InRange(time, -1e12, 1e12, nameof(points)) < Points[Math.Max(0, index - 1)].Time)
            {
                throw Require.Invalid(nameof(points), $"points goes back in time to {time} s at element {index}.");
            }
        }
    }

    /// <summary>The poses with their times in seconds.</summary>
    public ImmutableArray<(double Time, ListenerPose Pose)> Points { get; }

    /// <summary>The positions of the points.</summary>
    public IEnumerable<Vector3D> Positions => Points.Select(point => point.Pose.Position);

    /// <summary>The one position of a path that only turns; null if it moves.</summary>
    internal Vector3D? RestingPlace => OnlyPlace(Positions);

    /// <summary>The pose at a time in seconds. It does not allocate.</summary>
    /// <exception cref="ArgumentException">The time is NaN or infinite.</exception>
    public ListenerPose At(double time)
    {
        Require.Finite(time);
        int later = 0;
        for (int end = Points.Length; later < end;)
        {
            int middle = (later + end) / 2;
            (later, end) = Points[middle].Time <= time ? (middle + 1, end) : (later, middle);
        }

        if (later == 0 || later == Points.Length)
        {
            return Points[Math.Max(0, later - 1)].Pose;
        }

        var ((start, from), (stop, to)) = (Points[later - 1], Points[later]);
        double fraction = (time - start) / (stop - start);
        return new(
            from.Position + fraction * (to.Position - from.Position),
            from.Orientation == to.Orientation ? from.Orientation : Orientation.Interpolate(from.Orientation, to.Orientation, fraction));
    }

    /// <summary>The position that all of some are; null if they differ, or if there are none.</summary>
    internal static Vector3D? OnlyPlace(IEnumerable<Vector3D>? positions) =>
        positions?.Distinct().Take(2).ToArray() is [var only] ? only : null;
}
