using MsHoa.Audio.Motion;

namespace MsHoa.Audio.Files;

/// <summary>
/// Reads a listener's path from a CSV file with the columns time, x, y and z, and optionally yaw, pitch and roll or a quaternion.
/// </summary>
public static class PathFile
{
    /// <summary>Seconds. With no recording to go by, a path that starts this late is on a clock of its own.</summary>
    private const double LongestUsualTake = 4 * 3600;

    /// <summary>The seconds of Unix time lie between these from 2001 to 2096, which shows the unit of a clock that names none.</summary>
    private const double EarliestUnix = 1e9, LatestUnix = 4e9;

    private const double LongestPath = 1e6;

    private static readonly string[] Axes = ["x", "y", "z"];

    /// <summary>
    /// Reads a path, in seconds, metres and degrees unless a heading gives another unit. For turning alone, x, y and z may be left out.
    /// If it starts after four hours, its first row is taken for the start of the recording.
    /// </summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is not such a table, holds a non-number, goes back in time, or has a rotation of unknown convention. The message names the line.
    /// </exception>
    public static ListenerPath Read(string path) => Read(path, LongestUsualTake, []);

    /// <summary>
    /// Reads the path for a recording. If it starts after that has ended, its first row is taken for the recording's start.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="seconds">The length of the recording.</param>
    /// <param name="warnings">Receives sentences about a clock that was moved, and about columns that were not used.</param>
    /// <inheritdoc cref="Read(string)"/>
    public static ListenerPath Read(string path, double seconds, ICollection<string> warnings)
    {
        ArgumentNullException.ThrowIfNull(warnings);
        var table = NumberTable.Read(
            path,
            names => names.Intersect(PathHeading.Times).Any()
                && names.Any(name => Axes.Contains(name) || PathHeading.LooksLikeRotation(name)),
            "time, x, y and z, and optionally yaw, pitch and roll",
            ListenerPath.MostPoints,
            PathHeading.Parse);
        var (heads, times, positions) = (HeadColumns.Read(table, warnings), Times(table, seconds, warnings), Positions(table));
        return new(times.Select((time, row) => (time, new ListenerPose(positions[row], heads[row]))));
    }

    private static double[] Times(NumberTable table, double seconds, ICollection<string> warnings)
    {
        int column = table.Find(PathHeading.Times.First(table.Names.Contains)).GetValueOrDefault();
        double[] times = table.Seconds(column);
        if (Enumerable.Range(1, times.Length - 1).FirstOrDefault(row => times[row] < times[row - 1]) is > 0 and var back)
        {
            throw table.InvalidRow(back, $"The time goes backwards, from {times[back - 1]} to {times[back]} s.");
        }

        double first = times[0];
        if (first > Math.Min(seconds, LongestPath) || times[^1] < -Math.Min(seconds, LongestPath))
        {
            double perSecond =
                Array.Find([1e3, 1e6, 1e9], ticks => !table.HasUnit(column) && first / ticks is >= EarliestUnix and <= LatestUnix);
            perSecond = Math.Max(1, perSecond);
            times = Array.ConvertAll(times, time => (time - first) / perSecond);
            warnings.Add(FormattableString.Invariant(
                $"The clock of {table.Path} starts at {first / perSecond:0.###} s. Its first row is taken for the start of the recording."));
        }

        return Array.FindIndex(times, time => Math.Abs(time) > LongestPath) is >= 0 and var late
            ? throw table.InvalidRow(late, $"The time is {times[late]} s from the start of the recording. Name its unit, as in time_ms.")
            : times;
    }

    private static Vector3D[] Positions(NumberTable table)
    {
        string[] missing = [.. Axes.Except(table.Names)];
        if (missing.Length == Axes.Length || HeadColumns.HasBareQuaternion(table))
        {
            return new Vector3D[table.Rows];
        }

        double[][] axes = missing is [var absent, ..]
            ? throw table.InvalidHeader($"The column {absent} is missing.")
            : Array.ConvertAll(Axes, name => table.Metres(table.Find(name).GetValueOrDefault()));
        return [.. axes[0].Select((x, row) =>
            new Vector3D(x, axes[1][row], axes[2][row]) is var position && position.Length <= Limits.MostDistance
            ? position
            : throw table.InvalidRow(
                row, $"{position} is over {Limits.MostDistance} m from the origin. Give it in metres, or name its unit."))];
    }
}
