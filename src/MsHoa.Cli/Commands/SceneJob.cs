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
    /// <summary>Stems are panned at this order at least, however low that of the beds is.</summary>
    private const int LeastUsualOrder = 3;

    private readonly Invocation run;
    private readonly Scene scene;
    private readonly ListenerPath path;
    private readonly List<string> notes = [];

    public SceneJob(Invocation run, string folder, FilterFlags flags, string? pathFile)
    {
        (this.run, scene) = (run, Scene.Open(folder));
        try
        {
            run.Inputs.AddRange([SceneFile.PathOf(folder), .. scene.Files.Select(file => file.Path)]);
            int order = scene.Beds.Select(bed => (int)Math.Sqrt(bed.Signals.Channels) - 1).Append(LeastUsualOrder).Max();
            Options = flags.Read(run, new() { Order = Math.Min(order, Audio.Limits.MostOrder), SampleRate = scene.SampleRate });
            path = pathFile is null ? new((0, new(Options.Listener))) : PathFile.Read(run.Inputs.Add(pathFile), scene.Seconds, notes);
            var landmarks = scene.Beds.Select(bed => bed.Position).Concat(scene.Sources.Select(own => own.Source.Position));
            notes.AddRange(pathFile is not null && TakeCheck.OfPath(path, landmarks) is { } finding ? [finding.Message] : []);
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

    public void WriteTo(AudioSink output) => run.Terminal.Track("Audio", progress =>
        ScenePlayer.Render(scene, path, output, Options.Order, Options.Normalization, run.Threads, progress, run.Cancellation));

    public void Dispose() => scene.Dispose();
}
