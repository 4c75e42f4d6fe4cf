using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>One group's part in live rendering, a hop at a time. It does no work while it is neither heard nor needed.</summary>
internal sealed class LiveGroup : IDisposable
{
    /// <summary>A source is heard at most this many seconds after its group heard it. That is 34 m of sound.</summary>
    private const double MostLagSeconds = 0.1;

    /// <summary>
    /// The rest gets new filters after a step of these metres, and this part of the distance to the group. Far from it only the lowest
    /// bins follow the listener, and making them more often would take time from the audio.
    /// </summary>
    private const double LeastStep = 0.003, StepOfDistance = 0.1;

    private readonly RigGroup group;
    private readonly Cast cast;
    private readonly GroupSeparator separator;
    private readonly ListenerRenderer renderer;
    private readonly SourceVoice[] voices;
    private readonly float[] rest, encoded;
    private readonly int latency, warmUp;
    private Vector3D followed;
    private GroupMix before;
    private int running;

    public LiveGroup(GroupModel model, Cast cast, Vector3D listener)
    {
        var options = model.Rest.Options;
        int lag = (int)(MostLagSeconds * options.SampleRate);
        (group, this.cast, latency, followed) = (model.Group, cast, model.Rest.Latency, listener);
        separator = new(model, cast, lag + latency + ShortTimeGrid.SizeForSeparation(options.SampleRate));
        (rest, encoded) = (new float[separator.Hop * model.Group.Rig.Channels], new float[separator.Hop * options.Channels]);

        // A source can be heard ahead of its group by as much as the rest is delayed.
        voices = [.. Enumerable.Range(0, cast.Seats).Select(seat =>
            new SourceVoice(model, separator.SignalsOf(seat), latency - DelayLine.Taps, lag))];
        separator.Process(new float[separator.Hop * (model.Group.Channels.Max() + 1)], 0, listener, rest);
        (renderer, warmUp) =
            (new(model.Rest, start: new(listener), blockSize: separator.Hop), separator.Delay + separator.Hop + 2 * latency);
    }

    /// <summary>Whether it has run for long enough that nothing from before its last pause is left.</summary>
    public bool IsWarm => running >= warmUp;

    public void ThrowIfFailed() => renderer.ThrowIfFailed();

    /// <summary>Takes the hop of the whole rig that starts at a frame, and adds its own part of the output.</summary>
    public void AddTo(Span<float> output, ReadOnlySpan<float> input, long start, Vector3D listener, GroupMix mix, bool isNeeded)
    {
        if (!isNeeded && mix == default && before == default)
        {
            running = 0;
            return;
        }

        if (running == 0)
        {
            separator.Reset();
        }

        if ((listener - followed).Length > LeastStep + StepOfDistance * group.DistanceTo(listener))
        {
            renderer.SetPoseAlone(new(followed = listener));
        }

        running = Math.Min(warmUp, running + separator.Hop);
        separator.Process(input, start, listener, rest);
        renderer.Process(rest, encoded);
        Frames.AddRamped(encoded, output, renderer.Outputs, before.Rest, (mix.Rest - before.Rest) / separator.Hop);
        for (int seat = 0; seat < voices.Length; seat++)
        {
            voices[seat].MoveTo(cast.PositionOf(seat, 0), listener, mix.Sources);
            voices[seat].AddTo(output, start - separator.Delay - latency);
        }

        before = mix;
    }

    public void Dispose() => renderer.Dispose();
}
