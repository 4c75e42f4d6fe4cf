namespace MsHoa.Audio.Files;

/// <summary>
/// Reads a Wave64 file: WAV with a GUID for each chunk, which mostly starts with WAV's four letters, and with eight-byte sizes.
/// </summary>
internal static class Wave64Header
{
    /// <summary>A chunk's GUID and size, which its size counts too. Chunks start on multiples of eight bytes.</summary>
    private const int HeadBytes = 24, Alignment = 8;

    private const int FirstChunk = 40;

    public static PcmFile Open(FileBytes file)
    {
        var (bytes, tags) = (file with { IsBigEndian = false }, new AudioTags());
        (PcmLayout Layout, long ValidBits)? format = null;
        (long Start, long Size)? data = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && position + HeadBytes <= bytes.Length; chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), SizeAt(bytes, position), position + HeadBytes);
            format ??= tag == "fmt " ? WavHeader.ReadFormat(bytes, start, size, ref tags) : null;
            data ??= tag == "data" ? (start, Math.Max(0, size)) : null;
            if (!IsChunk(bytes, position))
            {
                break;
            }

            (tags, position) = (tags.With(tag, bytes, start, size), Aligned(start + size));
        }

        var ((layout, validBits), (dataStart, declared)) = (format ?? throw bytes.Lacks("fmt"), data ?? throw bytes.Lacks("data"));
        bool isPlaceholder = declared > FileBytes.MostSize / 2;
        var run = SampleRun.Settle(bytes, layout, dataStart, declared, isPlaceholder, position => IsChunk(bytes, Aligned(position)));
        return new(bytes, layout, run, validBits) { Tags = tags };
    }

    private static long Aligned(long position) => (position + Alignment - 1) / Alignment * Alignment;

    private static long SizeAt(FileBytes bytes, long position) => bytes.LongSize(position + 16) - HeadBytes;

    /// <summary>Only its size tells, since the GUIDs of markers and of the summary list start with no letters.</summary>
    private static bool IsChunk(FileBytes bytes, long position) =>
        bytes.Number(position, 8) != 0 && SizeAt(bytes, position) is >= 0 and var size && position + HeadBytes + size <= bytes.Length;
}
