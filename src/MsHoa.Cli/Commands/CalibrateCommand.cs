using System.CommandLine;
using MsHoa.Audio.Calibration;
using MsHoa.Audio.Files;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

internal sealed class CalibrateCommand : ToolCommand
{
    private readonly RigFlag rigFlag = new(required: true);
    private readonly Option<string?> output = Flag.Output("The rig as it was built.", "CALIBRATED.json");
    private readonly Option<bool> fitRadius = new("--fit-radius") { Description = "Fit each array's radius too." };
    private readonly InputFlags inputFlags = new();
    private readonly Argument<string[]> inputs = new("IN")
    {
        Description = "Four or more claps from all round: one file with all channels, one a sphere or one a capsule, in rig order.",
        Arity = ArgumentArity.OneOrMore,
    };

    public CalibrateCommand()
        : base("calibrate", "Find each array's position, orientation, gain and delay.", "--rig ruler.json left.wav right.wav -o built.json")
    {
        Add(inputs);
        AddOptions([rigFlag.Option, output, fitRadius, .. inputFlags.All]);
    }

    protected override void Run(Invocation run)
    {
        var (rig, path) = (rigFlag.Read(run), run.Get(output) ?? "");
        using var input = new AudioInput(run, run.Files(inputs), rig, inputFlags.Read(run));
        run.Inputs.RequireNotAmong(path);
        using var file = new PendingFile(path, run.Force);

        // These are the warnings about the files. Calibration gives its own on silent and clipped channels.
        string[] notes = [.. input.Warnings];
        var calibration = run.Terminal.Track("Fit", progress => run.Get(fitRadius)
            ? RigCalibration.RunWithRadii(rig, input.Source, run.Threads, progress, run.Cancellation)
            : RigCalibration.Run(rig, input.Source, run.Threads, progress, run.Cancellation));
        file.Write(RigFile.ToBytes(RigFile.ToJson(calibration.Rig)));
        PendingFile.Commit(file);
        Print(run.Terminal, calibration, input.Source.SampleRate);
        foreach (int sphere in run.Get(fitRadius) ? rig.EnabledSpheres : [])
        {
            double given = rig.Spheres[sphere].Array.Radius, fitted = calibration.Rig.Spheres[sphere].Array.Radius;
            run.Terminal.Result($"The radius of sphere {sphere + 1} is {1e3 * fitted:F1} mm, where the rig had {1e3 * given:F1}");
        }

        run.Terminal.Result($"The calibrated rig is in {path}");
        run.Terminal.Warn([.. notes, .. calibration.Warnings]);
    }

    private static void Print(Terminal terminal, RigCalibration calibration, int sampleRate)
    {
        static string Cell(Measured figure, double scale) => $"{scale * figure.Value:F3} ± {scale * figure.Uncertainty:F3}";
        if (calibration.Corrections.Length > 0)
        {
            terminal.Table(
                "Changes against the first array, with one standard deviation",
                ["Sphere", "Moved (mm)", "Turned (°)", "Gain (dB)", "Delay (samples)", "Clock drift (ppm)"],
                calibration.Corrections.Select(change => (string[])
                [
                    $"{change.Sphere + 1}", Cell(change.Distance, 1e3), Cell(change.Angle, 1), Cell(change.GainDb, 1),
                    Cell(change.Delay, sampleRate), Cell(change.Drift, 1e6),
                ]));
        }

        foreach (var (sphere, capsule, kind, gain) in calibration.Faults)
        {
            string level = kind == CapsuleFaultKind.Mismatched ? $" ({gain:+0.0;-0.0} dB)" : "";
            terminal.Result(
                $"Sphere {sphere + 1}, capsule {capsule + 1} is {kind.ToString().ToLowerInvariant()}{level}, and is now disabled");
        }

        terminal.Result(
            $"Residual of {calibration.Events.Length} events: {calibration.ResidualBeforeDb:F1} dB before, {calibration.ResidualAfterDb:F1} dB after");
    }
}
