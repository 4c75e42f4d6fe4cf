using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>A recording that is open and checked, ready to be turned into ambisonic signals.</summary>
internal sealed class EncodingJob(Invocation run, AudioInput input, RecordingRig rig, FilterOptions options, FilterSet? stored) : IDisposable
{
    public FilterOptions Options => options;

    public IEnumerable<string> Warnings => input.Warnings;

    public void WriteTo(AudioSink output)
    {
        if (stored is null)
        {
            input.CheckIfShort(run);
        }

        var filters = stored ?? run.Terminal.Track("Filters", progress => FilterSet.Design(rig, options, progress, run.Cancellation));
        run.Terminal.Track("Audio", progress => filters.Encode(input.Source, output, run.Threads, progress, run.Cancellation));
    }

    public void Dispose() => input.Dispose();
}
