using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Scenes;

/// <summary>
/// A scene's folder that is written under a temporary name and appears by rename. Unless it is committed, nothing is left.
/// </summary>
internal sealed partial class PendingScene : IDisposable
{
    private readonly string name, target, temporary;
    private readonly bool overwrite;
    private readonly List<WavWriter> writers = [];

    /// <summary>Claims the folder at once, so that a job fails before its work and not after.</summary>
    public PendingScene(string folder, bool overwrite)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        (name, this.overwrite) = (folder, overwrite);
        target = Directory.Exists(full) ? Directory.ResolveLinkTarget(full, returnFinalTarget: true)?.FullName ?? full : full;
        RequireFree();
        string parent = Path.GetDirectoryName(target) ?? target;
        temporary = Directory.Exists(parent)
            ? Directory.CreateDirectory(Path.Combine(parent, $".mshoa-{Guid.NewGuid():N}.partial")).FullName
            : throw new IOException($"{folder} cannot be written: the folder around it does not exist.");
    }

    [GeneratedRegex(@"^(scene\.json|rig\.json|plan\.png|(source|bed)-\d+\.wav)$")]
    private static partial Regex OwnName { get; }

    /// <summary>Whether a file in a scene's folder goes when the scene is replaced.</summary>
    public static bool IsReplaced(string path) => OwnName.IsMatch(Path.GetFileName(path));

    public WavWriter AddAudio(string file, int channels, int sampleRate, BroadcastInfo? broadcast)
    {
        writers.Add(new(Path.Combine(temporary, file), channels, sampleRate));
        if (broadcast is not null)
        {
            writers[^1].Describe(broadcast);
        }

        return writers[^1];
    }

    public void Add(string file, byte[] bytes)
    {
        using var pending = new PendingFile(Path.Combine(temporary, file), overwrite: false);
        pending.Write(bytes);
        PendingFile.Commit(pending);
    }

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

        RequireFree();
        if (!Directory.Exists(target))
        {
            Directory.Move(temporary, target);
            return;
        }

        // The old folder is deleted last, and only after all that a user has put there has moved to the new one.
        string old = Path.ChangeExtension(temporary, "old");
        Directory.Move(target, old);
        Directory.Move(temporary, target);
        foreach (string kept in Directory.GetFileSystemEntries(old).Where(entry => !IsReplaced(entry)))
        {
            Directory.Move(kept, Path.Combine(target, Path.GetFileName(kept)));
        }

        Directory.Delete(old, recursive: true);
    }

    public void Dispose()
    {
        writers.ForEach(writer => writer.Dispose());
        if (Directory.Exists(temporary))
        {
            Directory.Delete(temporary, recursive: true);
        }
    }

    private bool IsScene()
    {
        try
        {
            var file = JsonFields.Read(Path.Combine(target, SceneFile.Name));
            return file.Objects("sources", "source", Scene.MostParts).Concat(file.Objects("beds", "bed", Scene.MostParts))
                .Any(entry => entry.Value("file") is not null);
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            return false;
        }
    }

    private void RequireFree()
    {
        bool isFree = Directory.Exists(target) ? !Directory.EnumerateFileSystemEntries(target).Any() : !Path.Exists(target);
        if (!isFree && !(overwrite && IsScene()))
        {
            throw new IOException(IsScene()
                ? $"{name} already exists. Choose another name, or allow overwriting (--force)."
                : $"{name} exists and is not a scene, so it is never replaced. Choose another name.");
        }
    }
}
