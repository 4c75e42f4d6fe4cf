using System.Globalization;
using System.Text;
using System.Xml.Linq;
using MsHoa.Audio.Export;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Export;

public sealed class AdmFileTests : IDisposable
{
    private const int Rate = 16_000;

    private static readonly AudioBuffer Noise = new(new Random(1).Noise(2 * Rate + 1), 1, Rate);
    private static readonly ListenerPath Still = new((0, new(default)));

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AnObjectHasItsDelayAndLevelInItsTrackAndTheBedsFollow()
    {
        // The source is 343 samples away, and the listener faces left, so the bed's X becomes −Y.
        var bed = new AudioBuffer(Noise.Channel(0).SelectMany(sample => new[] { sample, 0, 0, sample }).ToArray(), 4, Rate);
        var scene = new Scene([new(new(new(0, 343.0 * 343 / Rate, 0)), Noise)], [new(default, bed)]);
        AdmFile.Write(scene, new((0, new(default, Orientation.FromYawPitchRoll(90)))), folder["out.wav"]).Should().Be(0);
        using var file = Recording.Open(folder["out.wav"]);
        (file.Channels, file.Length, file.Warnings.Count).Should().Be((5, Noise.Length, 0));
        var (tracks, played) = (file.ReadAll(), Noise.Channel(0));

        // The source fades in as its start arrives.
        Signals.ErrorDb(tracks.Channel(0)[(343 + 160)..], played[160..^343].Select(sample => sample * Rate / 343 / 343))
            .Should().BeLessThan(-80);
        Signals.ErrorDb(tracks.Channel(2), played.Select(sample => -sample)).Should().BeLessThan(-80);

        Blocks().Should().Equal((0, 2.01, 0));
        string rows = Encoding.ASCII.GetString(Chunk("chna"));
        rows.Should()
            .ContainAll("ATU_00000001AT_00031001_01AP_00031001", "ATU_00000005AT_00040004_01AP_00040001").And.HaveLength(4 + 5 * 40);
        Elements("audioTrackUID").Should().HaveCount(5);
    }

    [Fact]
    public void BlocksFollowASourceAndAListenerWhoBothMove()
    {
        var source = new LocatedSource(new(2, -2, 0)) { Path = [(0, new(2, -2, 0)), (2, new(2, 2, 0))] };
        var listener = new ListenerPath((0, new(default)), (2, new(new(1, 0, 0), Orientation.FromYawPitchRoll(-30))));
        AdmFile.Write(new([new(source, Noise)], []), listener, folder["out.wav"]);
        var blocks = Blocks();
        blocks.Skip(1).Select(block => block.Start).Should().Equal(blocks.SkipLast(1).Select(block => block.End));
        double Azimuth(double time) => double.RadiansToDegrees(Math.Atan2(2 * time - 2, 2 - time / 2)) + 15 * time;
        blocks.Should().HaveCountGreaterThan(100);
        blocks.Max(block => Math.Abs(block.Azimuth - Azimuth(block.End))).Should().BeLessThan(1.5);
    }

    [Fact]
    public void ALoudSceneIsLoweredAndANameStaysText()
    {
        const string Name = "<a b=\"c\">]]> & \u0001\U0001F3BB";
        var scene = new Scene([new(new(new(1, 0, 0)) { Name = Name }, Noise) { GainDb = 30 }], []);
        double lowered = AdmFile.Write(scene, Still, folder["out.wav"]);
        float[] track = Recording.ReadFile(folder["out.wav"]).All();
        track.Max(Math.Abs).Should().BeInRange(0.98f, 0.99f);
        Signals.Decibels(Signals.Energy(track) / Signals.Energy(Noise.All())).Should().BeApproximately(30 - lowered, 0.5);
        Elements("audioObject").Single().Attribute("audioObjectName").Value.Should().Be(Name.Replace('\u0001', ' '));
    }

    [Fact]
    public void ALongFileIsBw64()
    {
        using (var pending = new PendingFile(folder["out.wav"], overwrite: false))
        {
            var writer = new Bw64Writer(pending, 1, Rate, Noise.Length, new(77), channelList: [0, 0, 0, 0]) { MostRiffBytes = 1000 };
            writer.Write(Noise.Samples.Span, gain: 1);
            writer.Finish(stream => stream.Write("<a/> "u8));
            PendingFile.Commit(pending);
        }

        using var file = Recording.Open(folder["out.wav"]);
        File.ReadAllBytes(folder["out.wav"])[..4].Should().Equal("BW64"u8.ToArray());
        (file.Warnings.Count, file.Broadcast.TimeReference).Should().Be((0, 77));
        Signals.ErrorDb(file.All(), Noise.All()).Should().BeLessThan(-110);
    }

    private byte[] Chunk(string tag)
    {
        byte[] bytes = File.ReadAllBytes(folder["out.wav"]);
        int start = 12;
        while (Encoding.ASCII.GetString(bytes, start, 4) != tag)
        {
            start += 8 + (BitConverter.ToInt32(bytes, start + 4) + 1) / 2 * 2;
        }

        return bytes[(start + 8)..][..BitConverter.ToInt32(bytes, start + 4)];
    }

    private XElement[] Elements(string name) =>
        [.. XDocument.Load(new MemoryStream(Chunk("axml"))).Descendants().Where(element => element.Name.LocalName == name)];

    private (double Start, double End, double Azimuth)[] Blocks() => Array.ConvertAll(Elements("audioBlockFormat"), block =>
    {
        TimeSpan Time(string name) => TimeSpan.Parse(block.Attribute(name).Value, CultureInfo.InvariantCulture);
        return (Time("rtime").TotalSeconds, (Time("rtime") + Time("duration")).TotalSeconds, (double)block.Elements().First());
    });
}
