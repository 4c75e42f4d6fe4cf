namespace MsHoa.Audio.Streaming;

/// <summary>A source each of whose channels is a channel of another, read some frames earlier or later.</summary>
internal sealed class ShiftedSource : AudioSource
{
    private readonly AudioSource source;
    private readonly (int Advance, (int Target, int Source)[] Channels)[] groups;
    private float[] scratch = [];

    /// <summary>Frame t of channel c is frame t + Advance of the source's channel.</summary>
    public ShiftedSource(AudioSource source, (int Channel, int Advance)[] channels)
        : base(channels.Length, source.SampleRate, source.Length)
    {
        this.source = source;
        groups = [.. channels.Index()
            .GroupBy(entry => entry.Item.Advance, entry => (entry.Index, entry.Item.Channel))
            .Select(group => (group.Key, group.ToArray()))];
    }

    /// <summary>The source with each channel read earlier by its own number of frames.</summary>
    public static AudioSource Advanced(AudioSource source, int[] advances) =>
        advances.Any(advance => advance != 0) ? new ShiftedSource(source, [.. advances.Index()]) : source;

    protected override void ReadWithin(long start, Span<float> samples)
    {
        int frames = samples.Length / Channels;
        var unshifted = Frames.Reserve(ref scratch, frames * source.Channels);
        foreach (var (advance, channels) in groups)
        {
            source.Read(start + advance, unshifted);
            for (int frame = 0; frame < frames; frame++)
            {
                foreach (var (target, from) in channels)
                {
                    samples[frame * Channels + target] = unshifted[frame * source.Channels + from];
                }
            }
        }
    }
}
