namespace MsHoa.Audio.Files;

/// <summary>
/// Reads Apple's channel layout, which CAF and AIFF files have: a tag, a mask of loudspeakers, and a label for each channel.
/// </summary>
internal static class ChannelLayout
{
    private const int HeadBytes = 12, DescriptionBytes = 20;

    /// <summary>The upper half of the tag. All others are layouts of loudspeakers.</summary>
    private const int ByLabels = 0, ByMask = 1, BFormat = 107, Discrete = 147, AcnSn3d = 190, AcnN3d = 191, Unknown = 0xFFFF;

    /// <summary>Labels up to this one are loudspeakers, and W, X, Y and Z follow each other from that one.</summary>
    private const int LastSpeakerLabel = 99, WLabel = 200;

    /// <summary>The upper half of the label of an ACN channel.</summary>
    private const int Sn3dLabels = 2, N3dLabels = 3;

    /// <summary>Some tags with what a chunk adds.</summary>
    public static AudioTags Added(AudioTags tags, FileBytes bytes, long start, long size) => (int)bytes.Number(start, 2) switch
    {
        ByLabels => Labelled(tags, Labels(bytes, start, size)),
        ByMask => tags.WithSpeakerMask((long)bytes.Number(start + 4, 4)),
        BFormat => tags with { Convention = AmbisonicFormat.Fuma },
        AcnSn3d => tags with { Convention = AmbisonicFormat.Ambix },
        AcnN3d => tags with { Convention = AmbisonicFormat.N3d },
        Discrete or Unknown => tags,
        var layout => tags with { Loudspeakers = $"the loudspeaker layout {layout}" },
    };

    private static long[] Labels(FileBytes bytes, long start, long size)
    {
        long count = Math.Clamp((size - HeadBytes) / DescriptionBytes, 0, Math.Min((long)bytes.Number(start + 8, 4), Limits.MostChannels));
        return [.. Enumerable.Range(0, (int)count).Select(channel =>
            (long)bytes.Number(start + HeadBytes + channel * DescriptionBytes, 4))];
    }

    private static AudioTags Labelled(AudioTags tags, long[] labels)
    {
        const string Axes = "WXYZ";
        var names = labels.Index().Where(label => label.Item is >= WLabel and < WLabel + 4)
            .ToDictionary(label => label.Index + 1, label => $"{Axes[(int)label.Item - WLabel]}");
        return labels switch
        {
            _ when names.Count > 0 => tags with { TrackNames = names },
            [Sn3dLabels << 16, ..] => tags with { Convention = AmbisonicFormat.Ambix },
            [N3dLabels << 16, ..] => tags with { Convention = AmbisonicFormat.N3d },
            [> 0 and <= LastSpeakerLabel, ..] => tags with { Loudspeakers = "the labels of loudspeakers" },
            _ => tags,
        };
    }
}
