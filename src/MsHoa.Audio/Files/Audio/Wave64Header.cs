namespace MsHoa.Audio.Files;

/// <summary>
/// Reads a Wave64 file: WAV with a GUID for each chunk, which starts with WAV's four letters, and with sizes of eight bytes.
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
        (long Start, long? Size)? data = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && bytes.IsTag(position); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), bytes.LongSize(position + 16) - HeadBytes, position + HeadBytes);
            if (tag == "fmt ")
            {
                format ??= WavHeader.ReadFormat(bytes, start, size, ref tags);
            }

            // A writer that could not go back leaves the size at nothing, or at the largest number.
            bool isOpenEnded = size is < 0 or >= long.MaxValue / 4 || (tag == "data" && size == 0 && !bytes.IsTag(start));
            data ??= tag == "data" ? (start, isOpenEnded ? null : size) : null;
            if (isOpenEnded)
            {
                break;
            }

            (tags, position) = (tags.With(tag, bytes, start, size), start + (size + Alignment - 1) / Alignment * Alignment);
        }

        var ((layout, validBits), (dataStart, declared)) = (format ?? throw bytes.Lacks("fmt"), data ?? throw bytes.Lacks("data"));
        return new(bytes, layout, dataStart, declared, validBits) { Tags = tags };
    }
}
