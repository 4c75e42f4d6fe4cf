using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

/// <summary>A recording that is open and checked, ready to be turned into ambisonic signals.</summary>
internal sealed class EncodingJob(Invocation run, AudioInput input, RecordingRig rig, FilterOptions options) : IDisposable
{
    private IEnumerable<string> outside = [];

    public FilterOptions Options => options;

    public FilterSet? Stored { get; init; }

    public ListenerPath? Path { get; init; }

    public IEnumerable<string> Warnings => input.Warnings.Concat(outside);

    public void WriteTo(AudioSink output)
    {
        if (Stored is null)
        {
            input.CheckIfShort(run);
        }

        if (Path is { } path)
        {
            var moving =
                run.Terminal.Track("Filters", progress => MovingFilters.Design(rig, options, path.Positions, progress, run.Cancellation));
            outside = SweetSpotWarnings.For(
                run.Terminal.Track("Audio", progress => moving.Encode(input.Source, path, output, progress, run.Cancellation)));
            return;
        }

        var filters = Stored ?? run.Terminal.Track("Filters", progress => FilterSet.Design(rig, options, null, progress, run.Cancellation));
        run.Terminal.Track("Audio", progress => filters.Encode(input.Source, output, run.Threads, progress, run.Cancellation));
        outside = SweetSpotWarnings.For(filters);
    }

    public void Dispose() => input.Dispose();
}
