using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>
/// All that a rig needs to let a listener walk metres: each source is taken out of the recording and rendered from its place, and the
/// rest is encoded by the nearest spheres. It depends on neither the sources nor the listener, and is safe to share between threads.
/// </summary>
public sealed class SourceFilters
{
    /// <summary>Metres around a group that its filters provide for. Farther out, only the lowest bins follow the listener.</summary>
    private const double Margin = 0.1;

    private readonly FilterOptions asked;

    private SourceFilters(RecordingRig rig, FilterOptions options, GroupModel[] groups) =>
        (Rig, asked, Options, Groups) = (rig, options, options with { Taps = groups[0].Rest.Options.Taps }, groups);

    /// <summary>The rig.</summary>
    public RecordingRig Rig { get; }

    /// <summary>The settings, with the length that was chosen.</summary>
    public FilterOptions Options { get; }

    internal GroupModel[] Groups { get; }

    /// <summary>Solves the model of each group of close spheres at every frequency.</summary>
    /// <param name="rig">The rig. Spheres over 35 cm apart need only be measured with a tape, and need not share a clock.</param>
    /// <param name="options">
    /// Settings; the defaults if null. Their listener plays no part, and filters are made at least 21 ms long whatever they say.
    /// </param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An option is out of range, or the spheres are too large or close to model.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public static SourceFilters Design(
        RecordingRig rig, FilterOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        options = (options ?? new()).Checked();
        var (groups, workers) = (WholeSamples.Groups(rig, options.SampleRate), Workers.Limited(options.MaxThreads, cancellationToken));
        DesignPlan PlanOf(RigGroup group, FilterOptions settings) => DesignPlan.For(group.Rig, settings, group.Rig.Extent + Margin);

        // All groups get one length, and so one latency.
        int taps = Math.Max(ShortTimeGrid.SizeForSeparation(options.SampleRate), groups.Max(group => PlanOf(group, options).Grid.Taps));
        var ofRest = options with { Taps = taps, IsForRest = true };
        GroupModel Solve(RigGroup group, int index) =>
            new(group, PlanOf(group, ofRest), workers, new PartOfProgress(progress, index, groups.Length));
        return new(rig, options, [.. groups.Select(Solve)]);
    }

    /// <summary>Encodes a recording in constant memory, for a listener on a path. The output has the input's length and no delay.</summary>
    /// <param name="recording">A channel for each capsule of the rig, at the filters' rate.</param>
    /// <param name="sources">
    /// As <see cref="SourceLocator"/> finds them: up to 10,000, and 16 at once. With none, the result is that of
    /// <see cref="MovingFilters"/>, which are designed for the purpose.
    /// </param>
    /// <param name="path">The listener's pose, with time 0 at the start of the recording.</param>
    /// <param name="output">Receives frames of (Order + 1)² samples.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The recording's channels or rate do not fit, a source is not valid or is inside a sphere, or there are too many.
    /// </exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Encode(
        AudioSource recording,
        IEnumerable<LocatedSource> sources,
        ListenerPath path,
        AudioSink output,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(output);
        var (aligned, cast) = (WholeSamples.Aligned(recording, Rig, Options.SampleRate), new Cast(sources, Rig));
        if (cast.Seats == 0)
        {
            MovingFilters.Design(Rig, asked, path.Positions, null, cancellationToken)
                .Encode(recording, path, output, progress, cancellationToken);
            return;
        }

        var (encoding, workers) = (new WalkEncoding(Groups, cast, aligned, path), Workers.Limited(Options.MaxThreads, cancellationToken));
        PathEncoding.Run(aligned.Length, Options, path, (start, stretch) => encoding.Encode(start, stretch, workers), output, progress);
    }

    /// <summary>The progress of one of some equal parts of a job.</summary>
    private sealed class PartOfProgress(IProgress<double>? whole, int part, int parts) : IProgress<double>
    {
        public void Report(double value) => whole?.Report((part + value) / parts);
    }
}
