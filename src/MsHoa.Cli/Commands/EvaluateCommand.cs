using System.CommandLine;
using System.Text;
using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Jobs;
using MsHoa.Cli.Output;
using MsHoa.Cli.Plots;

namespace MsHoa.Cli.Commands;

internal sealed class EvaluateCommand : ToolCommand
{
    private const string Orders = "orders.png", SweetSpots = "sweet-spots.png", Drawing = "rig.png", Figures = "evaluation.json";

    private readonly RigFlag rigFlag = new(required: true);
    private readonly FilterFlags filterFlags = new();
    private readonly WorkFlags workFlags = new();
    private readonly Option<string?> folder =
        Flag.File("--out", "The folder for plots and JSON. [default: a new one, 'evaluation']", "DIR");
    private readonly Option<bool> json = new("--json") { Description = "Print JSON instead of tables, and draw only if --out is given." };
    private readonly Option<MountingError?> mountingError = MountingErrorFlag.Create();

    public EvaluateCommand()
        : base("evaluate", "Show how good a rig is, before it is built.", "--rig square4 --at 0.02,0,0 --out square4") =>
        AddOptions([rigFlag.Option, folder, json, mountingError, .. filterFlags.All, .. workFlags.All]);

    protected override void Run(Invocation run)
    {
        var (rig, options, work) = (rigFlag.Read(run), filterFlags.Read(run, new()), workFlags.Folder(run));
        if (workFlags.RunInstead(run, FrequencyJob.ForEvaluation(rig, options)))
        {
            return;
        }

        using var files = run.ClaimFolder(folder, json, usualName: "evaluation", [Orders, SweetSpots, Drawing, Figures]);
        var evaluation = run.Terminal.Track("Frequencies", progress => RigEvaluation.Run(rig, options, work, progress, run.Cancellation));
        WorkFlags.Report(run, work, options, evaluation.Options);
        var mounting = MountingErrorFlag.Read(run, mountingError) is { } error
            ? run.Terminal.Track("Mounting errors", progress =>
                MountingErrorEvaluation.Run(rig, error, options, progress, run.Cancellation))
            : null;
        var report = new EvaluationReport(evaluation, mounting);
        if (files is not null)
        {
            run.Terminal.Track("Plots", _ =>
            {
                files.Write(Orders, EvaluationFigures.Orders(evaluation, report.Variants));
                files.Write(SweetSpots, EvaluationFigures.SweetSpots(report.Variants));
                files.Write(Drawing, EvaluationFigures.Drawing(rig, options.Listener));
                files.Write(Figures, Encoding.UTF8.GetBytes(report.ToJson().ToJsonString(Terminal.Indented) + "\n"));
                files.Commit(run.Cancellation);
            });
        }

        if (run.Get(json))
        {
            run.Terminal.Json(report.ToJson());
        }
        else
        {
            report.Print(run.Terminal);
            run.Terminal.Result($"Plots and JSON are in {files?.Name}");
        }

        run.Terminal.Warn(
            from option in new Option[] { filterFlags.Taps, filterFlags.Normalization }
            where run.Has(option)
            select $"{option.Name} has no effect here: the figures are for ideal filters, in N3D.");
    }
}
