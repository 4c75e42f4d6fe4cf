using MsHoa.Audio.Checking;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>A scene that is open and checked, ready to be played along a path.</summary>
internal sealed class SceneJob : IAmbisonicJob
{
    private readonly Invocation run;
    private readonly Scene scene;
    private readonly ListenerPath path;
    private readonly List<string> notes = [];

    public SceneJob(Invocation run, string folder, FilterFlags flags, string? pathFile)
    {
        (this.run, scene) = (run, Open(run, folder));
        try
        {
            Options = flags.Read(run, new() { Order = scene.UsualOrder, SampleRate = scene.SampleRate });
            path = ListenerIn(run, scene, Options.Listener, pathFile, notes);
        }
        catch
        {
            scene.Dispose();
            throw;
        }
    }

    public FilterOptions Options { get; }

    public BroadcastInfo? Broadcast => scene.Broadcast;

    public IEnumerable<string> Warnings => scene.Warnings.Concat(notes);

    /// <summary>Whether an input names a scene: a folder, or a description.</summary>
    public static bool IsScene(string input) =>
        Directory.Exists(input) || Path.GetExtension(input).Equals(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>Opens a scene, and notes its files as inputs.</summary>
    public static Scene Open(Invocation run, string folder)
    {
        var scene = Scene.Open(folder);
        run.Inputs.AddRange([SceneFile.PathOf(folder), .. scene.Files.Select(file => file.Path)]);
        return scene;
    }

    /// <summary>
    /// A listener who follows a path file if there is one, and else stands at a place. What is amiss is added to some notes.
    /// </summary>
    public static ListenerPath ListenerIn(Invocation run, Scene scene, Vector3D place, string? pathFile, List<string> notes)
    {
        if (pathFile is null)
        {
            return new((0, new(place)));
        }

        var path = PathFile.Read(run.Inputs.Add(pathFile), scene.Seconds, notes);
        var landmarks = scene.Beds.Select(bed => bed.Position).Concat(scene.Sources.Select(own => own.Source.Position));
        notes.AddRange(TakeCheck.OfPath(path, landmarks) is { } finding ? [finding.Message] : []);
        return path;
    }

    public void WriteTo(AudioSink output) => run.Terminal.Track("Audio", progress =>
        ScenePlayer.Render(scene, path, output, Options.Order, Options.Normalization, run.Threads, progress, run.Cancellation));

    public void Dispose() => scene.Dispose();
}
