using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>The rest of one group in a recording, separated as far as it is asked for. Only the latest frames are kept.</summary>
internal sealed class SeparatedGroup : AudioSource
{
    /// <summary>The frames of the transform that are run before the first that is needed, for its sums and powers to settle.</summary>
    private const int WarmUpFrames = 3;

    private readonly AudioSource recording;
    private readonly ListenerPath path;
    private readonly float[] input, kept;
    private readonly int hops;

    /// <summary>The index of the first frame that has not come out yet.</summary>
    private long end = long.MinValue;

    /// <summary>With room for this many frames.</summary>
    public SeparatedGroup(GroupModel model, Cast cast, AudioSource recording, ListenerPath path, int frames)
        : base(model.Group.Rig.Channels, recording.SampleRate, recording.Length)
    {
        int size = ShortTimeGrid.SizeForSeparation(SampleRate);
        (this.recording, this.path, Separator) = (recording, path, new(model, cast, frames + size));
        hops = (frames + size) / Separator.Hop;
        (input, kept) = (new float[Separator.Hop * recording.Channels], new float[hops * Separator.Hop * Channels]);
    }

    public GroupSeparator Separator { get; }

    /// <summary>Makes the frames from one index up to another ready. Neither may ever go back. Groups may do this side by side.</summary>
    public void Prepare(long from, long to, CancellationToken cancellation)
    {
        int hop = Separator.Hop;
        long warm = (long)Math.Floor((double)from / hop) * hop - WarmUpFrames * (Separator.Delay + hop);
        if (end < warm)
        {
            Separator.Reset();
            end = warm;
        }

        for (; end < to; end += hop)
        {
            cancellation.ThrowIfCancellationRequested();
            lock (recording)
            {
                recording.Read(end + Separator.Delay, input);
            }

            var listener = path.At((end + (Separator.Delay + hop) / 2.0) / SampleRate).Position;
            Separator.Process(input, end + Separator.Delay, listener, kept.AsSpan(Offset(end), hop * Channels));
        }
    }

    protected override void ReadWithin(long start, Span<float> samples)
    {
        int first = Offset(start), count = Math.Min(samples.Length, kept.Length - first);
        kept.AsSpan(first, count).CopyTo(samples);
        kept.AsSpan(0, samples.Length - count).CopyTo(samples[count..]);
    }

    private int Offset(long frame)
    {
        long ring = hops * Separator.Hop;
        return (int)((frame % ring + ring) % ring) * Channels;
    }
}
