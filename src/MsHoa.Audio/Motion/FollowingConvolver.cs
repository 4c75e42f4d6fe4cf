using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>Encodes a stream of capsules, and fades to each set of filters that its <see cref="Maker"/> finishes.</summary>
internal sealed class FollowingConvolver : IDisposable
{
    private readonly InputHistory history;
    private readonly SharedValue<Vector3D> heard;
    private readonly float[] incoming;
    private readonly int inputs, channels, fadeLength;
    private FilterMaker.Filters playing;
    private FilterMaker.Filters? fadingIn;
    private int faded;

    public FollowingConvolver(MovableEncoder encoder, Vector3D start, int block)
    {
        var (rig, options, _, _) = encoder.Plan;
        (inputs, channels, fadeLength) = (rig.Channels, options.Channels, (int)(FilterMaker.FadeSeconds * options.SampleRate));
        (Maker, heard, incoming) = (new(encoder, start, block), new(start), new float[block * channels]);
        (playing, history) = (Maker.First, new(inputs, 2 * block, block, Maker.First.Stage.Filters.Partitions.Length));
        int firstFade = (fadeLength / block + 1) * block;
        Convolve(new float[firstFade * inputs], new float[firstFade * channels]);
    }

    /// <summary>The maker's thread does not keep this alive, so it ends even if nobody disposes of it.</summary>
    ~FollowingConvolver() => Maker?.Dispose();

    public FilterMaker Maker { get; }

    /// <summary>The position whose filters were last faded in fully.</summary>
    public Vector3D HeardPosition => heard.Read();

    /// <summary>Encodes any number of frames, without allocating, locking or waiting.</summary>
    public void Convolve(ReadOnlySpan<float> input, Span<float> output)
    {
        for (int done = 0, frames = input.Length / inputs, count; done < frames; done += count)
        {
            if (fadingIn is null && history.IsAtBoundary)
            {
                (fadingIn, faded) = (Maker.Take(), 0);
            }

            count = Math.Min(history.Room, frames - done);
            var signals = output.Slice(done * channels, count * channels);
            history.Append(input.Slice(done * inputs, count * inputs));
            playing.Stage.Render(history, signals);
            if (fadingIn is not null)
            {
                FadeTo(fadingIn, signals);
            }
        }
    }

    public void Dispose()
    {
        Maker.Dispose();
        GC.SuppressFinalize(this);
    }

    private void FadeTo(FilterMaker.Filters next, Span<float> signals)
    {
        next.Stage.Render(history, incoming.AsSpan(0, signals.Length));
        Frames.Crossfade(signals, incoming, channels, (double)faded / fadeLength, 1.0 / fadeLength);
        if ((faded += signals.Length / channels) >= fadeLength)
        {
            heard.Write(next.Position);
            (playing.IsInUse, playing, fadingIn) = (false, next, null);
        }
    }
}
