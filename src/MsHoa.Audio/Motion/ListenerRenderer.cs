using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Streams a recording to a listener whose <see cref="Pose"/> any thread may set while it plays. A thread of its own makes the filters
/// for each new position, without allocating, and <see cref="Process"/> fades to them without ever allocating, locking or waiting.
/// </summary>
public sealed class ListenerRenderer : IDisposable
{
    private readonly Head head;
    private readonly float[] signals;
    private volatile bool isDisposed;

    /// <summary>Makes the filters for the first pose, and starts the thread.</summary>
    /// <param name="filters">The rig's filters. Their thread limit applies; by default one processor is left to the audio.</param>
    /// <param name="decoder">
    /// Applied to the turned ambisonic signals, such as the matrix of a binaural decoder. If null, those signals are the output.
    /// </param>
    /// <param name="start">The first pose.</param>
    /// <param name="blockSize">The usual number of frames in a call, at least 1. It affects the speed only.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the decoder is for another order.</exception>
    /// <exception cref="InsufficientMemoryException">The filters cannot fit in memory.</exception>
    public ListenerRenderer(MovingFilters filters, FilterMatrix? decoder = null, ListenerPose start = default, int blockSize = 256)
    {
        ArgumentNullException.ThrowIfNull(filters);
        var (options, block) = (filters.Options, InputHistory.BlockSizeFor(Require.InRange(blockSize, 1, int.MaxValue)));
        head = new(options.Order, options.SampleRate, decoder, start, block);
        (Inputs, signals) = (filters.Rig.Channels, new float[block * head.Channels]);
        Convolver = new(filters.Encoder, start.Position, block);
    }

    /// <summary>The samples in a frame of input: one for each channel of the rig.</summary>
    public int Inputs { get; }

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs => head.Outputs;

    /// <summary>
    /// The listener's pose. A turn is heard within the next call of <see cref="Process"/>, and a move once its filters are made and
    /// faded in. Setting it does not allocate.
    /// </summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public ListenerPose Pose
    {
        get => head.Pose;
        set
        {
            lock (head)
            {
                head.Pose = value;
                Convolver.Maker.MoveTo(value.Position);
            }
        }
    }

    /// <summary>The position whose filters were last faded in fully.</summary>
    public Vector3D HeardPosition => Convolver.HeardPosition;

    internal FollowingConvolver Convolver { get; }

    /// <summary>
    /// Renders the next frames, of which there may be any number. The sound is delayed by <see cref="MovingFilters.Latency"/> and by
    /// the decoder's own latency. One thread at a time may call this.
    /// </summary>
    /// <param name="input">Interleaved frames of <see cref="Inputs"/> samples, already aligned by the rig's whole delays.</param>
    /// <param name="output">Receives as many frames of <see cref="Outputs"/> samples. It must not overlap the input.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not fit, or a sample is NaN, infinite or over 1e10. The stream is then as it was before the call.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The renderer has been disposed of.</exception>
    public void Process(ReadOnlySpan<float> input, Span<float> output)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        for (int done = 0, frames = Frames.CountOfCall(input, Inputs, output, Outputs), count; done < frames; done += count)
        {
            count = Math.Min(signals.Length / head.Channels, frames - done);
            var own = signals.AsSpan(0, count * head.Channels);
            Convolver.Convolve(input.Slice(done * Inputs, count * Inputs), own);
            head.Hear(own, head.Latest().Orientation, output.Slice(done * Outputs, count * Outputs));
        }
    }

    /// <summary>Stops the threads.</summary>
    public void Dispose()
    {
        isDisposed = true;
        Convolver.Dispose();
    }
}
