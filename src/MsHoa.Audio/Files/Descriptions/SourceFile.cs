using System.Text.Json.Nodes;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Sources;

namespace MsHoa.Audio.Files;

/// <summary>Reads and writes source files: JSON, in metres and seconds, as <c>mshoa locate</c> prints it.</summary>
public static class SourceFile
{
    internal const int MostPathPoints = 1_000_000;
    private const int Version = 1;

    /// <summary>Reads a source file, which may list no source, or the sources of a scene.json.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// It is damaged, ambiguous, past a limit or of a later version. The message says where.
    /// </exception>
    public static IReadOnlyList<LocatedSource> Read(string path)
    {
        var file = JsonFields.Read(path, ("sources", Cast.MostSources), ("path", MostPathPoints));
        file.RequireVersion(Version);
        file.RequireKnown("version", "sources", "$schema", "speedOfSound", "beds");
        return file.Value("sources") is null
            ? throw file.Missing("sources")
            : [.. file.Objects("sources", "source", Cast.MostSources).Select(ReadSource)];
    }

    /// <summary>Writes a source file. It appears when it is complete.</summary>
    /// <param name="sources">The sources.</param>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <exception cref="ArgumentException">A source is not valid, or there are more than 10,000.</exception>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    public static void Write(IEnumerable<LocatedSource> sources, string path, bool overwrite = false)
    {
        byte[] bytes = RigFile.ToBytes(ToJson(Cast.Checked(sources)));
        using var file = new PendingFile(path, overwrite);
        file.Write(bytes);
        PendingFile.Commit(file);
    }

    internal static JsonObject ToJson(IEnumerable<LocatedSource> sources) =>
        new() { ["version"] = Version, ["sources"] = new JsonArray([.. sources.Select(ToJson)]) };

    internal static JsonObject ToJson(LocatedSource source)
    {
        bool isOnPath = source.Path.IsEmpty || source.Path.Any(point => point.Position == source.Position);
        JsonObject entry = source.Name is null ? [] : new() { ["name"] = source.Name };
        (entry["position"], entry["from"]) = (RigFile.ToJson(isOnPath ? source.Position : source.Path[0].Position), source.From);
        if (double.IsFinite(source.To))
        {
            entry["to"] = source.To;
        }

        if (source.Uncertainty is { } metres)
        {
            entry["uncertainty"] = metres;
        }

        if (!source.Path.IsEmpty)
        {
            entry["path"] = new JsonArray(
                [.. source.Path.Select(point => new JsonObject { ["time"] = point.Time, ["position"] = RigFile.ToJson(point.Position) })]);
        }

        return entry;
    }

    internal static LocatedSource ReadSource(JsonFields fields)
    {
        fields.RequireKnown("position", "from", "to", "path", "name", "uncertainty", "file", "gainDb");
        var points = fields.List("path", MostPathPoints)
            .Select((element, point) => ReadPoint(new(fields.Path, $"{fields.Place}, point {point + 1} of its path", element)))
            .ToArray();
        var source =
            new LocatedSource(fields.Vector("position") ?? (points is [var first, ..] ? first.Position : throw fields.Missing("position")))
            {
                From = fields.Number("from") ?? 0,
                To = fields.Number("to") ?? double.PositiveInfinity,
                Path = [.. points],
                Name = fields.Text("name"),
                Uncertainty = fields.Number("uncertainty"),
            };

        // Otherwise a correction of the position alone would be ignored in silence.
        return source.Fault() is { } fault ? throw fields.Invalid(fault)
            : points.Length > 0 && !points.Any(point => point.Position == source.Position)
                ? throw fields.Invalid($"'position' is not a point of 'path'. Leave out the one that is wrong.")
            : source;
    }

    private static (double Time, Vector3D Position) ReadPoint(JsonFields fields)
    {
        fields.RequireKnown("time", "position");
        return (fields.Number("time") ?? throw fields.Missing("time"), fields.Vector("position") ?? throw fields.Missing("position"));
    }
}
