using System.Text;
using System.Xml;
using System.Xml.Linq;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Functions;
using static System.FormattableString;

namespace MsHoa.Audio.Export;

/// <summary>
/// The metadata of an ADM file: a track for each source, and then those of the beds if they have an order. The beds only refer to the
/// common definitions of ITU-R BS.2094, in which the pack of an order has its channels in ACN order and SN3D.
/// </summary>
internal sealed class AdmModel(Scene scene, ListenerPath listener, int? bedOrder)
{
    /// <summary>Numbers under this one belong to the common definitions.</summary>
    private const int FirstOwn = 0x1001;

    private const string ObjectsType = "0003", AmbisonicsType = "0004";

    private static readonly XNamespace Ebu = "urn:ebu:metadata-schema:ebuCore_2017";

    public int Tracks => Sources + (bedOrder is { } order ? SphericalHarmonics.Count(order) : 0);

    private int Sources => scene.Sources.Length;

    /// <summary>The chna chunk: two counts, and for each track its number and three identifiers.</summary>
    public byte[] ChannelList()
    {
        byte[] Row(int track) =>
            [.. BitConverter.GetBytes((short)(track + 1)), .. Encoding.ASCII.GetBytes($"{Uid(track)}{TrackFormat(track)}{Pack(track)}\0")];
        byte[] count = BitConverter.GetBytes((short)Tracks);
        return [.. count, .. count, .. Enumerable.Range(0, Tracks).SelectMany(Row)];
    }

    /// <summary>The axml chunk. The blocks of a long walk are written as they are found.</summary>
    public void WriteXml(Stream stream)
    {
        int objects = Sources + (bedOrder is null ? 0 : 1);
        var definitions = new XStreamingElement(
            Ebu + "audioFormatExtended",
            Element("audioProgramme", "APR_1001", "Scene", Reference("audioContent", "ACO_1001")),
            Element("audioContent", "ACO_1001", "Scene", Enumerable.Range(0, objects).Select(own => Reference("audioObject", Object(own)))),
            Enumerable.Range(0, objects).Select(AudioObject),
            Enumerable.Range(0, Sources).SelectMany(Formats),
            Enumerable.Range(0, Tracks).Select(TrackUid));
        var format = new XStreamingElement(Ebu + "format", definitions);
        using var writer = XmlWriter.Create(stream, new() { Indent = true, Encoding = new UTF8Encoding(false), NewLineChars = "\n" });
        new XStreamingElement(Ebu + "ebuCoreMain", new XStreamingElement(Ebu + "coreMetadata", format)).Save(writer);
    }

    private static string Uid(int track) => $"ATU_{track + 1:X8}";

    private static string Object(int index) => $"AO_{FirstOwn + index:X4}";

    private static XStreamingElement Element(string kind, string id, string name, params object[] content) =>
        new(Ebu + kind, new XAttribute($"{kind}ID", id), new XAttribute($"{kind}Name", name), content);

    private static XElement Reference(string kind, string id) => new(Ebu + (kind == "audioTrackUID" ? $"{kind}Ref" : $"{kind}IDRef"), id);

    private static string Time(long steps)
    {
        var (seconds, rest) = Math.DivRem(steps, ObjectBlocks.StepsPerSecond);
        return Invariant(
            $"{seconds / 3600:00}:{seconds / 60 % 60:00}:{seconds % 60 + (double)rest / ObjectBlocks.StepsPerSecond:00.00000}");
    }

    private static XElement Coordinate(string name, double value) =>
        new(Ebu + "position", new XAttribute("coordinate", name), Invariant($"{Math.Round(value, 3) + 0:0.0##}"));

    /// <summary>The type and number that a track's formats share.</summary>
    private string Number(int track) =>
        track < Sources ? $"{ObjectsType}{FirstOwn + track:X4}" : $"{AmbisonicsType}{track - Sources + 1:X4}";

    private string TrackFormat(int track) => $"AT_{Number(track)}_01";

    private string Pack(int track) => track < Sources ? $"AP_{Number(track)}" : $"AP_{AmbisonicsType}{bedOrder:X4}";

    /// <summary>XML cannot hold most control characters, even escaped.</summary>
    private string Name(int index) => index == Sources ? "Beds" : string.Concat(
        scene.Sources[index].Source.Title(index).EnumerateRunes()
            .Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? $"{rune}" : " "));

    private XStreamingElement AudioObject(int index)
    {
        var tracks = Enumerable.Range(index, index < Sources ? 1 : Tracks - Sources);
        XAttribute[] times = [new("start", Time(0)), new("duration", Time(ObjectBlocks.StepsOf(scene)))];
        return Element(
            "audioObject", Object(index), Name(index), times, Reference("audioPackFormat", Pack(index)),
            tracks.Select(track => Reference("audioTrackUID", Uid(track))));
    }

    private XStreamingElement[] Formats(int source)
    {
        string name = Name(source), channel = $"AC_{Number(source)}", stream = $"AS_{Number(source)}";
        XAttribute[] objects = [new("typeLabel", ObjectsType), new("typeDefinition", "Objects")];
        XAttribute[] samples = [new("formatLabel", "0001"), new("formatDefinition", "PCM")];
        var blocks = ObjectBlocks.Of(scene.Sources[source].Source, scene, listener).Select((block, index) => Block(source, index, block));
        XElement[] ofStream = [Reference("audioChannelFormat", channel), Reference("audioTrackFormat", TrackFormat(source))];
        return
        [
            Element("audioPackFormat", Pack(source), name, objects, Reference("audioChannelFormat", channel)),
            Element("audioChannelFormat", channel, name, objects, blocks),
            Element("audioStreamFormat", stream, name, samples, ofStream),
            Element("audioTrackFormat", TrackFormat(source), name, samples, Reference("audioStreamFormat", stream)),
        ];
    }

    /// <summary>The model's azimuth turns to the left as ours does, and a renderer widens an object that is nearer than 1.</summary>
    private XElement Block(int source, int index, ObjectBlock block) => new(
        Ebu + "audioBlockFormat",
        new XAttribute("audioBlockFormatID", $"AB_{Number(source)}_{index + 1:X8}"),
        new XAttribute("rtime", Time(block.Start)),
        new XAttribute("duration", Time(block.End - block.Start)),
        Coordinate("azimuth", block.Place.DirectionOrUp().Azimuth),
        Coordinate("elevation", block.Place.DirectionOrUp().Elevation),
        Coordinate("distance", block.Place.Length));

    private XElement TrackUid(int track) => new(
        Ebu + "audioTrackUID",
        new XAttribute("UID", Uid(track)),
        new XAttribute("sampleRate", scene.SampleRate),
        new XAttribute("bitDepth", 24),
        Reference("audioTrackFormat", TrackFormat(track)),
        Reference("audioPackFormat", Pack(track)));
}
