using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>An input that is open and checked, ready to be turned into a listener's ambisonic signals.</summary>
internal interface IAmbisonicJob : IDisposable
{
    /// <summary>The order, rate and normalization of those signals.</summary>
    FilterOptions Options { get; }

    /// <summary>The input's timecode, if it has one.</summary>
    BroadcastInfo? Broadcast { get; }

    /// <summary>They are complete once the signals have been written.</summary>
    IEnumerable<string> Warnings { get; }

    void WriteTo(AudioSink output);
}
