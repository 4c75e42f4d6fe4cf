using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>
/// Reads a head's orientation from a path file. A column that may be part of it is used or named, and never dropped in silence.
/// </summary>
internal static class HeadColumns
{
    /// <summary>Degrees by which angles may differ from a quaternion beside them, before that is worth a warning.</summary>
    private const double MostDisagreement = 1;

    /// <summary>The part by which a quaternion's length may differ from 1. Files round to as few as two digits.</summary>
    private const double LengthTolerance = 0.1;

    public static string[] Angles { get; } = ["yaw", "pitch", "roll"];

    public static string[] Parts { get; } = ["qw", "qx", "qy", "qz"];

    /// <summary>Whether x, y and z are with w the parts of a quaternion, and no position.</summary>
    public static bool HasBareQuaternion(NumberTable table) => Bare.All(table.Names.Contains) && !table.Names.Intersect(Parts).Any()
        && Columns(table, Bare) is var parts && Enumerable.Range(0, table.Rows).All(row => IsUnit(parts, row));

    private static string[] Bare => ["w", "x", "y", "z"];

    public static Orientation[] Read(NumberTable table, ICollection<string> warnings)
    {
        string[] parts = Parts.All(table.Names.Contains) ? Parts : HasBareQuaternion(table) ? Bare : [];
        string[] angles = [.. Angles.Intersect(table.Names)];
        NameTheRest(table, [.. parts, .. angles], warnings);

        double[][] degrees =
            Array.ConvertAll(Angles, name => table.Find(name) is { } column ? table.Degrees(column) : new double[table.Rows]);
        Orientation[] turned = [.. degrees[0].Select((yaw, row) => Orientation.FromYawPitchRoll(yaw, degrees[1][row], degrees[2][row]))];
        if (parts.Length == 0)
        {
            bool isUnitless = angles.All(name => !table.HasUnit(table.Find(name).GetValueOrDefault()));
            var all = degrees.SelectMany(column => column);
            if (isUnitless && all.Max(Math.Abs) is > 1 and <= 2 * Math.PI
                && all.Count(angle => !double.IsInteger(2 * angle)) > table.Rows / 2)
            {
                warnings.Add(
                    $"The angles in {table.Path} are taken as degrees, but look like radians. If they are, write yaw_rad and so on.");
            }

            return turned;
        }

        double[][] values = Columns(table, parts);
        Orientation[] heads = [.. Enumerable.Range(0, table.Rows).Select(row => FromQuaternion(table, values, row))];
        if (angles.Length > 0 && heads.Zip(turned).Any(pair => (pair.First.Inverse * pair.Second).Angle > MostDisagreement))
        {
            warnings.Add($"In {table.Path}, {string.Join(", ", angles)} and the quaternion disagree. The quaternion is used.");
        }

        return heads;
    }

    private static double[][] Columns(NumberTable table, string[] names) =>
        Array.ConvertAll(names, name => table.Plain(table.Find(name).GetValueOrDefault()));

    private static bool IsUnit(double[][] parts, int row) =>
        Math.Abs(Math.Sqrt(parts.Sum(part => part[row] * part[row])) - 1) <= LengthTolerance;

    private static Orientation FromQuaternion(NumberTable table, double[][] parts, int row)
    {
        var axis = new Vector3D(parts[1][row], parts[2][row], parts[3][row]);
        return IsUnit(parts, row)
            ? Orientation.About(axis.DirectionOrUp(), double.RadiansToDegrees(2 * Math.Atan2(axis.Length, parts[0][row])))
            : throw table.InvalidRow(row, $"The quaternion does not have a length of 1.");
    }

    private static void NameTheRest(NumberTable table, string[] used, ICollection<string> warnings)
    {
        var others = table.Names.Index().Where(column => !used.Contains(column.Item)).ToArray();
        foreach (var (column, name) in others.Where(_ => !used.Contains("qw")))
        {
            if (Angles.Except(used).FirstOrDefault(angle => Spelling.Distance(InputFile.Excerpt(name), angle) == 1) is { } meant)
            {
                throw table.InvalidHeader($"The column '{table.Title(column)}' is not known. Did you mean '{meant}'?");
            }
        }

        var unclear = others.Where(column => PathHeading.LooksLikeRotation(column.Item)).Take(6);
        if (string.Join(", ", unclear.Select(column => $"'{table.Title(column.Index)}'")) is { Length: > 0 } titles)
        {
            warnings.Add(used.Length > 0
                ? $"{table.Path} has {titles}, which may be a rotation, and is not used."
                : throw table.InvalidHeader($"The convention of {titles} is not known. Give yaw, pitch and roll, or qw, qx, qy and qz."));
        }
    }
}
