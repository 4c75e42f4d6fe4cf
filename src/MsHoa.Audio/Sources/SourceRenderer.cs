using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Streams a recording to a listener who walks among sources whose places are known. Any thread may set the <see cref="Pose"/> while it
/// plays, and <see cref="Process"/> never allocates, locks or waits.
/// </summary>
public sealed class SourceRenderer : IDisposable
{
    /// <summary>A tracker gives positions in steps, which would make the pitch warble. They are smoothed over these seconds.</summary>
    private const double SmoothingSeconds = 0.02;

    /// <summary>A step of more metres than this is a jump, and is not smoothed.</summary>
    private const double LongestStep = 0.2;

    private readonly LiveGroup[] groups;
    private readonly GroupFade fade;
    private readonly InputAligner aligner;
    private readonly AmbisonicRotator rotator;
    private readonly MatrixConvolver? decoder;
    private readonly SharedValue<ListenerPose> pose;
    private readonly float[] rendered, turned;
    private readonly int hop, channels;
    private readonly double hopSeconds;
    private readonly Lock setting = new();
    private volatile bool isDisposed;
    private ListenerPose wanted;
    private Vector3D position;
    private long start;
    private int filled;

    /// <summary>Aims at the sources, and starts a thread for each group of spheres.</summary>
    /// <param name="filters">The rig's filters. Their thread limit applies to each group.</param>
    /// <param name="sources">From 1 to 16 positions in metres, outside the spheres, of sources that stay in place.</param>
    /// <param name="decoder">
    /// Applied to the turned ambisonic signals, such as the matrix of a binaural decoder. If null, those signals are the output.
    /// </param>
    /// <param name="start">The first pose.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the decoder is for another order.</exception>
    /// <exception cref="InsufficientMemoryException">The filters cannot fit in memory.</exception>
    public SourceRenderer(SourceFilters filters, IEnumerable<Vector3D> sources, FilterMatrix? decoder = null, ListenerPose start = default)
    {
        ArgumentNullException.ThrowIfNull(filters);
        ArgumentNullException.ThrowIfNull(sources);
        var (options, cast) = (filters.Options, new Cast(sources.Select(place => new LocatedSource(place)), filters.Rig));
        Require.InRange(cast.Seats, 1, Cast.MostAtOnce, nameof(sources));
        (Inputs, channels, Outputs) = (filters.Rig.Channels, options.Channels, options.OutputsThrough(decoder));
        var grid = ShortTimeGrid.ForSeparation(options.SampleRate);
        (pose, wanted, position) = (new(start), start, Limits.Position(start.Position, nameof(start)));
        (hop, hopSeconds) = (grid.Hop, (double)grid.Hop / options.SampleRate);
        (aligner, fade) =
            (new(filters.Rig, options.SampleRate, hop), new(Array.ConvertAll(filters.Groups, model => model.Group), position));
        (rendered, turned) = (new float[hop * channels], new float[hop * channels]);
        (rotator, this.decoder) = (new(options.Order, options.SampleRate, start.Orientation), decoder is null ? null : new(decoder, hop));
        Latency = aligner.Delay + grid.Size + filters.Groups[0].Rest.Latency;
        groups = Array.ConvertAll(filters.Groups, model => new LiveGroup(model, cast, start.Position));

        // Silence compiles the code, which must not happen on the audio thread.
        Process(new float[2 * Latency * Inputs], new float[2 * Latency * Outputs]);
    }

    /// <summary>The samples in a frame of input: one for each channel of the rig.</summary>
    public int Inputs { get; }

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs { get; }

    /// <summary>The samples by which the sound is delayed, besides the decoder's own latency: 1536 at 48 kHz, for most rigs.</summary>
    public int Latency { get; }

    /// <summary>
    /// The listener's pose. A turn is heard within the next call of <see cref="Process"/>, and a move within about 30 ms. Setting it
    /// does not allocate.
    /// </summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public ListenerPose Pose
    {
        get => pose.Read();
        set
        {
            Array.ForEach(groups, static group => group.ThrowIfFailed());
            Limits.Position(value.Position, nameof(value));
            lock (setting)
            {
                pose.Write(value);
            }
        }
    }

    /// <summary>Renders the next frames, of which there may be any number. One thread at a time may call this.</summary>
    /// <param name="input">Interleaved frames of <see cref="Inputs"/> samples, already aligned by the rig's whole delays.</param>
    /// <param name="output">Receives as many frames of <see cref="Outputs"/> samples. It must not overlap the input.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not fit, or a sample is NaN, infinite or over 1e10. The stream is then as it was before the call.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The renderer has been disposed of.</exception>
    public void Process(ReadOnlySpan<float> input, Span<float> output)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        wanted = pose.TryRead() ?? wanted;
        for (int done = 0, frames = Frames.CountOfCall(input, Inputs, output, Outputs), count; done < frames; done += count)
        {
            count = Math.Min(hop - filled, frames - done);
            aligner.Append(input.Slice(done * Inputs, count * Inputs), filled);
            var signals = decoder is null ? output.Slice(done * channels, count * channels) : turned.AsSpan(0, count * channels);
            rendered.AsSpan(filled * channels, signals.Length).CopyTo(signals);
            rotator.Process(signals, wanted.Orientation);
            decoder?.Convolve(signals, output.Slice(done * Outputs, count * Outputs));
            if ((filled = (filled + count) % hop) == 0)
            {
                RenderHop();
            }
        }
    }

    /// <summary>Stops the threads.</summary>
    public void Dispose()
    {
        isDisposed = true;
        Array.ForEach(groups, group => group.Dispose());
    }

    /// <summary>The mix stays where it is until every group that the listener needs has run for long enough to be heard.</summary>
    private void RenderHop()
    {
        var step = wanted.Position - position;
        position += step.Length > LongestStep ? step : (1 - Math.Exp(-hopSeconds / SmoothingSeconds)) * step;
        fade.Aim(position);
        bool isReady = true;
        for (int group = 0; group < groups.Length; group++)
        {
            isReady &= groups[group].IsWarm || !fade.IsWanted(group);
        }

        fade.Advance(isReady ? hopSeconds : 0);
        var input = aligner.TakeHop();
        Array.Clear(rendered);
        for (int group = 0; group < groups.Length; group++)
        {
            groups[group].AddTo(rendered, input, start, position, fade.Mix(group), fade.IsWanted(group));
        }

        start += hop;
    }
}
