using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Sources;
using MsHoa.Cli.Output;
using MsHoa.Cli.Plots;

namespace MsHoa.Cli.Commands;

internal sealed class LocateCommand : ToolCommand
{
    private const string Picture = "sources.png", Found = "sources.json";

    private readonly RigFlag rigFlag = new(required: true);
    private readonly Option<string?> folder =
        Flag.File("--out", "The folder for the picture and JSON. [default: a new one, 'sources']", "DIR");
    private readonly Option<bool> json = new("--json") { Description = "Print JSON instead of a table, and draw only if --out is given." };
    private readonly InputFlags inputFlags = new();
    private readonly Option<string?> walk = Flag.File("--path", "A listener's path, to draw with the sources.", "P.csv");
    private readonly Argument<string[]> inputs = InputFlags.Take();
    private readonly CheckFlag check;

    public LocateCommand()
        : base("locate", "Find where the sources of a recording are, and when they sound.", "--rig rig.json take.wav --out found")
    {
        check = new(inputFlags);
        Add(inputs);
        AddOptions([rigFlag.Option, folder, json, walk, check.Option, .. inputFlags.All]);
    }

    protected override void Run(Invocation run)
    {
        var (rig, scrutiny) = (rigFlag.Read(run), check.Read(run, Scrutiny.Mend));
        using var input = new AudioInput(run, run.Files(inputs), rig, inputFlags.Read(run, scrutiny));
        var path = run.Get(walk) is { } file ? input.ReadPath(run.Inputs.Add(file)) : null;
        using var files = run.ClaimFolder(folder, json, usualName: "sources", [Picture, Found]);
        rig = input.Check(run, rig, scrutiny);
        List<string> warnings = [];
        var sources = run.Terminal.Track("Sources", progress =>
            SourceLocator.LocateWithWarnings(rig, input.Source, warnings, run.Threads, progress, run.Cancellation));
        input.CheckPath(scrutiny == Scrutiny.None ? null : path, rig, sources);
        if (files is not null)
        {
            files.Write(Picture, SourceFigure.FromAbove(rig, sources, path));
            files.Write(Found, RigFile.ToBytes(SourceFile.ToJson(sources)));
            files.Commit(run.Cancellation);
        }

        if (run.Get(json))
        {
            run.Terminal.Json(SourceFile.ToJson(sources));
        }
        else
        {
            SourceTable.Print(run.Terminal, rig, sources);
            run.Terminal.Result($"The picture and JSON are in {files?.Name}");
        }

        run.Terminal.Warn(input.Warnings.Concat(warnings));
    }
}
