using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>The WAV file that a command makes.</summary>
internal static class AudioOutput
{
    /// <summary>Claims the file, lets a job write it, puts it in place, and says what it holds.</summary>
    public static void Write(Invocation run, string path, int channels, int sampleRate, string kind, Action<AudioSink> job)
    {
        run.Inputs.RequireNotAmong(path);
        using var file = new WavWriter(path, channels, sampleRate, run.Force);
        long samples = 0;
        job(frames =>
        {
            file.Write(frames);
            samples += frames.Length;
        });
        run.Cancellation.ThrowIfCancellationRequested();
        file.Commit();
        run.Terminal.Result($"{path}: {channels} channels ({kind}), {(double)samples / channels / sampleRate:0.###} s at {sampleRate} Hz");
    }
}
