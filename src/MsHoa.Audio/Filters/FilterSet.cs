using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Filters;

/// <summary>The FIR filters from a rig's channels to the ambisonic signals, in ACN order, of a listener who stays in one place.</summary>
public sealed class FilterSet
{
    internal FilterSet(RecordingRig rig, FilterOptions options, FilterMatrix matrix, int latency) =>
        (Rig, Options, Matrix, Latency) = (rig, options with { Taps = matrix.Taps }, matrix, latency);

    /// <summary>The rig that the filters are for.</summary>
    public RecordingRig Rig { get; }

    /// <summary>The settings, with the length that was chosen.</summary>
    public FilterOptions Options { get; }

    /// <summary>
    /// The filters: an input for each channel of the rig, and (Order + 1)² outputs. Those of a disabled capsule are zero. A stream must
    /// first be aligned by <see cref="RecordingRig.WholeDelays"/> if any of those is not 0.
    /// </summary>
    public FilterMatrix Matrix { get; }

    /// <summary>The delay of the filters in samples: half their length.</summary>
    public int Latency { get; }

    /// <summary>The hertz up to which the pressure at the listener is usable; null for filters from a file.</summary>
    internal double? AccurateUpTo { get; init; }

    /// <summary>Designs filters.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="work">If given, finished frequencies are kept here and reused.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// An option is out of range, the filters are too short for the rig, or its spheres are too large or close to model at this rate.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">The work folder is of another job or a later format.</exception>
    /// <exception cref="IOException">The work folder cannot be read or written.</exception>
    public static FilterSet Design(
        RecordingRig rig,
        FilterOptions? options = null,
        WorkFolder? work = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) =>
        FromPlan(DesignPlan.For(rig, options), work, progress, Workers.Limited(options?.MaxThreads, cancellationToken));

    /// <summary>Encodes a recording in constant memory. The output has the input's length, with the filters' delay removed.</summary>
    /// <param name="recording">A channel for each capsule of the rig, at the filters' rate.</param>
    /// <param name="output">Receives frames of (Order + 1)² samples.</param>
    /// <param name="maxThreads">The most threads to use; the limit of <see cref="Options"/> if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The recording's channels or rate do not fit.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Encode(
        AudioSource recording,
        AudioSink output,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(output);
        var workers = Workers.Limited(maxThreads ?? Options.MaxThreads, cancellationToken);
        BatchConvolution.Run(Aligned(recording, Rig, Options.SampleRate), Matrix, Latency, output, workers, progress);
    }

    internal static FilterSet FromPlan(DesignPlan plan, WorkFolder? work, IProgress<double>? progress, Workers workers)
    {
        var (rig, options, grid, _) = plan;
        double count = (double)rig.Channels * options.Channels;
        MemoryBudget.Require(
            $"Designing {count} filters of {grid.Taps} taps", count * plan.Interpolation.Nodes.Length, count * grid.Taps / 4);
        var run = plan.Sweep.Start(work, workers);
        var (refined, nodes) = plan.SolveForListener(run, workers, progress);
        var matrix = new FilterShaper(refined, nodes, workers.Threads).Shape(run.Anchor, workers);
        double band = run.Anchor.Slides ? run.Anchor.AccurateUpTo : AccurateBand(refined, nodes);
        return new(rig, options with { Anchored = run.IsAnchored }, matrix, grid.Latency) { AccurateUpTo = band };
    }

    /// <summary>The recording with its whole delays undone, after checking that it fits.</summary>
    internal static AudioSource Aligned(AudioSource recording, RecordingRig rig, int sampleRate) =>
        ShiftedSource.Advanced(Fitting(recording, rig, sampleRate), rig.WholeDelays(sampleRate));

    /// <summary>The recording, if it has the rig's channels and this rate.</summary>
    internal static AudioSource Fitting(AudioSource recording, RecordingRig rig, int sampleRate)
    {
        ArgumentNullException.ThrowIfNull(recording);
        return recording.Channels != rig.Channels
            ? throw Require.Invalid(nameof(recording), $"The recording has {recording.Channels} channels, but the rig has {rig.Channels}.")
            : recording.SampleRate != sampleRate
            ? throw Require.Invalid(
                nameof(recording), $"The recording is at {recording.SampleRate} Hz, but the filters are for {sampleRate} Hz.")
            : recording;
    }

    private static double AccurateBand(DesignPlan plan, BinWeights[] nodes)
    {
        double[] frequencies = Array.ConvertAll(plan.Interpolation.Nodes, plan.Grid.Frequency);
        var qualities = Array.ConvertAll(nodes, node => node.Quality[0]);
        Array.Sort(frequencies, qualities);
        return OrderQuality.UsableBandOf(frequencies, qualities)?.High ?? 0;
    }
}
