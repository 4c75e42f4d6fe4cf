using System.CommandLine;
using MsHoa.Audio;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Scenes;
using MsHoa.Cli.Output;
using MsHoa.Cli.Plots;

namespace MsHoa.Cli.Commands;

internal sealed class CaptureCommand : ToolCommand
{
    private readonly RigFlag rigFlag = new(required: true);
    private readonly Option<string?> output = Flag.Output("The folder of the scene.", "SCENE");
    private readonly Option<int?> order = Flag.Whole("--order", "The ambisonic order of the beds. [default: 3]", 0, Limits.MostOrder);
    private readonly SourcesFlag sources = new();
    private readonly InputFlags inputFlags = new();
    private readonly Argument<string[]> inputs = InputFlags.Take();
    private readonly CheckFlag check;

    public CaptureCommand()
        : base("capture", "Turn a take into a scene: a stem for each source, and beds of the rest.", "--rig rig.json take.wav -o scene")
    {
        check = new(inputFlags);
        Add(inputs);
        AddOptions([rigFlag.Option, output, order, sources.Option, check.Option, .. inputFlags.All]);
    }

    protected override void Run(Invocation run)
    {
        var (rig, folder, paths) = (rigFlag.Read(run), run.Get(output) ?? "", run.Files(inputs));
        var scrutiny = check.Read(run, Scrutiny.Mend);
        using var input = new AudioInput(run, paths, rig, inputFlags.Read(run, scrutiny));
        var given = sources.Read(run, rig);
        if (Cast.Misplaced(given ?? [], rig, input.Seconds).FirstOrDefault() is { } fault)
        {
            throw new InvalidDataException($"{run.Get(sources.Option)}: {fault}");
        }

        // A scene may be made anew from its own rig and sources, but never over its take.
        var takes = new InputPaths();
        takes.AddRange(paths);
        takes.RequireNotAmong(Directory.Exists(folder) ? Directory.GetFiles(folder).Where(PendingScene.IsReplaced) : []);
        if (scrutiny != Scrutiny.Mend)
        {
            input.CheckIfShort(run);
            input.Check(run, rig, scrutiny);
        }

        var options =
            new CaptureOptions { Sources = given, Check = scrutiny == Scrutiny.Mend, Overwrite = run.Force, MaxThreads = run.Threads };
        options = options with { Order = run.Get(order) ?? options.Order, DrawPlan = found => SourceFigure.FromAbove(rig, found, null) };
        using var scene = run.Terminal.Track("Scene", progress =>
            SceneCapture.Run(rig, input.Source, folder, options, progress, run.Cancellation));
        SourceTable.Print(run.Terminal, rig, [.. scene.Sources.Select(own => own.Source)]);
        static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
        string parts = $"{Count(scene.Sources.Length, "stem")} and {Count(scene.Beds.Length, "bed")}";
        run.Terminal.Result($"{folder}: {parts}, {scene.Seconds:0.###} s at {scene.SampleRate} Hz");
        input.Note(scene.Findings);
        run.Terminal.Warn(input.Warnings.Concat(scene.Warnings));
    }
}
