using System.Globalization;
using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>
/// Reads the capsules of one array from a CSV file whose header names azimuth with elevation or colatitude, or x, y and z.
/// </summary>
public static class CapsuleTable
{
    private static readonly string[] Azimuth = ["azimuth", "az", "azi", "azim"];
    private static readonly string[] Elevation = ["elevation", "el", "ele", "elev"];
    private static readonly string[] Colatitude = ["colatitude", "colat", "co", "zenith"];
    private static readonly string[] Channel = ["channel", "ch", "chan"];
    private static readonly string[] OtherNumber = ["capsule", "mic", "microphone", "number", "no", "index", "id", "#"];
    private static readonly string[] Axes = ["x", "y", "z"];

    /// <summary>Reads a table. If it has a column of channel numbers, that gives the order of the capsules.</summary>
    /// <param name="path">The file.</param>
    /// <param name="radius">Metres. If null, the table must give it, in a radius column or as the length of x, y and z.</param>
    /// <returns>The array, at the origin.</returns>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is not such a table, or is ambiguous. The message names the line.</exception>
    /// <exception cref="ArgumentException">The radius is not positive and finite.</exception>
    public static SphericalArray Read(string path, double? radius = null)
    {
        const string Expected = "azimuth with elevation or colatitude, or x, y and z. Theta and phi are not taken, as their use varies";
        var table = NumberTable.Read(path, names => HasAngles(names) || !Axes.Except(names).Any(), Expected, Limits.MostChannels);
        bool hasAngles = HasAngles([.. table.Names]);
        var points = hasAngles ? FromAngles(table) : FromAxes(table);
        radius ??= table.Find("radius", "r") is { } column ? CommonRadius(table.Metres(column))
            : !hasAngles && points[0].Length < 0.9 ? CommonRadius(Array.ConvertAll(points, point => point.Length))
            : null;
        return new(
            radius ?? throw InputFile.Invalid(path, $"does not give one radius for all capsules. Give \"radius\" in the rig file."),
            ChannelOrder(table).Select(row => points[row]));
    }

    /// <summary>The mean of some distances from a centre, or null unless they agree to 5 %.</summary>
    internal static double? CommonRadius(double[] radii) => radii.Min() > 0 && radii.Max() < 1.05 * radii.Min()
        ? radii.Min() == radii.Max() ? radii[0] : radii.Average()
        : null;

    private static bool HasAngles(string[] names) => names.Intersect(Azimuth).Any() && names.Intersect([.. Elevation, .. Colatitude]).Any();

    private static Vector3D[] FromAngles(NumberTable table)
    {
        int around = table.Find(Azimuth).GetValueOrDefault(), up = table.Find(Elevation) ?? table.Find(Colatitude).GetValueOrDefault();
        var (azimuths, heights, isElevation) = (table.Degrees(around), table.Degrees(up), table.Find(Elevation) is not null);
        bool LooksLikeRadians(int column, double[] values, double most) =>
            !table.HasUnit(column) && values.All(value => Math.Abs(value) <= most);
        bool hasAny = azimuths.Concat(heights).Any(value => value != 0);
        if ((hasAny && azimuths.All(value => Math.Abs(value) <= 6.3) && heights.All(value => Math.Abs(value) <= 3.15)
                && !(table.HasUnit(around) && table.HasUnit(up)))
            || (heights.Any(value => !double.IsInteger(value)) && table.HasUnit(around) && LooksLikeRadians(up, heights, 3.15)))
        {
            throw table.InvalidHeader($"The angles look like radians. Give both their units, as in azimuth_rad or azimuth_deg.");
        }

        double[] elevations = isElevation ? heights : Array.ConvertAll(heights, colatitude => 90 - colatitude);
        if (Array.FindIndex(elevations, elevation => Math.Abs(elevation) > 90.1) is >= 0 and var row)
        {
            string range = isElevation ? "An elevation runs from -90° to 90°" : "A colatitude runs from 0° to 180°";
            throw table.InvalidRow(row, $"{range}, but this one is {heights[row]:G6}°. Is the column named rightly?");
        }

        return [.. azimuths.Zip(elevations, (azimuth, elevation) => Vector3D.FromAngles(azimuth, Math.Clamp(elevation, -90, 90)))];
    }

    private static Vector3D[] FromAxes(NumberTable table)
    {
        double[][] axes = Array.ConvertAll(Axes, name => table.Metres(table.Find(name).GetValueOrDefault()));
        return [.. Enumerable.Range(0, table.Rows).Select(row =>
            new Vector3D(axes[0][row], axes[1][row], axes[2][row]) is { Length: > 0 and < 1e100 } point
                ? point
                : throw table.InvalidRow(row, $"x, y and z give no direction."))];
    }

    /// <summary>The rows in the order of their numbers, which must run without a gap. Labels that hold no number are only labels.</summary>
    private static IEnumerable<int> ChannelOrder(NumberTable table)
    {
        static double? NumberIn(string label) => double.TryParse(
            label.AsSpan(Math.Max(0, label.AsSpan().IndexOfAnyInRange('0', '9'))).ToString().Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double number) ? number : null;

        int? column = table.Find(Channel) ?? OtherNumber.Select(name => table.Find(name)).FirstOrDefault(found => found is not null);
        double?[] numbers = column is null ? [null] : Array.ConvertAll(table.Texts(column.Value), NumberIn);
        if (numbers.All(number => number is null))
        {
            return Enumerable.Range(0, table.Rows);
        }

        int[] order = [.. Enumerable.Range(0, table.Rows).OrderBy(row => numbers[row])];
        for (int place = 1; place < order.Length; place++)
        {
            var (previous, number) = (numbers[order[place - 1]], numbers[order[place]]);
            if (number - previous != 1)
            {
                throw previous is null ? table.InvalidRow(order[0], $"The capsule has no channel number, and others have.")
                    : number == previous ? table.InvalidRow(order[place], $"Channel {number} is given twice.")
                    : table.InvalidRow(order[place], $"Channel {number} follows {previous}: a row is missing.");
            }
        }

        return order;
    }
}
