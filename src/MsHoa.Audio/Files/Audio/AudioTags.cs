using System.Xml;
using System.Xml.Linq;

namespace MsHoa.Audio.Files;

/// <summary>What a file says about its sound, besides the samples.</summary>
internal sealed record AudioTags
{
    /// <summary>A longer iXML chunk is not read.</summary>
    private const int MostXmlBytes = 1 << 20;

    public BroadcastInfo? Broadcast { get; init; }

    /// <summary>The ambisonic convention that its header names, if any.</summary>
    public AmbisonicFormat? Convention { get; init; }

    /// <summary>What says that its channels are for loudspeakers, in words; null if nothing does.</summary>
    public string? Loudspeakers { get; init; }

    /// <summary>The names of its channels, by their numbers from 1.</summary>
    public IReadOnlyDictionary<int, string> TrackNames { get; init; } = new Dictionary<int, string>();

    /// <summary>Whether its header or the names of its channels say so.</summary>
    public bool IsAmbisonic =>
        (Convention ?? AmbixSource.ConventionOf(TrackNames.OrderBy(own => own.Key).Select(own => own.Value))) is not null;

    /// <summary>These tags with what a chunk adds, if it is of a kind that says anything.</summary>
    public AudioTags With(string chunk, FileBytes bytes, long start, long size) => chunk switch
    {
        "bext" when size >= BroadcastInfo.UsedBytes && start + BroadcastInfo.UsedBytes <= bytes.Length =>
            this with { Broadcast = BroadcastInfo.Parse(bytes.Read(start, BroadcastInfo.UsedBytes)) },
        "iXML" or "ixml" when size <= MostXmlBytes => this with { TrackNames = Names(bytes.Read(start, (int)size)) },
        "chan" or "CHAN" when bytes.IsBigEndian => ChannelLayout.Added(this, bytes, start, size),
        _ => this,
    };

    public AudioTags WithSpeakerMask(long mask) => mask == 0 ? this : this with { Loudspeakers = $"the loudspeaker mask 0x{mask:X}" };

    /// <summary>
    /// Recorders pad the chunk, and some leave it ill-formed further on. So the list of tracks is cut out and read alone.
    /// </summary>
    private static Dictionary<int, string> Names(byte[] chunk)
    {
        const string End = "</TRACK_LIST>";
        string text = System.Text.Encoding.UTF8.GetString(chunk);
        int first =
            text.IndexOf("<TRACK_LIST>", StringComparison.Ordinal), last = text.IndexOf(End, Math.Max(0, first), StringComparison.Ordinal);
        Dictionary<int, string> names = [];
        try
        {
            foreach (var (index, track) in (first < 0 || last < 0 ? [] : XElement.Parse(text[first..(last + End.Length)]).Elements("TRACK")).Index())
            {
                names[int.TryParse(track.Element("INTERLEAVE_INDEX")?.Value, out int number) ? number : index + 1] =
                    track.Element("NAME")?.Value ?? "";
            }
        }
        catch (XmlException)
        {
            // The sound is whole, and is then taken as a file with no names is.
        }

        return names;
    }
}
