using System.CommandLine;
using MsHoa.Audio;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;

namespace MsHoa.Cli.Commands;

internal sealed class RenderCommand : ToolCommand
{
    private readonly EncodingFlags encoding = new("The recording or scene, as for encode. With no --rig or --filters, an AmbiX file.");
    private readonly Option<string?> hrtf =
        Flag.File("--hrtf", "A SimpleFreeFieldHRIR file. [default: a rigid sphere as the head]", "H.sofa");
    private readonly AudioOutput output = new("The stereo file.");
    private readonly Option<AmbisonicFormat?> inputFormat =
        Flag.Choice<AmbisonicFormat>("--input-format", "What an ambisonic input is. [default: as it is marked, or ambix]");

    public RenderCommand()
        : base("render", "Turn capsule signals, a scene or AmbiX into sound for headphones.", "scene --path walk.csv -o ears.wav")
    {
        Add(encoding.Inputs);
        AddOptions([.. output.All, hrtf, inputFormat, .. encoding.All]);
    }

    protected override void Run(Invocation run)
    {
        if (encoding.IsAmbisonic(run))
        {
            RenderAmbix(run);
            return;
        }

        using var job = run.Has(inputFormat)
            ? throw new UsageException("--input-format is for an ambisonic input, and not for a rig or a scene.")
            : encoding.Open(run);
        Write(run, job.Broadcast, job.Options, (decoder, sink) => decoder.Render(job.WriteTo, sink));
        run.Terminal.Warn(job.Warnings);
    }

    private void RenderAmbix(Invocation run)
    {
        var flags = encoding.Filters;
        if (encoding.OfCapsulesOnly.FirstOrDefault(run.Has) is { } needless)
        {
            throw new UsageException($"{needless.Name} needs --rig. An AmbiX file is already encoded, for one position.");
        }

        run.RequireNotBoth(inputFormat, flags.Normalization);
        string[] paths = encoding.Paths(run);
        using var input = new AudioInput(run, paths, rig: null, encoding.Files.Read(run));
        var stated = run.Get(flags.Normalization) == AmbisonicNormalization.N3d ? AmbisonicFormat.N3d : run.Get(inputFormat);
        var (ambix, head) = (input.AsAmbix(stated), encoding.ReadPath(run, input));
        int channels = input.Source.Channels, order = (int)Math.Sqrt(ambix.Channels) - 1;
        var options =
            flags.Read(run, new() { Order = order, SampleRate = ambix.SampleRate }) with { Normalization = AmbisonicNormalization.Sn3d };
        string? fault = options.Order > order ? $"which is order {order}, but --order is {options.Order}"
            : options.Order > Limits.MostOrder ? $"which is past the limit of order {Limits.MostOrder}. Give a lower --order"
            : null;
        if (fault is not null)
        {
            throw new InvalidDataException($"{paths[0]} has {channels} channels, {fault}.");
        }

        input.CheckIfShort(run);
        Write(run, input.Broadcast, options, (decoder, sink) =>
            run.Terminal.Track("Audio", progress => decoder.Render(ambix, sink, head, progress, run.Cancellation)));
        run.Terminal.Warn(input.Warnings);
        if (head is not null && head.Positions.Any(position => position != Vector3D.Zero))
        {
            run.Terminal.Warn(["The path's positions have no effect on an AmbiX file. Only the head's turning is used."]);
        }
    }

    private void Write(Invocation run, BroadcastInfo? broadcast, FilterOptions options, Action<BinauralDecoder, AudioSink> render)
    {
        var measured = run.Get(hrtf) is { } path ? SofaFile.ReadHrtfs(run.Inputs.Add(path)) : null;
        BinauralDecoder? decoder = null;
        output.Write(run, broadcast, channels: 2, options.SampleRate, "left and right ear", sink =>
        {
            var hrtfs = measured ?? HrtfSet.RigidSphere(options.SampleRate, maxThreads: run.Threads, cancellationToken: run.Cancellation);
            render(decoder = new(hrtfs, options.Order, options.SampleRate, options.Normalization, run.Threads, run.Cancellation), sink);
        });
        run.Terminal.Warn(decoder?.Warnings ?? []);
    }
}
