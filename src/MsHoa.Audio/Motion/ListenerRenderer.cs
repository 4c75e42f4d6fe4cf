using System.Runtime.ExceptionServices;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Streams a recording to a listener whose <see cref="Pose"/> any thread may set while it plays. A thread of its own makes the filters
/// for each new position, without allocating, and <see cref="Process"/> fades to them without ever allocating, locking or waiting.
/// </summary>
public sealed class ListenerRenderer : IDisposable
{
    private const double FadeSeconds = 0.02;
    private const string ThreadName = "MsHoa listener";

    private readonly AnchorFinder finder;
    private readonly FilterUpdater updater;
    private readonly Crew crew;
    private readonly InputHistory history;
    private readonly AmbisonicRotator rotator;
    private readonly MatrixConvolver? decoder;
    private readonly SharedValue<ListenerPose> pose;
    private readonly SharedValue<Vector3D> heard;
    private readonly Voice[] voices;
    private readonly float[] mixed;
    private readonly float[] incoming;
    private readonly int channels;
    private readonly int fadeLength;
    private readonly Lock setting = new();
    private readonly Thread thread;
    private volatile bool isDisposed;
    private volatile ExceptionDispatchInfo? failure;
    private volatile Voice? ready;
    private Voice playing;
    private Voice? fadingIn;
    private int faded;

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
        (Inputs, channels, Outputs) = (filters.Rig.Channels, options.Channels, options.OutputsThrough(decoder));
        (pose, heard) = (new(start), new(Limits.Position(start.Position, nameof(start))));
        int threads = Workers.Limited(options.MaxThreads ?? Math.Max(1, Environment.ProcessorCount - 1), default).Threads;
        (finder, updater, fadeLength) = (new(filters.Encoder), new(filters.Encoder, threads), (int)(FadeSeconds * options.SampleRate));
        (mixed, incoming) = (new float[block * channels], new float[block * channels]);
        (rotator, this.decoder) = (new(options.Order, options.SampleRate, start.Orientation), decoder is null ? null : new(decoder, block));

        // One plays, one fades in, and one is being made.
        voices =
        [
            .. Enumerable.Range(0, 3).Select(_ =>
                new Voice(new(new(Inputs, channels, filters.Encoder.Plan.Grid.Taps, block, 2 * block), channels, block))),
        ];
        history = new(Inputs, block, voices[0].Stage.Filters.Partitions.Length);
        crew = new(threads, ThreadName);
        playing = Prepare(voices[0], start.Position);

        // A fade on silence compiles the code, which must not happen on the audio thread.
        ready = Prepare(voices[1], start.Position);
        int silence = (fadeLength / block + 1) * block;
        Process(new float[silence * Inputs], new float[silence * Outputs]);
        thread = new(() => Follow(start.Position)) { IsBackground = true, Name = ThreadName };
        thread.Start();
    }

    /// <summary>The samples in a frame of input: one for each channel of the rig.</summary>
    public int Inputs { get; }

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs { get; }

    /// <summary>
    /// The listener's pose. A turn is heard within the next call of <see cref="Process"/>, and a move once its filters are made and
    /// faded in. Setting it does not allocate.
    /// </summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public ListenerPose Pose
    {
        get => pose.Read();
        set
        {
            ThrowIfFailed();
            Limits.Position(value.Position, nameof(value));
            lock (setting)
            {
                pose.Write(value);
            }
        }
    }

    /// <summary>The position whose filters were last faded in fully.</summary>
    public Vector3D HeardPosition => heard.Read();

    /// <summary>The bytes that the background thread allocated for the last position, by which tests hold it to none.</summary>
    internal long LastMoveAllocated { get; private set; }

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
        var head = pose.TryRead()?.Orientation ?? rotator.Head;
        for (int done = 0, frames = Frames.CountOfCall(input, Inputs, output, Outputs), count; done < frames; done += count)
        {
            count = Math.Min(history.Room, frames - done);
            var signals = decoder is null ? output.Slice(done * channels, count * channels) : mixed.AsSpan(0, count * channels);
            Encode(input.Slice(done * Inputs, count * Inputs), signals);
            rotator.Process(signals, head);
            decoder?.Convolve(signals, output.Slice(done * Outputs, count * Outputs));
        }
    }

    /// <summary>Stops the threads.</summary>
    public void Dispose()
    {
        if (!Interlocked.Exchange(ref isDisposed, true))
        {
            thread.Join();
            crew.Dispose();
        }
    }

    /// <summary>Sets the pose with no lock, for an owner whose one thread is the only one that ever does.</summary>
    internal void SetPoseAlone(ListenerPose next) => pose.Write(next);

    /// <summary>Passes on whatever stopped the background thread.</summary>
    internal void ThrowIfFailed() => failure?.Throw();

    private void Encode(ReadOnlySpan<float> input, Span<float> signals)
    {
        if (fadingIn is null && history.IsAtBoundary && ready is { } next)
        {
            (fadingIn, faded, ready) = (next, 0, null);
        }

        history.Append(input);
        playing.Stage.Render(history, signals);
        if (fadingIn is not null)
        {
            fadingIn.Stage.Render(history, incoming.AsSpan(0, signals.Length));
            Frames.Crossfade(signals, incoming, channels, (double)faded / fadeLength, 1.0 / fadeLength);
            if ((faded += signals.Length / channels) >= fadeLength)
            {
                heard.Write(fadingIn.Position);
                (playing.IsInUse, playing, fadingIn) = (false, fadingIn, null);
            }
        }
    }

    /// <summary>Polls, since the audio thread could not wake it without taking a lock.</summary>
    private void Follow(Vector3D position)
    {
        try
        {
            while (!isDisposed)
            {
                if (Pose.Position is var wanted && wanted != position && ready is null
                    && Array.Find(voices, voice => !voice.IsInUse) is { } free)
                {
                    ready = Prepare(free, position = wanted);
                }
                else
                {
                    Thread.Sleep(1);
                }
            }
        }
        catch (Exception exception)
        {
            // The sound goes on from the last position, and the next to set a pose learns why.
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    private Voice Prepare(Voice voice, Vector3D position)
    {
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        var (anchor, home) = finder.MoveTo(position);
        voice.Stage.Filters.Load(updater.MoveTo(anchor, home, crew.Workers), crew.Workers);
        LastMoveAllocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        voice.Stage.Reset();
        (voice.Position, voice.IsInUse) = (position, true);
        return voice;
    }

    /// <summary>The filters of one position. While it is in use it belongs to the audio thread, and otherwise to the other.</summary>
    private sealed class Voice(OutputStage stage)
    {
        public volatile bool IsInUse;

        public OutputStage Stage => stage;

        public Vector3D Position { get; set; }
    }
}
