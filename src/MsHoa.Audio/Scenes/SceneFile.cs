using System.Text.Json.Nodes;
using MsHoa.Audio.Files;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>Reads and writes scene.json, and names the files beside it.</summary>
internal static class SceneFile
{
    public const string Name = "scene.json", RigName = "rig.json", PlanName = "plan.png";
    private const int Version = 1;

    public static string StemName(int index) => $"source-{index + 1}.wav";

    public static string BedName(int index) => $"bed-{index + 1}.wav";

    /// <summary>The description of a scene that is given by its folder or by that file itself.</summary>
    public static string PathOf(string scene) => Directory.Exists(scene) ? Path.Combine(scene, Name) : scene;

    public static Scene Read(string scene)
    {
        var file =
            JsonFields.Read(PathOf(scene), ("sources", Scene.MostParts), ("beds", Scene.MostParts), ("path", SourceFile.MostPathPoints));
        file.RequireVersion(Version);
        file.RequireKnown("version", "speedOfSound", "sources", "beds", "$schema");
        string folder = Path.GetDirectoryName(file.Path) ?? "";
        List<(string Path, Recording Audio)> files = [];
        Dictionary<AudioSource, string> names = [];
        AudioSource Open(JsonFields entry, bool isBed)
        {
            // A scene that was typed on Windows opens anywhere.
            string name = entry.Text("file") ?? throw entry.Missing("file"), path = Path.Combine(folder, name.Replace('\\', '/'));
            var audio = Path.Exists(path)
                ? Recording.Open(path)
                : throw new FileNotFoundException($"{file.Path}, {entry.Place}: The file '{path}' does not exist.", path);
            files.Add((path, audio));
            var signals = isBed && double.IsInteger(Math.Sqrt(audio.Channels)) ? audio.AsAmbix() : audio;
            names[signals] = name;
            return signals;
        }

        static double Gain(JsonFields entry) => entry.Number("gainDb") ?? 0;
        SceneSource ReadSource(JsonFields entry) => new(SourceFile.ReadSource(entry), Open(entry, isBed: false)) { GainDb = Gain(entry) };
        SceneBed ReadBed(JsonFields entry)
        {
            entry.RequireKnown("position", "file", "gainDb");
            return new(entry.Vector("position") ?? throw entry.Missing("position"), Open(entry, isBed: true)) { GainDb = Gain(entry) };
        }

        try
        {
            var sources = Array.ConvertAll(file.Objects("sources", "source", Scene.MostParts), ReadSource);
            var beds = Array.ConvertAll(file.Objects("beds", "bed", Scene.MostParts), ReadBed);
            double speed = file.Number("speedOfSound") ?? Wavenumber.DefaultSpeedOfSound;
            return Described(file.Checked(() => new Scene(sources, beds, speed, names) { Files = files }), Path.Combine(folder, RigName));
        }
        catch
        {
            files.ForEach(own => own.Audio.Dispose());
            throw;
        }
    }

    public static JsonObject ToJson(
        IEnumerable<(LocatedSource Source, double GainDb)> sources, IEnumerable<(Vector3D At, double GainDb)> beds, double speedOfSound)
    {
        static JsonObject WithFile(JsonObject entry, string file, double gainDb)
        {
            (entry["file"], entry["gainDb"]) = (file, gainDb);
            return entry;
        }

        return new()
        {
            ["version"] = Version,
            ["speedOfSound"] = speedOfSound,
            ["sources"] = new JsonArray(
                [.. sources.Select((own, index) => WithFile(SourceFile.ToJson(own.Source), StemName(index), own.GainDb))]),
            ["beds"] = new JsonArray(
                [.. beds.Select((own, index) => WithFile(new() { ["position"] = RigFile.ToJson(own.At) }, BedName(index), own.GainDb))]),
        };
    }

    /// <summary>Adds what playing does not need, so that a fault in it is only a warning.</summary>
    private static Scene Described(Scene scene, string rigPath)
    {
        List<string> warnings = [.. scene.Files.SelectMany(file => file.Audio.Warnings)];
        try
        {
            scene.Rig = File.Exists(rigPath) ? RigFile.Read(rigPath) : null;
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            warnings.Add(failure.Message);
        }

        scene.Broadcast = scene.Files.Select(file => file.Audio.Broadcast).FirstOrDefault(own => own is not null);
        scene.Warnings = [.. warnings, .. Cast.Misplaced(scene.Sources.Select(own => own.Source), scene.Rig, scene.Seconds)];
        return scene;
    }
}
