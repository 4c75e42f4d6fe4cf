using MsHoa.Audio.Motion;
using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>Reads a listener's path from a CSV file with the columns time, x, y and z, and optionally yaw, pitch and roll.</summary>
public static class PathFile
{
    private static readonly string[] Time = ["time", "t", "seconds"];
    private static readonly string[] Axes = ["x", "y", "z"];
    private static readonly string[] Angles = ["yaw", "pitch", "roll"];

    /// <summary>Other ways to give a head's orientation, whose conventions vary. To pass over them would be a silent misreading.</summary>
    private static readonly string[] OtherAngles = ["heading", "azimuth", "az", "elevation", "el", "rotation", "qw", "qx", "rx", "rz"];

    /// <summary>
    /// Reads a path, in seconds, metres and degrees unless a heading gives another unit. For turning alone, x, y and z may be left out.
    /// </summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is not such a table, holds a non-number, or goes back in time. The message names the line.
    /// </exception>
    public static ListenerPath Read(string path)
    {
        var table = NumberTable.Read(
            path,
            names => names.Intersect(Time).Any() && names.Intersect([.. Axes, .. Angles]).Any(),
            "time, x, y and z, and optionally yaw, pitch and roll",
            ListenerPath.MostPoints);
        RequireClearHeader(table);
        double[] times = table.Seconds(table.Find(Time).GetValueOrDefault()), zeros = new double[table.Rows];
        double[][] axes = Array.ConvertAll(Axes, name => table.Find(name) is { } column ? table.Metres(column) : zeros);
        double[][] angles = Array.ConvertAll(Angles, name => table.Find(name) is { } column ? table.Degrees(column) : zeros);
        return new(Enumerable.Range(0, table.Rows).Select(row =>
        {
            var position = new Vector3D(axes[0][row], axes[1][row], axes[2][row]);
            return row > 0 && times[row] < times[row - 1]
                ? throw table.InvalidRow(row, $"The time goes backwards, from {times[row - 1]} to {times[row]} s.")
                : Math.Abs(times[row]) > 1e6
                    ? throw table.InvalidRow(row, $"The time {times[row]} s does not count from the start of the recording.")
                : position.Length > Limits.MostDistance
                    ? throw table.InvalidRow(row, $"{position} is over {Limits.MostDistance} m from the origin.")
                : (times[row], new ListenerPose(position, Orientation.FromYawPitchRoll(angles[0][row], angles[1][row], angles[2][row])));
        }));
    }

    private static void RequireClearHeader(NumberTable table)
    {
        string[] absent = [.. Angles.Except(table.Names)];
        if (Axes.Except(table.Names).ToArray() is [var missing, ..] and not { Length: 3 })
        {
            throw table.InvalidHeader($"The column {missing} is missing.");
        }

        foreach (string name in table.Names.Except([.. Time, .. Axes, .. Angles]))
        {
            if (Array.Find(absent, angle => Spelling.Distance(InputFile.Excerpt(name), angle) == 1) is { } meant)
            {
                throw table.InvalidHeader($"The column '{name}' is not known. Did you mean '{meant}'?");
            }

            if (absent.Length == Angles.Length && OtherAngles.Contains(name))
            {
                throw table.InvalidHeader($"The column '{name}' is not known. Give the head's orientation as yaw, pitch and roll.");
            }
        }
    }
}
