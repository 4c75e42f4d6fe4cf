using System.Buffers.Binary;
using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>
/// Finds where the samples of a WAV file are, and what they are. NAudio's reader takes neither big-endian nor BW64 files, and cannot tell
/// a file that was cut off from one whose length was never written.
/// </summary>
internal static class WavHeader
{
    /// <summary>The second field of the sub-format of a .amb file, where an ordinary one has zero.</summary>
    private const int BFormatMark = 0x0721;

    public static PcmFile Open(FileBytes file)
    {
        var (bytes, tags) = (file with { IsBigEndian = file.Tag(0) == "RIFX" }, new AudioTags());
        (PcmLayout Layout, long ValidBits)? format = null;
        (long Start, long Size)? data = null;
        long? longDataSize = null;

        // Tags may follow the samples. Past both needed chunks, only whole chunks are believed.
        long position = 12;
        for (int chunks = 0; chunks < FileBytes.MostChunks
            && (format is null || data is null ? bytes.IsTag(position) : IsChunk(bytes, position)); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), (long)bytes.Number(position + 4, 4), position + 8);
            switch (tag)
            {
                case "ds64" when size >= 16:
                    longDataSize = bytes.LongSize(start + 8);
                    break;
                case "fmt " when format is null:
                    format = ReadFormat(bytes, start, size, ref tags);
                    break;
                case "data" when data is null:
                    data = (start, size = size == uint.MaxValue ? longDataSize ?? size : size);
                    break;
            }

            // A chunk of odd size is followed by a byte of padding, which some writers leave out.
            tags = tags.With(tag, bytes, start, size);
            position = start + size + (size % 2 == 1 && !IsChunk(bytes, start + size) ? 1 : 0);
        }

        var ((layout, validBits), (dataStart, declared)) = (format ?? throw bytes.Lacks("fmt"), data ?? throw bytes.Lacks("data"));
        var run = SampleRun.Settle(bytes, layout, dataStart, declared, IsPlaceholder(declared), position => IsChunk(bytes, position));
        return new(bytes, layout, run, validBits) { Tags = tags };
    }

    /// <summary>Reads a fmt chunk, which Wave64 has too.</summary>
    public static (PcmLayout Layout, long ValidBits) ReadFormat(FileBytes bytes, long start, long size, ref AudioTags tags)
    {
        long Field(int offset, int width) => offset + width <= size ? (long)bytes.Number(start + offset, width) : 0;
        var (encoding, bits, validBits) = ((WaveFormatEncoding)Field(0, 2), Field(14, 2), Field(14, 2));
        if (encoding == WaveFormatEncoding.Extensible && size >= 40)
        {
            // The sub-format starts with the plain format's number, which some big-endian files leave little-endian.
            long code = Field(24, 4);
            encoding = (WaveFormatEncoding)(code <= ushort.MaxValue ? code : BinaryPrimitives.ReverseEndianness((uint)code));
            bool isBFormat = Field(28, 2) == BFormatMark || Field(28, 2) == BinaryPrimitives.ReverseEndianness((ushort)BFormatMark);
            validBits = Field(18, 2) > 0 ? Field(18, 2) : bits;
            tags = tags.WithSpeakerMask(Field(20, 4)) with { Convention = isBFormat ? AmbisonicFormat.Fuma : null };
        }

        long channels = size < 16 ? 0 : Field(2, 2);
        return (PcmLayout.Checked(bytes, channels, Field(4, 4), Field(12, 2), bits, new(encoding, 0, bytes.IsBigEndian)), validBits);
    }

    /// <summary>Whether a size is the largest number that some program knows.</summary>
    public static bool IsPlaceholder(long size) =>
        size is (>= 0x7FFF_0000 and <= 0x8000_0000) or (>= 0xFFFF_0000 and <= uint.MaxValue) or FileBytes.MostSize;

    /// <summary>Whether a whole chunk with a size of four bytes is there, as AIFF has them too.</summary>
    public static bool IsChunk(FileBytes bytes, long position) =>
        bytes.IsTag(position) && position + 8 + (long)bytes.Number(position + 4, 4) <= bytes.Length;
}
