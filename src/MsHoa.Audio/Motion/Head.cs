using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>The end of every live chain: a pose that any thread may set, the turn of the sound to it, and the decoder, if any.</summary>
internal sealed class Head
{
    private readonly SharedValue<ListenerPose> pose;
    private readonly AmbisonicRotator rotator;
    private readonly MatrixConvolver? decoder;
    private ListenerPose latest;

    public Head(int order, int sampleRate, FilterMatrix? decoder, ListenerPose start, int blockSize)
    {
        Limits.Position(start.Position, nameof(start));
        (pose, latest, rotator) = (new(start), start, new(order, sampleRate, start.Orientation));
        Channels = Functions.SphericalHarmonics.Count(order);
        if (decoder is not null && decoder.Inputs != Channels)
        {
            throw Require.Invalid(nameof(decoder), $"decoder takes {decoder.Inputs} channels, but order {order} has {Channels}.");
        }

        (this.decoder, Outputs) = (decoder is null ? null : new(decoder, blockSize), decoder?.Outputs ?? Channels);
    }

    /// <summary>The ambisonic channels that it takes.</summary>
    public int Channels { get; }

    public int Outputs { get; }

    public ListenerPose Pose
    {
        get => pose.Read();
        set
        {
            Limits.Position(value.Position, nameof(value));
            lock (pose)
            {
                pose.Write(value);
            }
        }
    }

    /// <summary>The pose for the audio thread, which cannot wait for one that is being set.</summary>
    public ListenerPose Latest() => latest = pose.TryRead() ?? latest;

    /// <summary>Turns some signals, which are overwritten, and decodes them.</summary>
    public void Hear(Span<float> signals, Geometry.Orientation orientation, Span<float> output)
    {
        rotator.Process(signals, orientation);
        if (decoder is null)
        {
            signals.CopyTo(output);
        }
        else
        {
            decoder.Convolve(signals, output);
        }
    }
}
