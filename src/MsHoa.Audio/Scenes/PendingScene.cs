using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Scenes;

/// <summary>A scene's folder while it is being written. Unless it is committed, nothing is left.</summary>
internal sealed partial class PendingScene(string name, bool overwrite) : IDisposable
{
    private readonly PendingFolder folder = new(name, overwrite, "scene", IsScene, OwnName);
    private readonly List<WavWriter> writers = [];

    [GeneratedRegex(@"^(scene\.json|rig\.json|plan\.png|(source|bed)-\d+\.wav)$")]
    private static partial Regex OwnName { get; }

    /// <summary>Whether a file in a scene's folder goes when the scene is replaced.</summary>
    public static bool IsReplaced(string path) => OwnName.IsMatch(Path.GetFileName(path));

    public WavWriter AddAudio(string file, int channels, int sampleRate, BroadcastInfo? broadcast)
    {
        writers.Add(new(Path.Combine(folder.Temporary, file), channels, sampleRate));
        if (broadcast is not null)
        {
            writers[^1].Describe(broadcast);
        }

        return writers[^1];
    }

    public void Add(string file, byte[] bytes) => folder.Add(file, bytes);

    public void Commit(JsonObject description, RecordingRig? rig)
    {
        writers.ForEach(writer => writer.Commit());
        writers.ForEach(writer => writer.Dispose());
        writers.Clear();
        Add(SceneFile.Name, RigFile.ToBytes(description));
        if (rig is not null)
        {
            Add(SceneFile.RigName, RigFile.ToBytes(RigFile.ToJson(rig)));
        }

        folder.Commit();
    }

    public void Dispose()
    {
        writers.ForEach(writer => writer.Dispose());
        folder.Dispose();
    }

    private static bool IsScene(string folder)
    {
        try
        {
            var file = JsonFields.Read(Path.Combine(folder, SceneFile.Name));
            return file.Objects("sources", "source", Scene.MostParts).Concat(file.Objects("beds", "bed", Scene.MostParts))
                .Any(entry => entry.Value("file") is not null);
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            return false;
        }
    }
}
