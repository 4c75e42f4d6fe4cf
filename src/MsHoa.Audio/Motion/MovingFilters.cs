using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>A stretch of time in which a listener is outside the sweet spot: the sound there is accurate to less than 2 kHz.</summary>
/// <param name="Start">Seconds.</param>
/// <param name="End">Seconds.</param>
/// <param name="AccurateUpTo">The hertz up to which the pressure's error is at most −10 dB, at the worst point.</param>
public readonly record struct Excursion(double Start, double End, double AccurateUpTo)
{
    internal const double LeastBand = 2000;
}

/// <summary>
/// All of a rig's filters that does not depend on the listener. Those for any position then take milliseconds, where designing them
/// takes seconds. It is safe to share between threads.
/// </summary>
public sealed class MovingFilters
{
    /// <summary>Metres around the rig that are provided for by default.</summary>
    private const double DefaultMargin = 0.1;

    private MovingFilters(RecordingRig rig, FilterOptions options, FilterShaper shaper, MovableBin[] nodes) =>
        (Rig, Options, Shaper, Nodes) = (rig, options with { Taps = shaper.Grid.Taps }, shaper, nodes);

    /// <summary>The rig.</summary>
    public RecordingRig Rig { get; }

    /// <summary>The settings, with the length that was chosen.</summary>
    public FilterOptions Options { get; }

    /// <summary>The delay of the filters in samples: half their length.</summary>
    public int Latency => Shaper.Grid.Latency;

    internal FilterShaper Shaper { get; }

    internal MovableBin[] Nodes { get; }

    /// <summary>Solves the model at every frequency.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="options">Settings; the defaults if null. Their listener plays no part.</param>
    /// <param name="positions">
    /// Points that surround everywhere that the listener goes, such as <see cref="ListenerPath.Positions"/>; the filters are made long
    /// enough for them. If null, the listener stays within 10 cm of the rig. Farther out the sound fades, within the gain limit.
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
        double reach = positions?.Max(position => (double?)rig.Reach(Limits.Position(position, nameof(positions))))
            ?? rig.Extent + DefaultMargin;
        var plan = DesignPlan.For(rig, options, reach);

        // In complex entries: the spheres' weights, the covariances and a listener's weights, and then some sets of filters.
        double Waves(int bin) => BinEncoder.ResponseAt(rig, plan.Grid.Frequency(bin), options).WaveCount;
        double Entries(int bin) => rig.Channels * (Waves(bin) / 2 + rig.Channels + options.Channels);
        MemoryBudget.Require(
            $"A moving listener among {rig.Channels} capsules",
            [.. plan.Interpolation.Nodes.Reverse().Select(Entries), 2.0 * rig.Channels * options.Channels * plan.Grid.Taps]);
        var workers = Workers.Limited(options.MaxThreads, cancellationToken);
        var (shaper, nodes) = plan.Solve(MovableBin.Of, workers, progress);
        return new(rig, options, shaper, nodes);
    }

    /// <summary>The filters for a listener who stays at one position, in metres.</summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public FilterSet At(Vector3D position)
    {
        var updater = new FilterUpdater(this);
        double band = updater.MoveTo(Limits.Position(position, nameof(position)), Workers.Limited(Options.MaxThreads, default));
        return new(Rig, Options with { Listener = position }, updater.Matrix, Latency) { AccurateUpTo = band };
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
        return new PathEncoding(this, aligned, path, workers)
            .Run(AmbisonicRotator.Along(path, Options.Order, Options.SampleRate, output), progress);
    }
}
