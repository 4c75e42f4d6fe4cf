using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Jobs;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

internal sealed class DesignCommand : ToolCommand
{
    private readonly RigFlag rigFlag = new(required: true);
    private readonly FilterFlags filterFlags = new();
    private readonly WorkFlags workFlags = new();
    private readonly Option<string?> output =
        Flag.Output("The filters. A .json and a .conf file are written beside them.", "FILTERS.wav", required: false);
    private readonly Option<int?> rate = Flag.Rate("The sample rate in hertz. [default: 48000]");

    public DesignCommand()
        : base("design", "Make the filter matrix from a rig's capsules to AmbiX.", "--rig square4 -o filters.wav --order 3") =>
        AddOptions([rigFlag.Option, output, rate, .. filterFlags.All, .. workFlags.All]);

    protected override void Run(Invocation run)
    {
        var (rig, work) = (rigFlag.Read(run), workFlags.Folder(run));
        var options = filterFlags.Read(run, run.Get(rate) is { } hertz ? new() { SampleRate = hertz } : new());
        if (workFlags.RunInstead(run, FrequencyJob.ForDesign(rig, options)))
        {
            return;
        }

        string path = run.Get(output) ?? throw new UsageException("Option '--output' (-o) is required.");
        run.Inputs.RequireNotAmong(FilterFile.Paths(path));
        var filters = FilterFile.Write(path, options, run.Force, () =>
            run.Terminal.Track("Filters", progress => FilterSet.Design(rig, options, work, progress, run.Cancellation)));
        WorkFlags.Report(run, work, options, filters.Options);
        run.Terminal.Result(
            $"{string.Join(", ", FilterFile.Paths(path))}: {filters.Matrix.Inputs} inputs to {filters.Matrix.Outputs} outputs, "
            + $"{filters.Matrix.Taps} taps at {options.SampleRate} Hz, latency {filters.Latency} samples");
        run.Terminal.Warn([.. SweetSpotWarnings.For(filters), .. FilterFile.Warnings(filters)]);
        if (rig.WholeDelays(options.SampleRate).Any(delay => delay != 0))
        {
            run.Terminal.Warn(
                ["The rig's long delays are in the .json and .conf files only. For any other convolver, align the tracks first."]);
        }
    }
}
