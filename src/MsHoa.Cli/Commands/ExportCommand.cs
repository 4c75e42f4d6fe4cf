using System.CommandLine;
using MsHoa.Audio;
using MsHoa.Audio.Export;
using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;

namespace MsHoa.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Argument<string> input = new("SCENE") { Description = "A scene's folder, or its scene.json." };
    private readonly Option<bool> web = new("--web") { Description = "A page to walk in, whose entry is index.html." };
    private readonly Option<bool> adm = new("--adm") { Description = "One ADM file, for a DAW or a loudspeaker renderer." };
    private readonly Option<string?> output = Flag.Output("The page's folder, or the ADM file.", "DIR|OUT.wav");
    private readonly Option<string?> hrtf =
        Flag.File("--hrtf", "For the page: a SimpleFreeFieldHRIR file. [default: a rigid sphere]", "H.sofa");
    private readonly Option<string?> title = Flag.File("--title", "For the page: its heading. [default: the scene's folder]", "TEXT");
    private readonly Option<Vector3D?> at = Flag.Position("--at", "For ADM: where the listener is. [default: 0,0,0]", Limits.MostDistance);
    private readonly Option<string?> path = Flag.File("--path", "For ADM: the listener's path.", "P.csv");

    public ExportCommand()
        : base("export", "Turn a scene into a web page, or into an ADM file.", "scene --web -o page")
    {
        Add(input);
        AddOptions(web, adm, output, hrtf, title, at, path);
    }

    protected override void Run(Invocation run)
    {
        if (run.Get(web) == run.Get(adm))
        {
            throw new UsageException("Give either --web or --adm.");
        }

        Array.ForEach<Option>([at, path], option => run.RequireNotBoth(web, option));
        Array.ForEach<Option>([hrtf, title], option => run.RequireNotBoth(adm, option));
        run.RequireNotBoth(at, path);
        string folder = run.Parsed.GetRequiredValue(input), target = run.Get(output) ?? "";
        using var scene = SceneJob.Open(run, folder);
        var warnings = run.Get(web) ? WritePage(run, scene, folder, target) : WriteAdm(run, scene, target);
        run.Terminal.Warn(scene.Warnings.Concat(warnings));
    }

    private IEnumerable<string> WritePage(Invocation run, Scene scene, string folder, string target)
    {
        var options = new WebPageOptions
        {
            Title = run.Get(title) ?? Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(SceneFile.PathOf(folder)))) ?? "",
            Hrtfs = run.Get(hrtf) is { } file ? SofaFile.ReadHrtfs(run.Inputs.Add(file)) : null,
            Overwrite = run.Force,
            MaxThreads = run.Threads,
        };
        var warnings = run.Terminal.Track("Page", progress => WebPage.Write(scene, target, options, progress, run.Cancellation));
        long bytes = new DirectoryInfo(target).EnumerateFiles("*", SearchOption.AllDirectories).Sum(own => own.Length);
        run.Terminal.Result($"Open {Path.Combine(target, "index.html")}. To share it, send or host the whole folder: {bytes / 1e6:0.#} MB");
        return warnings;
    }

    private List<string> WriteAdm(Invocation run, Scene scene, string target)
    {
        List<string> notes = [];
        var listener = SceneJob.ListenerIn(run, scene, run.Get(at) ?? default, run.Get(path), notes);
        run.Inputs.RequireNotAmong(target);
        double lowered =
            run.Terminal.Track("ADM", progress => AdmFile.Write(scene, listener, target, run.Force, progress, run.Cancellation));
        string beds = scene.Beds.IsEmpty ? "" : ", and the beds as ambisonics";
        run.Terminal.Result($"{target}: an object for each source{beds}, {scene.Seconds:0.###} s at {scene.SampleRate} Hz");
        return lowered > 0 ? [.. notes, $"All tracks are lowered by {lowered:F1} dB, so that none clips."] : notes;
    }
}
