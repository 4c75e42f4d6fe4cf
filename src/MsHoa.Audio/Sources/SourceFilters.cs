using MsHoa.Audio.Filters;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Separating;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>
/// All that a rig needs to let a listener walk metres, by the steps of a <see cref="Scene"/> with no folder. It depends on neither the
/// sources nor the listener, and is safe to share between threads.
/// </summary>
public sealed class SourceFilters
{
    private readonly FilterOptions asked;

    private SourceFilters(RecordingRig rig, FilterOptions options, GroupModel[] groups) =>
        (Rig, asked, Options, Groups) = (rig, options, options with { Taps = groups[0].Rest.Plan.Grid.Taps }, groups);

    /// <summary>The rig.</summary>
    public RecordingRig Rig { get; }

    /// <summary>The settings, with the length that was chosen.</summary>
    public FilterOptions Options { get; }

    internal GroupModel[] Groups { get; }

    /// <summary>Solves the model of each group of close spheres at every frequency.</summary>
    /// <param name="rig">The rig. Spheres over 35 cm apart need only be measured with a tape.</param>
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
        var workers = Workers.Limited(options.MaxThreads, cancellationToken);
        return new(rig, options, GroupModel.Of(rig, options with { IsForRest = true }, workers, progress));
    }

    /// <summary>Encodes a recording in constant memory, for a listener on a path. The output has the input's length and no delay.</summary>
    /// <param name="recording">A channel for each capsule of the rig, at the filters' rate.</param>
    /// <param name="sources">
    /// As <see cref="SourceLocator"/> finds them: up to 10,000, and 16 at once. With none, the result for one group of
    /// spheres is that of <see cref="MovingFilters"/>, and for several it is a fade between the nearest.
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
        if (cast.Seats == 0 && Groups.Length == 1)
        {
            MovingFilters.Design(Rig, asked, path.Positions, null, cancellationToken)
                .Encode(recording, path, output, progress, cancellationToken);
            return;
        }

        // No source reaches the listener sooner or later than a group by more than the way between the two.
        var (workers, rate) = (Workers.Limited(Options.MaxThreads, cancellationToken), Options.SampleRate);
        int reach = (int)(path.Positions.Max(Rig.Reach) / Rig.SpeedOfSound * rate) + 1, tick = ScenePlayer.Tick(rate);
        var models = cast.Seats == 0 ? GroupModel.Of(Rig, asked, workers, progress: null) : Groups;
        var splitter = new TakeSplitter(models, cast, aligned, model => model.Group.IsClose ? path : model.AtHome, reach + tick, workers);
        Vector3D PositionOf(int seat, double seconds) => cast.Holder(seat, seconds).At(seconds);
        var mixer = MixerOf(cast.Seats, splitter.StemOf, PositionOf, (reach, reach), bedFrames: splitter.Stretch + tick, start: 0);
        using var player = new ScenePlayer(mixer, Options, decoder: null, path.At(0), path);
        float[] block = new float[(splitter.Stretch + tick) * player.Outputs];
        for (long start = 0, played = 0; played < aligned.Length; start += splitter.Stretch)
        {
            splitter.Split(start);
            foreach (var (bed, frames) in mixer.Beds.Zip(splitter.Beds))
            {
                bed.Frames.Write(start, frames);
            }

            // The player mixes whole ticks, so the last frames of a stretch wait for the next.
            int count = (int)(Math.Min(aligned.Length, (start + splitter.Stretch) / tick * tick) - played);
            var own = block.AsSpan(0, count * player.Outputs);
            player.Process(own);
            output(own);
            played += count;
            progress?.Report((double)played / aligned.Length);
        }
    }

    /// <summary>The parts of a path at which no group hears the listener's own place.</summary>
    internal IReadOnlyList<Excursion> Excursions(ListenerPath path, double seconds)
    {
        const double Step = 0.05;
        var (finders, excursions) = (Array.ConvertAll(Groups, model => new AnchorFinder(model.Rest)), new Excursions());
        for (int step = 0; step * Step < seconds; step++)
        {
            double band = finders.Max(finder => finder.MoveTo(path.At(step * Step).Position).Anchor.AccurateUpTo);
            excursions.Note(step * Step, Math.Min(seconds, (step + 1) * Step), band);
        }

        return excursions.All;
    }

    /// <summary>A mixer of stems as the separator leaves them, and of a bed for each group.</summary>
    internal Mixer MixerOf(
        int seats, Func<int, DelayLine> stemOf, Func<int, double, Vector3D> positionOf, (int, int) reach, int bedFrames, long start)
    {
        var origins = Array.ConvertAll(Groups, model => model.Group.Origin);
        Voice VoiceOf(int seat) => new(stemOf(seat), seconds => Emission.OfSeat(positionOf(seat, seconds), origins), Options.Order, reach);
        Bed BedOf(GroupModel model) => new(new(Options.Channels, Options.SampleRate, bedFrames), model.Group.Rig.ArrayCentres);
        Voice[] voices = [.. Enumerable.Range(0, seats).Select(VoiceOf)];
        return new(voices, Array.ConvertAll(Groups, BedOf), Rig.SpeedOfSound, Options.SampleRate, start);
    }
}
