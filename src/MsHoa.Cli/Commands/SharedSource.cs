using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>A source that several threads may read, in turns.</summary>
internal sealed class SharedSource(AudioSource source) : AudioSource(source.Channels, source.SampleRate, source.Length)
{
    private readonly Lock turn = new();

    protected override void ReadWithin(long start, Span<float> samples)
    {
        lock (turn)
        {
            source.Read(start, samples);
        }
    }
}
