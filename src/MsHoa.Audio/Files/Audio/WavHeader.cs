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
        var (length, warning) = SettleLength(bytes, layout, dataStart, declared);
        return new(bytes, layout, dataStart, length, validBits, warning) { Tags = tags };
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
            tags = tags with { SpeakerMask = (uint)Field(20, 4), Convention = isBFormat ? AmbisonicFormat.Fuma : null };
        }

        long channels = size < 16 ? 0 : Field(2, 2);
        return (PcmLayout.Checked(bytes, channels, Field(4, 4), Field(12, 2), bits, new(encoding, 0, bytes.IsBigEndian)), validBits);
    }

    /// <summary>
    /// The bytes of audio that the file should hold, or null for all up to its end; and what was wrong with that, if anything.
    /// </summary>
    private static (long? Length, string? Warning) SettleLength(FileBytes bytes, PcmLayout layout, long start, long declared)
    {
        long present = Math.Max(0, bytes.Length - start);

        // A program that writes to a pipe cannot go back to fill in the size, and leaves zero or the largest number that it knows.
        bool isPlaceholder = declared is (>= 0x7FFF_0000 and <= 0x8000_0000) or (>= 0xFFFF_0000 and <= uint.MaxValue) or long.MaxValue / 2;
        bool endsThere = present - declared is >= 0 and < 8 || IsChunk(bytes, start + declared) || IsChunk(bytes, start + declared + 1);
        if (endsThere && !(declared == 0 && present is > 0 and < 8))
        {
            return (declared, null);
        }

        if (declared == 0 || isPlaceholder || declared > present)
        {
            return (declared == 0 || isPlaceholder ? null : declared, null);
        }

        // Some recorders go on past 4 GiB and let the size wrap round.
        long wraps = (present - declared) >> 32;
        return (declared + (wraps << 32), wraps > 0
            ? $"{bytes.Path} is larger than its header can say, and is read to its end."
            : $"{bytes.Path} has {present - declared} bytes after the {layout.Duration(declared)} in its header. They are not read.");
    }

    private static bool IsChunk(FileBytes bytes, long position) =>
        bytes.IsTag(position) && position + 8 + (long)bytes.Number(position + 4, 4) <= bytes.Length;
}
