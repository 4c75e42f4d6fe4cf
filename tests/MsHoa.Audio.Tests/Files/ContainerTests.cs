using MsHoa.Audio.Files;

namespace MsHoa.Audio.Tests.Files;

/// <summary>The samples in Data/containers were written by libsndfile and ffmpeg, from the formula in <see cref="Expected"/>.</summary>
public sealed class ContainerTests : IDisposable
{
    public static readonly float[] Expected =
    [
        .. from frame in Enumerable.Range(0, 700)
           from channel in Enumerable.Range(0, 2)
           select (float)((Math.Round(9000 * Math.Sin(0.05 * frame)) + channel * (frame * frame % 31 - 15)) / 32768),
    ];

    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Names =>
        ["pcm24.caf", "float.caf", "little.caf", "pcm16.w64", "pcm24.aiff", "float.aiff", "little.aiff", "pcm24.flac", "frames.flac"];

    public static byte[] Sample(string name) => File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Data", "containers", name));

    [Theory]
    [MemberData(nameof(Names))]
    public void AFileIsReadByItsFirstBytesFromAnyFrame(string name)
    {
        using var file = Recording.Open(folder.Write("named.wav", Sample(name)));
        (file.SampleRate, file.Channels, file.Warnings.Count).Should().Be((8000, 2, 0));
        file.All().Should().Equal(Expected);
        float[] part = new float[2 * 300];
        file.Read(121, part);
        part.Should().Equal(Expected[242..842]);
    }

    [Theory]
    [InlineData("pcm24.caf")]
    [InlineData("pcm16.w64")]
    [InlineData("float.aiff")]
    [InlineData("frames.flac")]
    public void AFileThatIsCutOffGivesItsStartAndAWarning(string name)
    {
        using var file = Recording.Open(folder.Write(name, Sample(name)[..^200]));
        file.Warnings.Should().ContainSingle().Which.Should().Contain("cut off");
        file.Length.Should().BeInRange(300, 699);
        file.All().Should().Equal(Expected[..(2 * (int)file.Length)]);
    }

    [Fact]
    public void DamageWithinAFlacFileIsAnError()
    {
        byte[] bytes = Sample("frames.flac");
        bytes[bytes.Length / 2] ^= 4;
        Fixtures.ShouldBeInvalid(() => Recording.Open(folder.Write("in.flac", bytes)), "damaged at");
    }

    [PeerFact("ffmpeg")]
    public void FlacOfEveryKindThatFfmpegWritesIsExact() => Checks.ForSeeds(8, random =>
    {
        int channels = random.Next(3) == 0 ? random.Next(1, 9) : 2;
        double step = random.LogBetween(0.001, 2), noise = random.LogBetween(1, 2000);
        float[] samples = [.. Enumerable.Range(0, channels * 9000).Select(index =>
            index > channels * 5000
                ? 0
                : (float)Math.Round(8000 * Math.Sin(step * (index / channels)) + noise * random.Gaussian()) / 32768)];
        string[] modes = ["indep", "left_side", "right_side", "mid_side"];
        Peer.Run(
            "ffmpeg", "-y", "-i", folder.Write("in.wav", WavBytes.Floats(channels, samples)), "-sample_fmt", random.Next(2) == 0
                ? "s16"
                : "s32",
            "-compression_level", $"{random.Next(13)}", "-ch_mode", modes[channels == 2 ? random.Next(4) : 0], folder["out.flac"]).ExitCode.Should().Be(0);
        Recording.ReadFile(folder["out.flac"]).All().Should().Equal(samples);
    });

    [Theory]
    [InlineData("OggS....", "Ogg")]
    [InlineData("....ftypM4A ", "MP4")]
    [InlineData("ID3.....", "MP3")]
    public void AnotherFormatIsNamedWithTheCommandThatConvertsIt(string start, string name) =>
        Fixtures.ShouldBeInvalid(
            () => Recording.Open(folder.Write("it's here.wav", start)), name, "ffmpeg -i '", @"it'\''s here.wav' -c:a");

    [Theory]
    [InlineData("low, with a sign", 0.4)]
    [InlineData("low", 0.4)]
    [InlineData("high", 0.4)]
    [InlineData("high", 0.001)]
    public void TwentyFourBitsInFourBytesAreReadWhereverTheyLie(string place, double level)
    {
        int[] values =
            [.. Enumerable.Range(0, 200_000).Select(index => index < 150_000 ? 0 : (int)(level * Math.Sin(0.1 * index) * (1 << 23)))];
        byte[] format = WavBytes.Format(1, 32);
        format[22] = 24;
        var words = values.Select(value => place == "high" ? value << 8 : place == "low" ? value & 0xFFFFFF : value);
        string path =
            folder.Write("in.wav", WavBytes.File("RIFF", format, WavBytes.Chunk("data", [.. words.SelectMany(BitConverter.GetBytes)])));
        Recording.ReadFile(path).All().Should().Equal(values.Select(value => (float)value / (1 << 23)));
    }

    public void Dispose() => folder.Dispose();
}
