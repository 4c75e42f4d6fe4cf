using System.CommandLine;
using MsHoa.Audio.Rooms;
using MsHoa.Audio.Simulation;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

internal sealed class SimulateCommand : ToolCommand
{
    private readonly RigFlag rigFlag = new(required: false);
    private readonly Option<string?> room =
        Flag.File("--room", "Players, a rig and listeners in a room. -o is then a folder.", "ROOM.json");
    private readonly Option<Vector3D?> point = Flag.Position("--source", "A point source.", 1e6);
    private readonly Option<Vector3D?> planeWave = Flag.Direction("--plane-wave", "A plane wave from this direction.");
    private readonly Option<string?> signal =
        Flag.File("--signal", "The pressure at the origin without the rig. [default: an impulse]", "S.wav");
    private readonly InputFlags files = new();
    private readonly Option<int?> rate = Flag.Rate("The sample rate in hertz. [default: the signal's, or 48000]");
    private readonly Option<double?> snr =
        Flag.Real("--snr", "Add white noise this far under the recording's mean power.", "dB", -100, 300);
    private readonly Option<int?> seed = Flag.Whole("--seed", "Chooses the noise. [default: 1]", 0, int.MaxValue);
    private readonly AudioOutput output = new("The recording, with a channel for each capsule.");

    public SimulateCommand()
        : base("simulate", "Make what a rig would record.", "--rig square4 --plane-wave 40,15 --signal voice.wav -o take.wav") =>
        AddOptions([rigFlag.Option, room, point, planeWave, signal, .. files.All, .. output.All, rate, snr, seed]);

    protected override void Run(Invocation run)
    {
        if (run.Get(room) is { } description)
        {
            SimulateRoom(run, description);
            return;
        }

        if (!run.Has(rigFlag.Option))
        {
            throw new UsageException("Give --rig with a source, or --room.");
        }

        run.RequireNotBoth(point, planeWave);
        var source = run.Get(point) is { } position ? SimulatedSource.Point(position)
            : SimulatedSource.PlaneWave(run.Get(planeWave) ?? throw new UsageException("Give --source x,y,z or --plane-wave az,el."));
        var rig = rigFlag.Read(run);
        using var input = run.Get(signal) is { } path ? new AudioInput(run, [path], rig: null, files.Read(run)) : null;
        int hertz = run.Get(rate) ?? input?.Source.SampleRate ?? 48_000;
        if (input is not null && (input.Source.Channels != 1 || input.Source.SampleRate != hertz))
        {
            throw new InvalidDataException(input.Source.Channels != 1
                ? $"{run.Get(signal)} has {input.Source.Channels} channels, but --signal takes a mono file. Choose one with --channels."
                : $"{run.Get(signal)} is at {input.Source.SampleRate} Hz, but --rate is {hertz}. Leave --rate out, or resample the file.");
        }

        output.Write(run, input?.Broadcast, rig.Channels, hertz, "capsules", sink =>
        {
            input?.CheckIfShort(run);
            var simulator =
                run.Terminal.Track("Responses", progress => new RigSimulator(rig, source, hertz, run.Threads, progress, run.Cancellation));
            run.Terminal.Track("Audio", progress =>
                simulator.Record(input?.Source ?? simulator.Impulse(), sink, run.Get(snr), run.Get(seed) ?? 1, progress, run.Cancellation));
        });
        run.Terminal.Warn(input?.Warnings ?? []);
    }

    private void SimulateRoom(Invocation run, string path)
    {
        Option[] ofOneSource = [rigFlag.Option, point, planeWave, signal, snr, .. files.All, .. output.Levels];
        Array.ForEach(ofOneSource, option => run.RequireNotBoth(room, option));
        List<string> named = [path];
        var (take, directory) = (RoomFile.Read(path, run.Get(rate), run.Get(seed), named), output.PathOf(run));
        run.Inputs.AddRange(named);
        run.Inputs.RequireNotAmong(take.Names.Select(name => Path.Combine(directory, name)));
        using var folder = new OutputFolder(directory, names: [], run.Force);
        run.Terminal.Track("Room", progress => take.Write(directory, run.Force, Workers.Limited(run.Threads, run.Cancellation), progress));
        run.Terminal.Result($"{directory}: {string.Join(", ", take.Names)}");
    }
}
