using System.Collections.Immutable;

namespace MsHoa.Audio.Files;

/// <summary>How some files make up one recording. The call that takes them checks them.</summary>
public sealed record RecordingOptions
{
    /// <summary>The channels to use, in this order, counted from 0 through all files side by side. If empty, the default, all.</summary>
    public ImmutableArray<int> Channels { get; init => field = value.IsDefault ? [] : value; } = [];

    /// <summary>Whether the files follow each other in time, as a recorder splits a long take. The default is false.</summary>
    public bool Join { get; init; }

    /// <summary>Whether files side by side are lined up by their timecodes, from the latest start on. The default is false.</summary>
    public bool AlignByTimecode { get; init; }

    /// <summary>
    /// Whether files side by side are resampled to the rate of the first. The default is false, which refuses files of different rates.
    /// </summary>
    public bool Resample { get; init; }
}
