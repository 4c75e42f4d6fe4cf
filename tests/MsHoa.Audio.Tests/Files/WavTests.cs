using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;
using NAudio.Wave;
using static MsHoa.Audio.Tests.Files.WavBytes;

namespace MsHoa.Audio.Tests.Files;

public sealed class WavTests : IDisposable
{
    private static readonly byte[] Three = [0, 0x40, 0, 0xC0, 0, 0x20];

    private readonly TemporaryFolder folder = new();

    // The sums of sample × sin(index + 1) and of |sample|, as libsndfile reads each file; SciPy for samples of over 32 bits.
    [SharedDataTheory]
    [InlineData("ear/24bit_missing_padding.wav", 1, 48000, 1, 0, 0)]
    [InlineData("ear/empty_extradata.wav", 1, 48000, 4, 0, 0)]
    [InlineData("ear/fmt_padding.wav", 1, 48000, 4, 0, 0)]
    [InlineData("ear/pcm_extradata.wav", 1, 48000, 4, 0, 0)]
    [InlineData("ear/test_bwf.wav", 4, 48000, 12000, -0.0145188856, 3050.04055)]
    [InlineData("libbw64/noise_24bit_uneven_data_chunk_size.wav", 1, 44100, 13, -0.0712983012, 1.13856888)]
    [InlineData("libbw64/rect_16bit.wav", 2, 44100, 22050, -0.239820293, 33334.5782)]
    [InlineData("libbw64/rect_24bit.wav", 2, 44100, 22050, -0.239815566, 33333.9211)]
    [InlineData("libbw64/rect_24bit_bext.wav", 2, 44100, 22050, -0.239815566, 33333.9211)]
    [InlineData("libbw64/rect_24bit_rf64.wav", 2, 44100, 22050, -0.239815566, 33333.9211)]
    [InlineData("libbw64/rect_32bit.wav", 2, 44100, 22050, -0.239815566, 33333.9211)]
    [InlineData("scipy/test-44100Hz-2ch-32bit-float-be.wav", 2, 44100, 441, 0.455977195, 454.060606)]
    [InlineData("scipy/test-44100Hz-2ch-32bit-float-le.wav", 2, 44100, 441, 0.455977095, 454.060606)]
    [InlineData("scipy/test-44100Hz-be-1ch-4bytes.wav", 1, 44100, 4410, -0.0688368138, 1979.27735)]
    [InlineData("scipy/test-44100Hz-le-1ch-4bytes.wav", 1, 44100, 4410, -0.0688368138, 1979.27735)]
    [InlineData("scipy/test-48000Hz-2ch-64bit-float-le-wavex.wav", 2, 48000, 480, -0.364698542, 494.260532)]
    [InlineData("scipy/test-8000Hz-be-3ch-5S-24bit.wav", 3, 8000, 5, -0.254136257, 6.00000012)]
    [InlineData("scipy/test-8000Hz-le-1ch-10S-20bit-extra.wav", 1, 1234, 10, 0.229469447, 3.87499261)]
    [InlineData("scipy/test-8000Hz-le-1ch-1byte-ulaw.wav", 1, 8000, 9, -0.812235036, 4.31958008)]
    [InlineData("scipy/test-8000Hz-le-2ch-1byteu.wav", 2, 8000, 800, -0.511648348, 673.601562)]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-24bit.wav", 3, 8000, 5, -0.254136257, 6.00000012)]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-36bit.wav", 3, 8000, 5, -0.254136293, 6)]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-45bit.wav", 3, 8000, 5, -0.254136293, 6)]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-53bit.wav", 3, 8000, 5, -0.254136293, 6)]
    [InlineData("scipy/test-8000Hz-le-3ch-5S-64bit.wav", 3, 8000, 5, -0.254136293, 6)]
    [InlineData("scipy/test-8000Hz-le-4ch-9S-12bit.wav", 4, 8000, 9, 3.51499777, 13.65625)]
    [InlineData("scipy/test-8000Hz-le-5ch-9S-5bit.wav", 5, 8000, 9, 2.65989454, 18.3125)]
    public void PublicFilesAreReadAsOtherProgramsReadThem(string name, int channels, int rate, long length, double weighted, double total)
    {
        using var file = Recording.Open(SharedData.PathOf($"wav/{name}"));
        (file.Channels, file.SampleRate, file.Length).Should().Be((channels, rate, length));
        file.All().Select((sample, index) => sample * Math.Sin(index + 1)).Sum().Should().BeApproximately(weighted, 1e-5);
        file.All().Sum(sample => Math.Abs((double)sample)).Should().BeApproximately(total, 1e-7 * total);
        file.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(128)]
    [InlineData(1512)]
    public void ManyChannelsOf24BitsAreRead(int channels)
    {
        int[] values =
            [.. Enumerable.Range(0, 70 * channels).Select(index => (index * 104_729L % (1 << 24)) - (1 << 23)).Select(value => (int)value)];
        byte[] data = [.. values.SelectMany(value => BitConverter.GetBytes(value).Take(3))];
        using var file = Open(File("RIFF", Format(channels, 24, extensible: true), Chunk("data", data)));
        file.Channels.Should().Be(channels);
        Assert.Equal(values.Select(value => value / 8388608f), file.All());
    }

    [Fact]
    public void IntegersInLanesEqualThePlainPath() => Checks.ForSeeds(30, random =>
    {
        var format = new SampleFormat(WaveFormatEncoding.Pcm, random.Next(2, 5), random.Next(2) == 0);
        float[] fast = new float[random.Next(40)], plain = new float[fast.Length];
        byte[] bytes = new byte[fast.Length * format.Bytes + SampleFormat.Slack];
        random.NextBytes(bytes);
        format.DecodeIntegers(bytes, plain);
        format.Decode(bytes, fast);
        fast.Should().Equal(plain);
    });

    [Theory]
    [InlineData(0u)]
    [InlineData(0x7FFFF000u)]
    [InlineData(0xFFFFFFFFu)]
    public void TheUnknownLengthOfAPipeMeansTheWholeFile(uint size) =>
        ShouldHoldThree(File("RIFF", Format(1, 16), Chunk("data", [.. Three, .. new byte[8]], size)), silence: 4);

    [Theory]
    [InlineData("RF64")]
    [InlineData("BW64")]
    public void LongSizesComeFromTheirOwnChunk(string kind) => ShouldHoldThree(File(
        kind,
        Chunk("ds64", [.. new byte[8], 6, .. new byte[19]]),
        Format(1, 16),
        Chunk("data", Three, uint.MaxValue),
        Chunk("axml", new byte[10])));

    [Fact]
    public void OddChunksAreSkippedWithOrWithoutPadding() =>
        ShouldHoldThree(
            File("RIFF", Chunk("bext", [1, 2, 3]), [0], Format(1, 16), Chunk("iXML", [1]), Chunk("data", Three), Chunk("LIST", [1, 2])));

    [Fact]
    public void ACutOffFileGivesWhatItHasAndAWarning()
    {
        using var file = Open(File("RIFF", Format(1, 16), Chunk("data", [.. Three, 7], size: 16_000)));
        file.All().Should().Equal(0.5f, -0.5f, 0.25f);
        file.Warnings.Should().ContainSingle().Which.Should().ContainAll("cut off", "1 s");
    }

    [Fact]
    public void DamagedAndForeignFilesAreNamed()
    {
        Fixtures.ShouldBeInvalid(() => Open([]), "in.wav", "empty");
        Fixtures.ShouldBeInvalid(() => Open([.. "time"u8, .. new byte[60]]), "not a WAV");
        Fixtures.ShouldBeInvalid(() => Open(File("RIFF", Format(1, 16))), "no 'data'");
        Fixtures.ShouldBeInvalid(() => Open(File("RIFF", Chunk("data", Three))), "no 'fmt'");
        Fixtures.ShouldBeInvalid(() => Open(File("RIFF", Format(0, 16), Chunk("data", Three))), "0 channels");
        Fixtures.ShouldBeInvalid(() => Open(File("RIFF", Format(5000, 8), Chunk("data", Three))), "5000", "4096");
        Fixtures.ShouldBeInvalid(() => Open(File("RIFF", Format(1, 8, encoding: 2), Chunk("data", Three))), "Adpcm");
        Assert.Throws<FileNotFoundException>(() => Recording.Open(folder["absent.wav"])).Message.Should().Contain("absent.wav");
    }

    [Theory]
    [InlineData(100, "RIFF")]
    [InlineData(1000, "RF64")]
    public void OutputIsExtensibleFloatAndBecomesRf64WhenLong(int frames, string kind)
    {
        float[] samples = new Random(1).Noise(3 * frames);
        using (var writer = new WavWriter(folder["out.wav"], 3, 44_100, false, new() { EnableRf64 = true, Rf64PromotionThreshold = 4000 }))
        {
            writer.Write(samples);
            writer.Commit();
        }

        byte[] bytes = System.IO.File.ReadAllBytes(folder["out.wav"]);
        System.Text.Encoding.ASCII.GetString(bytes, 0, 4).Should().Be(kind);
        bytes.AsSpan().IndexOf(Format(3, 32, 44_100, encoding: 3, extensible: true)).Should().BePositive();
        using var file = Recording.Open(folder["out.wav"]);
        file.All().Should().Equal(samples);
    }

    [Fact]
    public void AWriterThatIsNotCommittedLeavesNoTrace()
    {
        string path = folder.Write("out.wav", "kept");
        Assert.Throws<IOException>(() => WavWriter.WriteFile(new AudioBuffer(new float[1], 1, 8000), path));
        using (var writer = new WavWriter(path, 1, 8000, overwrite: true))
        {
            writer.Write([1, 2]);
            Assert.Throws<ArgumentException>(() => writer.Write([float.NaN]));
        }

        folder.Names.Should().Equal("out.wav");
        System.IO.File.ReadAllText(path).Should().Be("kept");
    }

    public void Dispose() => folder.Dispose();

    private Recording Open(byte[] bytes) => Recording.Open(folder.Write("in.wav", bytes));

    private void ShouldHoldThree(byte[] bytes, int silence = 0)
    {
        using var file = Open(bytes);
        file.All().Should().Equal([0.5f, -0.5f, 0.25f, .. new float[silence]]);
        file.Warnings.Should().BeEmpty();
    }
}
