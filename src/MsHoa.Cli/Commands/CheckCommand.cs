using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using MsHoa.Audio.Checking;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Commands;

internal sealed class CheckCommand : ToolCommand
{
    private readonly RigFlag rigFlag = new(required: true);
    private readonly Option<string?> output = Flag.Output("The corrected rig.", "RIG.json", required: false);
    private readonly Option<bool> json = new("--json") { Description = "Print JSON instead of sentences." };
    private readonly InputFlags inputFlags = new();
    private readonly Argument<string[]> inputs = InputFlags.Take();

    public CheckCommand()
        : base("check", "Find what is wrong with a take or its rig: clocks, capsules, gains and poses.",
            "--rig rig.json a.wav b.wav -o fixed.json")
    {
        Add(inputs);
        AddOptions([rigFlag.Option, output, json, .. inputFlags.All]);
    }

    protected override void Run(Invocation run)
    {
        var (rig, path) = (rigFlag.Read(run), run.Get(output));
        using var input = new AudioInput(run, run.Files(inputs), rig, inputFlags.Read(run, Scrutiny.Mend));
        run.Inputs.RequireNotAmong(path is null ? [] : [path]);
        using var file = path is null ? null : new PendingFile(path, run.Force);
        var check = run.Terminal.Track("Check", progress => TakeCheck.Run(rig, input.Source, run.Threads, progress, run.Cancellation));
        string[] warnings = [.. input.WarningsAfter(check.Findings), .. file is null ? [] : NotInRig(check)];
        if (file is not null)
        {
            file.Write(RigFile.ToBytes(RigFile.ToJson(check.Rig)));
            PendingFile.Commit(file);
        }

        if (run.Get(json))
        {
            run.Terminal.Json(new JsonObject
            {
                ["findings"] = new JsonArray([.. check.Findings.Select(ToJson)]),
                ["warnings"] = new JsonArray([.. warnings.Select(warning => (JsonNode)warning)]),
            });
        }
        else
        {
            string[] lines = [.. check.Findings.Select(finding => finding.Message), Summary(check, warnings.Length > 0)];
            Array.ForEach(path is null ? lines : [.. lines, $"The corrected rig is in {path}"], run.Terminal.Result);
        }

        run.Terminal.Warn(warnings);
    }

    private static string Summary(TakeCheck check, bool hasWarnings) => check.Findings switch
    {
        [] => hasWarnings ? "Nothing else was found" : "Nothing wrong was found",
        var all => $"Mended by capture, locate and --method sources: {all.Count(finding => finding.IsMended)} of {all.Length}",
    };

    private static string[] NotInRig(TakeCheck check) =>
        check.Findings.Any(finding => finding.Kind is TakeFault.Drift or TakeFault.DroppedSamples)
            ? ["No rig can hold a drift or dropped samples. With fixed filters, give --align sound as well."]
            : [];

    /// <summary>Spheres and capsules count from 1, as in a rig file.</summary>
    private static JsonNode ToJson(TakeFinding finding) => new JsonObject
    {
        ["kind"] = JsonNamingPolicy.CamelCase.ConvertName(finding.Kind.ToString()),
        ["sphere"] = finding.Sphere + 1,
        ["capsule"] = finding.Capsule + 1,
        ["amount"] = finding.Amount is { } amount ? Math.Round(amount, 6) : null,
        ["time"] = finding.Time is { } time ? Math.Round(time, 3) : null,
        ["mended"] = finding.IsMended,
        ["message"] = finding.Message,
    };
}
