using System.CommandLine;
using MsHoa.Audio;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

internal sealed class RenderCommand : ToolCommand
{
    private readonly EncodingFlags encoding = new("The recording, as for encode. With no --rig or --filters, an AmbiX file.");
    private readonly Option<string?> hrtf =
        Flag.File("--hrtf", "A SimpleFreeFieldHRIR file. [default: a rigid sphere as the head]", "H.sofa");
    private readonly Option<string?> output = Flag.Output("The stereo file.");

    public RenderCommand()
        : base("render", "Turn capsule signals or AmbiX into sound for headphones.", "--rig square4 take.wav --path walk.csv -o ears.wav")
    {
        Add(encoding.Inputs);
        AddOptions([output, hrtf, .. encoding.All]);
    }

    protected override void Run(Invocation run)
    {
        if (!encoding.IsOfCapsules(run))
        {
            RenderAmbix(run);
            return;
        }

        using var job = encoding.Open(run);
        Write(run, job.Options, (decoder, sink) => decoder.Render(job.WriteTo, sink));
        run.Terminal.Warn(job.Warnings);
    }

    private void RenderAmbix(Invocation run)
    {
        var flags = encoding.Filters;
        if (encoding.OfCapsulesOnly.FirstOrDefault(run.Has) is { } needless)
        {
            throw new UsageException($"{needless.Name} needs --rig. An AmbiX file is already encoded, for one position.");
        }

        var (paths, head) = (encoding.Paths(run), encoding.ReadPath(run));
        using var input = new AudioInput(run, paths, rig: null);
        int channels = input.Source.Channels, order = (int)Math.Sqrt(channels) - 1;
        var options = flags.Read(run, new() { Order = order, SampleRate = input.Source.SampleRate });
        string? fault = (order + 1) * (order + 1) != channels ? "which is not a square, so it is not AmbiX. For capsule signals, give --rig"
            : options.Order > order ? $"which is order {order}, but --order is {options.Order}"
            : options.Order > Limits.MostOrder ? $"which is past the limit of order {Limits.MostOrder}. Give a lower --order"
            : null;
        if (fault is not null)
        {
            throw new InvalidDataException($"{paths[0]} has {channels} channels, {fault}.");
        }

        input.CheckIfShort(run);
        Write(run, options, (decoder, sink) =>
            run.Terminal.Track("Audio", progress => decoder.Render(input.Source, sink, head, progress, run.Cancellation)));
        run.Terminal.Warn(input.Warnings);
        if (head is not null && head.Positions.Any(position => position != Vector3D.Zero))
        {
            run.Terminal.Warn(["The path's positions have no effect on an AmbiX file. Only the head's turning is used."]);
        }
    }

    private void Write(Invocation run, FilterOptions options, Action<BinauralDecoder, AudioSink> render)
    {
        var measured = run.Get(hrtf) is { } path ? SofaFile.ReadHrtfs(run.Inputs.Add(path)) : null;
        AudioOutput.Write(run, run.Get(output) ?? "", channels: 2, options.SampleRate, "left and right ear", sink =>
        {
            var hrtfs = measured ?? HrtfSet.RigidSphere(options.SampleRate, maxThreads: run.Threads, cancellationToken: run.Cancellation);
            render(new(hrtfs, options.Order, options.SampleRate, options.Normalization, run.Threads, run.Cancellation), sink);
        });
    }
}
