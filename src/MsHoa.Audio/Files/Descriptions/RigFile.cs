using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

namespace MsHoa.Audio.Files;

/// <summary>Reads and writes rig files: JSON, in metres and degrees, with capsules and spheres counted from 1.</summary>
public static class RigFile
{
    private const int Version = 1;
    private const string Fibonacci = "fibonacci:";

    private static readonly Dictionary<string, SphericalArray> Arrays = new(StringComparer.OrdinalIgnoreCase)
    {
        ["em32"] = SphericalArray.Em32(),
        ["em64"] = SphericalArray.Em64(),
        ["zm1"] = SphericalArray.Zm1(),
        ["tetrahedral"] = SphericalArray.Tetrahedral(),
    };

    /// <summary>Reads a rig file, and the capsule tables that it names.</summary>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A file is damaged, ambiguous, past a limit or of a later version. The message says where.
    /// </exception>
    public static RecordingRig Read(string path) => Read(path, []);

    /// <summary>The same, noting the capsule tables that it names.</summary>
    internal static RecordingRig Read(string path, List<string> tables) =>
        Read(JsonFields.Read(path, ("spheres", Rig.MaxSpheres), ("capsules", Limits.MostChannels), ("disabled", Limits.MostChannels)),
            tables);

    /// <summary>Writes a rig file that needs no other file. It appears when it is complete.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    public static void Write(RecordingRig rig, string path, bool overwrite = false)
    {
        ArgumentNullException.ThrowIfNull(rig);
        using var file = new PendingFile(path, overwrite);
        file.Write(ToBytes(ToJson(rig)));
        PendingFile.Commit(file);
    }

    /// <summary>Reads a rig from an object, and adds the capsule tables that it read to <paramref name="tables"/>.</summary>
    internal static RecordingRig Read(JsonFields rig, List<string> tables)
    {
        rig.RequireVersion(Version);
        rig.RequireKnown("version", "speedOfSound", "spheres", "$schema");
        List<RigSphere> spheres = [];
        int capsules = 0;
        foreach (var element in rig.List("spheres", Rig.MaxSpheres))
        {
            var sphere = new JsonFields(rig.Path, $"sphere {spheres.Count + 1}", element);
            spheres.Add(sphere.Checked(() => ReadSphere(sphere, tables)));
            if ((capsules += spheres[^1].Array.CapsuleCount) > Limits.MostChannels)
            {
                throw sphere.Invalid($"This makes {capsules} capsules, and the limit is {Limits.MostChannels}.");
            }
        }

        return spheres.Count == 0 ? throw rig.Invalid($"'spheres' must list at least one sphere.") : rig.Checked(() =>
        {
            Rig.RequireApart([.. spheres.Select(sphere => sphere.Array.At(sphere.Position))], countFrom: 1);
            return new RecordingRig(spheres, rig.Number("speedOfSound") ?? Wavenumber.DefaultSpeedOfSound);
        });
    }

    internal static JsonObject ToJson(RecordingRig rig) => new()
    {
        ["version"] = Version,
        ["speedOfSound"] = rig.SpeedOfSound,
        ["spheres"] = new JsonArray([.. rig.Spheres.Select(ToJson)]),
    };

    internal static JsonArray ToJson(Vector3D vector) => [vector.X, vector.Y, vector.Z];

    internal static byte[] ToBytes(JsonNode document) =>
        Encoding.UTF8.GetBytes(document.ToJsonString(new() { WriteIndented = true, NewLine = "\n" }) + "\n");

    private static RigSphere ReadSphere(JsonFields fields, List<string> tables)
    {
        fields.RequireKnown(
            "array", "capsules", "radius", "surface", "pattern", "position", "yaw", "pitch", "roll", "gainDb", "delay", "disabled");
        var array = SurfaceKeys.Read(fields, ReadArray(fields, tables));
        int Capsule(JsonElement number) => fields.Whole("disabled", number) is var capsule && capsule >= 1 && capsule <= array.CapsuleCount
            ? capsule - 1
            : throw fields.Invalid($"'disabled' holds {capsule}, but the capsules run from 1 to {array.CapsuleCount}.");
        var sphere = new RigSphere(array)
        {
            Position = fields.Vector("position") ?? default,
            Orientation = Orientation.FromYawPitchRoll(fields.Number("yaw") ?? 0, fields.Number("pitch") ?? 0, fields.Number("roll") ?? 0),
            GainDb = fields.Number("gainDb") ?? 0,
            Delay = fields.Number("delay") ?? 0,
            Disabled = [.. fields.List("disabled", Limits.MostChannels).Select(Capsule).Distinct().Order()],
        };
        sphere.Check();
        return sphere;
    }

    private static SphericalArray ReadArray(JsonFields fields, List<string> tables)
    {
        var (name, capsules, radius) = (fields.Text("array"), fields.Value("capsules"), fields.Number("radius"));
        double Radius() => radius ?? throw fields.Missing("radius");
        if (name is not null && capsules is not null)
        {
            throw fields.Invalid($"Give 'array' or 'capsules', not both.");
        }

        if (capsules?.ValueKind == JsonValueKind.String && fields.Text("capsules") is { } table)
        {
            // A rig that was written on Windows has backslashes.
            string Beside(string relative) => Path.Combine(Path.GetDirectoryName(fields.Path) ?? "", relative);
            tables.Add(File.Exists(Beside(table)) ? Beside(table) : Beside(table.Replace('\\', '/')));
            return CapsuleTable.Read(tables[^1], radius);
        }

        if (name is null)
        {
            return new(Radius(), fields.List("capsules", Limits.MostChannels).Select(direction => fields.Vector("capsules", direction)));
        }

        if (name.StartsWith(Fibonacci, StringComparison.OrdinalIgnoreCase))
        {
            return int.TryParse(name.AsSpan(Fibonacci.Length), CultureInfo.InvariantCulture, out int count)
                && count is > 0 and <= Limits.MostChannels
                ? SphericalArray.Fibonacci(count, Radius())
                : throw fields.Invalid($"'{InputFile.Excerpt(name)}' must end in a number of capsules from 1 to {Limits.MostChannels}.");
        }

        return Arrays.TryGetValue(name.Replace("-", "", StringComparison.Ordinal), out var preset)
            ? radius is null ? preset : preset.WithRadius(radius.Value)
            : throw fields.Invalid(
                $"The array '{InputFile.Excerpt(name)}' is not known. Use {string.Join(", ", Arrays.Keys)} or {Fibonacci}N.");
    }

    private static JsonObject ToJson(RigSphere sphere)
    {
        var (array, json, (yaw, pitch, roll)) = (sphere.Array, new JsonObject(), sphere.Orientation.ToYawPitchRoll());
        if (NameOf(array) is { } name)
        {
            json["array"] = name;
        }
        else if (array.CapsuleCount > 0)
        {
            json["capsules"] = new JsonArray([.. array.Directions.Select(ToJson)]);
        }

        (json["radius"], json["position"]) = (array.Radius, ToJson(sphere.Position));
        SurfaceKeys.Write(array, json);
        (string Key, double Value)[] optional =
        [
            ("yaw", Math.Round(yaw, 10)), ("pitch", Math.Round(pitch, 10)), ("roll", Math.Round(roll, 10)),
            ("gainDb", sphere.GainDb), ("delay", sphere.Delay),
        ];
        foreach (var (key, value) in optional.Where(entry => entry.Value != 0))
        {
            json[key] = value;
        }

        if (sphere.Disabled.Length > 0)
        {
            json["disabled"] = new JsonArray([.. sphere.Disabled.Select(capsule => (JsonNode)(capsule + 1))]);
        }

        return json;
    }

    private static string? NameOf(SphericalArray array) => array.CapsuleCount == 0 ? null : Arrays
        .Append(new($"{Fibonacci}{array.CapsuleCount}", SphericalArray.Fibonacci(array.CapsuleCount, 1)))
        .FirstOrDefault(known => known.Value.CapsuleCount == array.CapsuleCount && (known.Value.Scatters || !array.Scatters)
            && known.Value.Directions.Zip(array.Directions).All(pair => (pair.First - pair.Second).Length < 1e-14))
        .Key;
}
