using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>Reads a Core Audio file. Its header is big-endian, and its samples are as that says.</summary>
internal static class CafHeader
{
    private const int FirstChunk = 8, HeadBytes = 12;

    /// <summary>The count of edits that comes before the samples.</summary>
    private const int EditBytes = 4;

    private const int FloatFlag = 1, LittleEndianFlag = 2;

    /// <summary>The upper half of a channel layout's tag.</summary>
    private const int BFormatLayout = 107, AcnSn3dLayout = 190, AcnN3dLayout = 191;

    /// <summary>The chunk of an extended AmbiX file, whose channels mean nothing without the matrix in it.</summary>
    private static readonly Guid AdaptorMatrix = new("1ad318c3-00e5-5576-be2d-0dca2460bc89");

    public static PcmFile Open(FileBytes bytes)
    {
        var tags = new AudioTags();
        (PcmLayout Layout, long Bits)? format = null;
        (long Start, long? Size)? data = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && bytes.IsTag(position); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), bytes.LongSize(position + 4), position + HeadBytes);
            switch (tag)
            {
                case "desc":
                    format ??= Describe(bytes, start);
                    break;
                case "data":
                    // A recording that is still open has a size of −1.
                    data ??= (start + EditBytes, size == long.MaxValue / 2 ? null : Math.Max(0, size - EditBytes));
                    break;
                case "chan":
                    tags = tags with { Convention = ConventionOf(bytes.Number(start, 2)) };
                    break;
                case "uuid" when new Guid(bytes.Read(start, 16), bigEndian: true) == AdaptorMatrix:
                    throw bytes.Invalid($"is an extended AmbiX file, with an adaptor matrix. Save it as a basic one.");
            }

            (tags, position) = (tags.With(tag, bytes, start, size), start + size);
        }

        var ((layout, bits), (dataStart, declared)) = (format ?? throw bytes.Lacks("desc"), data ?? throw bytes.Lacks("data"));
        return new(bytes, layout, dataStart, declared, bits) { Tags = tags };
    }

    private static AmbisonicFormat? ConventionOf(ulong layout) => layout switch
    {
        BFormatLayout => AmbisonicFormat.Fuma,
        AcnSn3dLayout => AmbisonicFormat.Ambix,
        AcnN3dLayout => AmbisonicFormat.N3d,
        _ => null,
    };

    private static (PcmLayout, long) Describe(FileBytes bytes, long start)
    {
        long Field(int offset) => (long)bytes.Number(start + offset, 4);
        var (rate, codec, flags) = (BitConverter.UInt64BitsToDouble(bytes.Number(start, 8)), bytes.Tag(start + 8), Field(12));
        var encoding = codec switch
        {
            "lpcm" => (flags & FloatFlag) != 0 ? WaveFormatEncoding.IeeeFloat : WaveFormatEncoding.Pcm,
            "ulaw" => WaveFormatEncoding.MuLaw,
            "alaw" => WaveFormatEncoding.ALaw,
            _ => throw OtherFormats.Convertible(bytes, $"is a CAF file of the codec '{codec.Trim()}'"),
        };
        var kind = new SampleFormat(encoding, 0, IsBigEndian: (flags & LittleEndianFlag) == 0) { HasSignedBytes = true };
        return (PcmLayout.Checked(bytes, channels: Field(24), rate, frameBytes: Field(16), bits: Field(28), kind), Field(28));
    }
}
