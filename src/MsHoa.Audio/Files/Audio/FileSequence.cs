using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>What one recorder wrote of a take: files that follow each other in time, less some frames at the start.</summary>
internal sealed class FileSequence(AudioFile[] parts, long skipped = 0)
    : AudioSource(parts[0].Channels, parts[0].SampleRate, parts.Sum(part => part.Length) - skipped)
{
    public AudioFile[] Parts => parts;

    public string Path => parts[0].Path;

    /// <summary>That of the first frame that is not skipped.</summary>
    public BroadcastInfo? Broadcast => parts[0].Tags.Broadcast is { } own ? own with { TimeReference = own.TimeReference + skipped } : null;

    /// <summary>Some of its frames, counted at another rate.</summary>
    public long AtRate(long frames, int rate) => rate == SampleRate ? frames : (long)Math.Round((double)frames * rate / SampleRate);

    /// <summary>The file that holds a frame, and the frame's index in it.</summary>
    public (AudioFile File, long Frame) Locate(long frame)
    {
        int index = 0;
        for (frame += skipped; index < parts.Length - 1 && frame >= parts[index].Length; index++)
        {
            frame -= parts[index].Length;
        }

        return (parts[index], frame);
    }

    protected override void ReadWithin(long start, Span<float> samples)
    {
        for (int done = 0, frames = samples.Length / Channels, count; done < frames; done += count)
        {
            var (file, first) = Locate(start + done);
            count = (int)Math.Min(frames - done, file.Length - first);
            file.Read(first, samples.Slice(done * Channels, count * Channels));
        }
    }
}
