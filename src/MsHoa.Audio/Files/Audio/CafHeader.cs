using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>Reads a Core Audio file. Its header is big-endian, and its samples are as that says.</summary>
internal static class CafHeader
{
    private const int FirstChunk = 8, HeadBytes = 12;

    /// <summary>The count of edits that comes before the samples.</summary>
    private const int EditBytes = 4;

    private const int FloatFlag = 1, LittleEndianFlag = 2;

    /// <summary>
    /// The chunk of an extended AmbiX file, whose channels mean nothing without the matrix in it. Early files have some letters instead.
    /// </summary>
    private static readonly Guid[] AdaptorMatrix =
        [new("1ad318c3-00e5-5576-be2d-0dca2460bc89"), new("IEM.AT/AMBIX/XML"u8, bigEndian: true)];

    public static PcmFile Open(FileBytes bytes)
    {
        var tags = new AudioTags();
        (PcmLayout Layout, long Bits)? format = null;
        (long Start, long Size)? data = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && bytes.IsTag(position); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), bytes.LongSize(position + 4), position + HeadBytes);
            switch (tag)
            {
                case "desc":
                    format ??= Describe(bytes, start);
                    break;
                case "data":
                    data ??= (start + EditBytes, Math.Max(0, size - EditBytes));
                    break;
                case "uuid" when AdaptorMatrix.Contains(new(bytes.Read(start, 16), bigEndian: true)):
                    throw bytes.Invalid($"is an extended AmbiX file, with an adaptor matrix. Save it as a basic one.");
            }

            (tags, position) = (tags.With(tag, bytes, start, size), start + size);
        }

        var ((layout, bits), (dataStart, declared)) = (format ?? throw bytes.Lacks("desc"), data ?? throw bytes.Lacks("data"));

        // A recording that is still open has a size of −1.
        bool isPlaceholder = declared > FileBytes.MostSize / 2;
        var run = SampleRun.Settle(bytes, layout, dataStart, declared, isPlaceholder, position => IsChunk(bytes, position));
        return new(bytes, layout, run, bits) { Tags = tags };
    }

    private static bool IsChunk(FileBytes bytes, long position) =>
        bytes.IsTag(position) && position + HeadBytes + bytes.LongSize(position + 4) <= bytes.Length;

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
