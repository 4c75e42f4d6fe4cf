using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

/// <summary>How a listener is taken away from the spheres.</summary>
internal enum EncodingMethod
{
    Linear,
    Sources,
}

/// <summary>A recording that is open and checked, ready to be turned into ambisonic signals.</summary>
internal sealed class EncodingJob(Invocation run, AudioInput input, RecordingRig given, FilterOptions options) : IAmbisonicJob
{
    private readonly List<string> notes = [];

    /// <summary>As the check has mended it.</summary>
    private RecordingRig rig = given;

    public BroadcastInfo? Broadcast => input.Broadcast;

    public FilterOptions Options => options;

    public FilterSet? Stored { get; init; }

    public ListenerPath? Path { get; init; }

    public EncodingMethod Method { get; init; }

    public Scrutiny Scrutiny { get; init; }

    /// <summary>If they were given, and need no search.</summary>
    public IReadOnlyList<LocatedSource>? Sources { get; init; }

    public IEnumerable<string> Warnings => input.Warnings.Concat(notes);

    public void WriteTo(AudioSink output)
    {
        if (Stored is not null && Scrutiny == Scrutiny.Glance && run.Threads is null)
        {
            input.GlanceDuring(run, rig, () => notes.AddRange(WriteLinear(output)));
            return;
        }

        if (Stored is null && Scrutiny < Scrutiny.Align)
        {
            input.CheckIfShort(run);
        }

        rig = input.Check(run, rig, Scrutiny);
        notes.AddRange(Method == EncodingMethod.Linear ? WriteLinear(output) : WriteSources(output));
    }

    public void Dispose() => input.Dispose();

    /// <summary>With no source to move, it returns the warnings about the sweet spot.</summary>
    private string[] WriteSources(AudioSink output)
    {
        notes.AddRange(Cast.Misplaced(Sources ?? [], rig, input.Seconds));
        var sources = Sources ?? run.Terminal.Track("Sources", progress =>
            SourceLocator.LocateWithWarnings(rig, input.Source, notes, run.Threads, progress, run.Cancellation));
        input.CheckPath(Scrutiny == Scrutiny.None ? null : Path, rig, sources);
        if (sources.Count == 0 && RigGroup.Of(rig).Length == 1)
        {
            return ["There is no compact source to move, so the result is that of --method linear.", .. WriteLinear(output)];
        }

        var path = Path ?? new((0, new(options.Listener)));
        var filters = run.Terminal.Track("Filters", progress => SourceFilters.Design(rig, options, progress, run.Cancellation));
        run.Terminal.Track("Audio", progress => filters.Encode(input.Source, sources, path, output, progress, run.Cancellation));
        return sources.Count > 0 ? [] :
        [
            "There is no compact source to move, so the result is a fade between what the nearest spheres hear.",
            .. SweetSpotWarnings.For(filters.Excursions(path, input.Seconds), advice: ""),
        ];
    }

    /// <summary>Returns the warnings about the sweet spot.</summary>
    private string[] WriteLinear(AudioSink output)
    {
        string advice = Method == EncodingMethod.Linear ? SweetSpotWarnings.Advice : "";
        if (Path is { } path)
        {
            var moving =
                run.Terminal.Track("Filters", progress => MovingFilters.Design(rig, options, path.Positions, progress, run.Cancellation));

            // Solving leaves over 100 MB of spent matrices, whose room the walk's pinned buffers could not use.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            return SweetSpotWarnings.For(
                run.Terminal.Track("Audio", progress => moving.Encode(input.Source, path, output, progress, run.Cancellation)), advice);
        }

        var filters = Stored ?? run.Terminal.Track("Filters", progress => FilterSet.Design(rig, options, null, progress, run.Cancellation));
        run.Terminal.Track("Audio", progress => filters.Encode(input.Source, output, run.Threads, progress, run.Cancellation));
        return SweetSpotWarnings.For(filters, advice);
    }
}
