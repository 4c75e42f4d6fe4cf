using System.Text;
using MsHoa.Audio.Files;
using static MsHoa.Audio.Tests.Files.ContainerTests;

namespace MsHoa.Audio.Tests.Files;

/// <summary>What Wave64, CAF, AIFF and FLAC files say besides their samples. The files are built here, byte by byte.</summary>
public sealed class ContainerMarkTests : IDisposable
{
    /// <summary>One frame of four channels at 16 bits: an eighth of full scale, two eighths, three and four.</summary>
    private static readonly byte[] Frame = [0x10, 0, 0x20, 0, 0x30, 0, 0x40, 0];

    private static readonly float[] AsStored = [0.125f, 0.25f, 0.375f, 0.5f], FromFuma = [0.125f * MathF.Sqrt(2), 0.375f, 0.5f, 0.25f];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void BFormatByItsLayoutOrItsLabelsIsFuma()
    {
        foreach (byte[] layout in new[] { Layout(107), Layout(0, 200, 201, 202, 203) })
        {
            ShouldBe(Caf("chan", layout), FromFuma);
            ShouldBe(Aiff("NONE", 16, Frame, layout), FromFuma);
        }

        ShouldBe(Caf("chan", Layout(0, 200, 202, 203, 201)), AsStored);
        ShouldBe(Caf("chan", Layout(147)), AsStored);
    }

    [Fact]
    public void LoudspeakersAndAnOrderOfNoConventionGetAWarning()
    {
        ShouldBe(Caf("chan", Layout(108)), AsStored, "may hold loudspeaker feeds");
        ShouldBe(Caf("chan", Layout(0, 1, 2, 5, 6)), AsStored, "may hold loudspeaker feeds");
        ShouldBe(Caf("chan", Layout(0, 201, 202, 203, 200)), AsStored, "X, Y, Z, W");
    }

    [Fact]
    public void AnEarlyExtendedAmbixFileIsRefused() => Fixtures.ShouldBeInvalid(
        () => Recording.Open(folder.Write("in.caf", Caf("uuid", [.. "IEM.AT/AMBIX/XML"u8, .. new byte[8]]))), "adaptor matrix");

    [Fact]
    public void AiffOfLittleEndian24BitsIsRead() =>
        ShouldBe(Aiff("42n1", 24, [0, 0, 0x10, 0, 0, 0x20, 0, 0, 0x30, 0, 0, 0x40], Layout(147)), AsStored);

    [Fact]
    public void AWave64SummaryListIsSkipped()
    {
        byte[] plain = Sample("pcm16.w64");
        byte[] list = [.. new Guid("925f94bc-525a-11d2-86dc-00c04f8edb8a").ToByteArray(), .. BitConverter.GetBytes(29L), .. new byte[8]];
        using var file = Recording.Open(folder.Write("in.w64", [.. plain[..40], .. list, .. plain[40..], .. list]));
        file.Warnings.Should().BeEmpty();
        file.All().Should().Equal(Expected);
    }

    [Fact]
    public void FlacFramesAtAnotherRateAreAnError()
    {
        // The header's twenty bits of rate become 16,000.
        byte[] bytes = Sample("frames.flac");
        (bytes[18], bytes[19]) = (0x03, 0xE8);
        Fixtures.ShouldBeInvalid(() => Recording.Open(folder.Write("in.flac", bytes)), "sample rate from 16000 to 8000 Hz");
    }

    [Fact]
    public void FlacKeepsATimecodeInItsComments()
    {
        byte[] plain = Sample("frames.flac"), text = "TIME_REFERENCE=123456789012"u8.ToArray();
        byte[] comments = [0, 0, 0, 0, 1, 0, 0, 0, (byte)text.Length, 0, 0, 0, .. text];
        using var file =
            Recording.Open(folder.Write("in.flac", [.. plain[..42], 4, 0, 0, (byte)comments.Length, .. comments, .. plain[42..]]));
        file.Broadcast.TimeReference.Should().Be(123_456_789_012);
    }

    [Fact]
    public void WavPackIsSentToItsOwnProgram() =>
        Fixtures.ShouldBeInvalid(() => Recording.Open(folder.Write("in.wv", "wvpk....")), "WavPack", "wvunpack");

    private static byte[] Big(long value, int width = 4) => [.. BitConverter.GetBytes(value).Take(width).Reverse()];

    private static byte[] Layout(int tag, params int[] labels) =>
        [.. Big(tag, 2), .. Big(tag == 0 ? 0 : 4, 2), .. Big(0), .. Big(labels.Length), .. labels.SelectMany(label =>
            Big(label).Concat(new byte[16]))];

    private static byte[] Chunk(string tag, int sizeBytes, byte[] content) =>
        [.. Encoding.ASCII.GetBytes(tag), .. Big(content.Length, sizeBytes), .. content];

    private static byte[] Caf(string tag, byte[] content) =>
    [
        .. "caff"u8, 0, 1, 0, 0,
        .. Chunk("desc", 8,
            [.. Big(BitConverter.DoubleToInt64Bits(8000), 8), .. "lpcm"u8, .. Big(0), .. Big(8), .. Big(1), .. Big(4), .. Big(16)]),
        .. Chunk(tag, 8, content),
        .. Chunk("data", 8, [.. Big(0), .. Frame]),
    ];

    private static byte[] Aiff(string codec, int bits, byte[] frame, byte[] layout) => Chunk("FORM", 4,
    [
        .. "AIFC"u8,
        .. Chunk("COMM", 4,
            [.. Big(4, 2), .. Big(1), .. Big(bits, 2), 0x40, 0x0B, 0xFA, .. new byte[7], .. Encoding.ASCII.GetBytes(codec), 0, 0]),
        .. Chunk("CHAN", 4, layout),
        .. Chunk("SSND", 4, [.. new byte[8], .. frame]),
    ]);

    private void ShouldBe(byte[] bytes, float[] ambix, string warning = null)
    {
        using var file = Recording.Open(folder.Write("in", bytes));
        file.AsAmbix().All().Should().Equal(ambix, (read, right) => Math.Abs(read - right) < 1e-6);
        file.Warnings.Should().HaveCount(warning is null ? 0 : 1).And.NotContain(text => !text.Contains(warning));
    }
}
