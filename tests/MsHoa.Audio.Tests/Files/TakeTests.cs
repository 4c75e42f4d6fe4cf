using System.Text;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Files;

public sealed class TakeTests : IDisposable
{
    private const long Day = 86_400L * 8000;

    private static readonly RecordingRig Pair = new(Rig.Line(SphericalArray.Fibonacci(1, 0.02), 2, 0.1));

    private readonly TemporaryFolder folder = new();

    [Fact]
    public void ATakeThatWasSplitIsRefusedUntilItIsJoined()
    {
        string[] parts = [Write("a-1.wav", 2, [1, 2, 3, 4]), Write("a-2.wav", 2, [5, 6])];
        Fixtures.ShouldBeInvalid(() => Recording.Open(parts, Pair), "--join");
        Read(parts, new() { Join = true }).Should().Equal(1, 2, 3, 4, 5, 6);

        // These would fit the rig side by side, but their timecodes give them away.
        Fixtures.ShouldBeInvalid(() => Recording.Open([Write("b1.wav", 1, [1, 2], 100), Write("b2.wav", 1, [3, 4], 102)], Pair), "--join");
    }

    [Fact]
    public void ThePartsOfSeveralRecordersAreJoinedByNameOrByTimecode()
    {
        string[] named =
            [Write("left-1.wav", 1, [1, 3]), Write("right-1.wav", 1, [2, 4]), Write("left-2.wav", 1, [5]), Write("right-2.wav", 1, [6])];
        Read(named, new() { Join = true }).Should().Equal(1, 2, 3, 4, 5, 6);
        string[] stamped =
            [Write("p.wav", 1, [1, 3], 7), Write("q.wav", 1, [5], 9), Write("r.wav", 1, [2, 4], 7), Write("s.wav", 1, [6], 9)];
        Read(stamped, new() { Join = true }).Should().Equal(1, 2, 3, 4, 5, 6);
        string[] unclear =
            [Write("t1_1.wav", 1, [1, 3]), Write("t1_2.wav", 1, [2, 4]), Write("t2_1.wav", 1, [5]), Write("t2_2.wav", 1, [6])];
        Fixtures.ShouldBeInvalid(() => Read(unclear, new() { Join = true }), "not clear");
    }

    [Theory]
    [InlineData(5_000_000_000, 5_000_000_002)]
    [InlineData(Day - 1, 1)]
    public void FilesThatStartedApartAreWarnedOfOrAligned(long early, long late)
    {
        string[] files = [Write("a.wav", 1, [8, 9, 1, 3], early), Write("b.wav", 1, [2, 4], late)];
        using var plain = Recording.Open(files, Pair);
        plain.Warnings.Should().Contain(warning => warning.Contains("2 samples after") && warning.Contains("--align timecode"));
        using var aligned = Recording.OpenTake(files, Pair, new() { AlignByTimecode = true });
        aligned.All().Select(sample => 16 * sample).Should().Equal(1, 2, 3, 4);
        (aligned.Broadcast.TimeReference % Day, aligned.Broadcast.Description, aligned.Warnings.Count).Should()
            .Be((late % Day, "Take 1", 0));
        Fixtures.ShouldBeInvalid(() => Read([files[0], Write("c.wav", 1, [2])], new() { AlignByTimecode = true }), "c.wav", "no timecode");
        Fixtures.ShouldBeInvalid(() => Read([files[0], Write("d.wav", 1, [2], late + 9)], new() { AlignByTimecode = true }), "ends before");
    }

    [Fact]
    public void ExtraTracksAreLeftOutWhateverTheyHold()
    {
        string[] file = [Write("a.wav", 3, [float.NaN, 2, 1, float.NaN, 4, 3])];
        Fixtures.ShouldBeInvalid(() => Recording.Open(file, Pair), "--channels 2-3");
        Read(file, new() { Channels = [2, 1] }).Should().Equal(1, 2, 3, 4);
        Fixtures.ShouldBeInvalid(() => Read(file, new() { Channels = [1, 3] }), "channel 4");
        Checks.ShouldRefuse(() => Read(file, new() { Channels = [1, 1] }), "options", "once");
    }

    [Fact]
    public void TheOutputKeepsATimecodeAndCanBeScaledToAPeak()
    {
        var broadcast = new BroadcastInfo(5_000_000_000) { Description = "Küche, take 2", Date = "2026-01-02" };
        using (var writer = new WavWriter(folder["out.wav"], 1, 8000))
        {
            writer.Describe(broadcast);
            writer.Write([3, -30, 15]);
            writer.PeakDb.Should().BeApproximately(29.54, 0.01);
            writer.Amplify(-20 - writer.PeakDb);
            writer.Commit();
        }

        byte[] bytes = File.ReadAllBytes(folder["out.wav"]);
        BitConverter.ToInt64(bytes, bytes.AsSpan().IndexOf("bext"u8) + 8 + 338).Should().Be(5_000_000_000);
        using var file = Recording.Open(folder["out.wav"]);
        file.Broadcast.Should().Be(broadcast);
        file.All().Should().Equal([0.01f, -0.1f, 0.05f], (one, other) => Math.Abs(one - other) < 1e-7 && Math.Abs(one) <= 0.1);
    }

    /// <summary>FuMa's gains for a plane wave are the published polynomials, and AmbiX's are the library's own.</summary>
    [Fact]
    public void FumaBecomesAmbix() => Checks.ForSeeds(4, random =>
    {
        var direction = random.Direction();
        var (x, y, z) = direction;
        double root = Math.Sqrt(135.0 / 256), band = Math.Sqrt(27.0 / 4);
        double[] fuma =
        [
            Math.Sqrt(0.5), x, y, z, (3 * z * z - 1) / 2, 2 * z * x, 2 * y * z, x * x - y * y, 2 * x * y, z * (5 * z * z - 3) / 2,
            root * x * (5 * z * z - 1), root * y * (5 * z * z - 1), band * z * (x * x - y * y), 2 * band * x * y * z,
            x * (x * x - 3 * y * y), y * (3 * x * x - y * y),
        ];
        using var file = Recording.Open(folder.Write("in.amb", WavBytes.Floats(16, Array.ConvertAll(fuma, gain => (float)gain))));
        Signals.ErrorDb(file.AsAmbix().All(), Encoders.Ambisonics.PlaneWaveGains(direction, 3).Select(gain => (float)gain)).Should()
            .BeLessThan(-120);
    });

    [Theory]
    [InlineData("W X Y Z", true)]
    [InlineData("Amb_w Amb_x Amb_y Amb_z", true)]
    [InlineData("W Y Z X", false)]
    [InlineData("Tr1 Tr2 Mix Boom", false)]
    public void TrackNamesTellFuma(string names, bool isFuma)
    {
        using var file = Recording.Open(Write("in.wav", 4, [1, 2, 3, 4], names: names));
        file.AsAmbix().All()[1..].Select(sample => 16 * sample).Should().Equal(isFuma ? [3, 4, 2] : [2, 3, 4]);
        file.AsAmbix(AmbisonicFormat.N3d).All()[3].Should().BeApproximately(0.25f / MathF.Sqrt(3), 1e-7f);
        file.Warnings.Should().HaveCount(isFuma ? 1 : 0);
    }

    [Fact]
    public void LoudspeakerFeedsAndAFormatAreNotTakenForAmbixInSilence()
    {
        byte[] format = WavBytes.Format(4, 16, extensible: true);
        format[28] = 0x33;
        using var quad = Recording.Open(folder.Write("quad.wav", WavBytes.File("RIFF", format, WavBytes.Chunk("data", new byte[8]))));
        quad.AsAmbix();
        quad.Warnings.Should().ContainSingle().Which.Should().Contain("loudspeaker");
        using var capsules = Recording.Open(Write("a.wav", 4, [1, 2, 3, 4], names: "FLU FRD BLD BRU"));
        Fixtures.ShouldBeInvalid(() => capsules.AsAmbix(), "A-format", "--rig tetra");
    }

    public void Dispose() => folder.Dispose();

    private static float[] Read(string[] paths, RecordingOptions options)
    {
        using var recording = Recording.OpenTake(paths, Pair, options);
        return Array.ConvertAll(recording.All(), sample => 16 * sample);
    }

    /// <summary>Samples are in sixteenths. The tags follow them.</summary>
    private string Write(string name, int channels, float[] samples, long? timecode = null, string? names = null)
    {
        string tracks = string.Concat(names?.Split(' ').Select(track => $"<TRACK><NAME>{track}</NAME></TRACK>") ?? []);
        return folder.Write(name, WavBytes.File(
            "RIFF",
            WavBytes.Format(channels, 32, encoding: 3),
            WavBytes.Chunk("data", [.. samples.SelectMany(sample => BitConverter.GetBytes(sample / 16))]),
            timecode is { } start
                ? WavBytes.Chunk("bext", [.. "Take 1"u8, .. new byte[332], .. BitConverter.GetBytes(start), .. new byte[256]])
                : [],
            WavBytes.Chunk("iXML", Encoding.UTF8.GetBytes($"<BWFXML><NOTE>R&D</NOTE><TRACK_LIST>{tracks}</TRACK_LIST></BWFXML>\0\0"))));
    }
}
