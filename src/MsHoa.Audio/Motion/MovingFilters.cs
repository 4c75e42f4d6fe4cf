using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>
/// All of a rig's filters that does not depend on the listener. Those for any position then take milliseconds, where designing them
/// takes seconds. It is safe to share between threads.
/// </summary>
public sealed class MovingFilters
{
    /// <summary>Metres around the rig that are provided for by default.</summary>
    private const double DefaultMargin = 0.1;

    internal MovingFilters(MovableEncoder encoder) =>
        (Encoder, Rig, Options) = (encoder, encoder.Plan.Rig, encoder.Plan.Options with { Taps = encoder.Plan.Grid.Taps });

    /// <summary>The rig.</summary>
    public RecordingRig Rig { get; }

    /// <summary>The settings, with the length that was chosen.</summary>
    public FilterOptions Options { get; }

    /// <summary>The delay of the filters in samples: half their length.</summary>
    public int Latency => Encoder.Plan.Grid.Latency;

    internal MovableEncoder Encoder { get; }

    /// <summary>Solves the model at every frequency.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="options">Settings; the defaults if null. Their listener plays no part.</param>
    /// <param name="positions">
    /// Points that surround everywhere that the listener goes, such as <see cref="ListenerPath.Positions"/>; the filters are made long
    /// enough for them. If null, the listener stays within 10 cm of the rig. Anchored filters serve farther out too.
    /// </param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the spheres are too large or close to model.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public static MovingFilters Design(
        RecordingRig rig,
        FilterOptions? options = null,
        IEnumerable<Vector3D>? positions = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        options = (options ?? new()).Checked();
        Vector3D[] places = [.. positions?.Select(position => Limits.Position(position, nameof(positions))) ?? []];
        var plan = DesignPlan.For(rig, options, places.Length > 0 ? places.Max(rig.Reach) : rig.Extent + DefaultMargin);
        var workers = Workers.Limited(options.MaxThreads, cancellationToken);
        return new(MovableEncoder.Solve(plan, ListenerPath.OnlyPlace(places), visit: null, workers, progress));
    }

    /// <summary>The filters for a listener who stays at one position, in metres.</summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public FilterSet At(Vector3D position)
    {
        var (anchor, home) = new AnchorFinder(Encoder).MoveTo(Limits.Position(position, nameof(position)));
        var workers = Workers.Limited(Options.MaxThreads, default);
        var matrix = new FilterUpdater(Encoder, workers.Threads).MoveTo(anchor, home, workers);
        return new(Rig, Options with { Listener = position }, matrix, Latency) { AccurateUpTo = anchor.AccurateUpTo };
    }

    /// <summary>Encodes a recording in constant memory, for a listener on a path. The output has the input's length and no delay.</summary>
    /// <param name="recording">A channel for each capsule of the rig, at the filters' rate.</param>
    /// <param name="path">The listener's pose, with time 0 at the start of the recording.</param>
    /// <param name="output">Receives frames of (Order + 1)² samples.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>The parts of the path that are outside the sweet spot.</returns>
    /// <exception cref="ArgumentException">The recording's channels or rate do not fit.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public IReadOnlyList<Excursion> Encode(
        AudioSource recording,
        ListenerPath path,
        AudioSink output,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(output);
        var aligned = FilterSet.Aligned(recording, Rig, Options.SampleRate);
        var workers = Workers.Limited(Options.MaxThreads, cancellationToken);
        var encoding = new PathEncoding(Encoder, path);
        var turning = AmbisonicRotator.Along(path, Options.Order, Options.SampleRate, output);
        int frames = PathEncoding.Stretch(Options.SampleRate);
        float[] stretch = new float[frames * Options.Channels];
        for (long start = 0; start < aligned.Length; start += frames)
        {
            var own = stretch.AsMemory(0, (int)Math.Min(frames, aligned.Length - start) * Options.Channels);
            encoding.Encode(aligned, start, own, workers);
            turning(own.Span);
            progress?.Report(Math.Min(1, (double)(start + frames) / aligned.Length));
        }

        return encoding.Excursions.All;
    }
}
