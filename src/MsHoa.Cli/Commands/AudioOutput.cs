using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>The WAV file that a command makes, and the options that say where it goes and how loud it is.</summary>
internal sealed class AudioOutput(string description)
{
    /// <summary>Decibels over full scale that get no warning. The filters' ripple takes a full-scale input about that far.</summary>
    private const double HarmlessExcess = 0.1;

    private readonly Option<string?> output = Flag.Output(description);
    private readonly Option<double?> gain = Flag.Real("--gain", "Scale the output by this much.", "dB", -200, 200);
    private readonly Option<double?> peak = Flag.Real("--peak", "Scale the output so that its largest sample is this.", "dBFS", -200, 100);

    public Option[] All => [output, .. Levels];

    public Option[] Levels => [gain, peak];

    public string PathOf(Invocation run) => run.Get(output) ?? "";

    /// <summary>Claims the file, lets a job write it, puts it in place, and says what it holds.</summary>
    public void Write(Invocation run, BroadcastInfo? broadcast, int channels, int sampleRate, string kind, Action<AudioSink> job)
    {
        string path = PathOf(run);
        run.RequireNotBoth(gain, peak);
        run.Inputs.RequireNotAmong(path);
        using var file = new WavWriter(path, channels, sampleRate, run.Force);
        if (broadcast is not null)
        {
            file.Describe(broadcast);
        }

        long samples = 0;
        job(frames =>
        {
            file.Write(frames);
            samples += frames.Length;
        });
        file.Amplify(run.Get(gain) ?? run.Get(peak) - file.PeakDb ?? 0);
        run.Cancellation.ThrowIfCancellationRequested();
        file.Commit();
        run.Terminal.Result($"{path}: {channels} channels ({kind}), {(double)samples / channels / sampleRate:0.###} s at {sampleRate} Hz");
        if (file.PeakDb > HarmlessExcess && !run.Has(peak))
        {
            run.Terminal.Warn([$"{path} peaks {file.PeakDb:F1} dB over full scale, and will clip when played. Use --gain or --peak."]);
        }
    }
}
