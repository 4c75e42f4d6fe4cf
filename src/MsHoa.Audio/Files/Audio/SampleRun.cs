namespace MsHoa.Audio.Files;

/// <summary>Where the samples of an uncompressed file lie, once its header has been held against what the file has.</summary>
/// <param name="Start">Their first byte.</param>
/// <param name="Size">The bytes that there should be; null for all up to the end of the file.</param>
/// <param name="Warning">What was wrong with the header, if anything.</param>
internal sealed record SampleRun(long Start, long? Size, string? Warning = null)
{
    /// <summary>Chunks are padded to a multiple of at most this many bytes.</summary>
    private const int Padding = 8;

    /// <summary>A header that is longer than this is not looked for among the samples.</summary>
    private const int MostHeaderBytes = 1 << 16;

    /// <summary>The bytes by which a file's header is known again: its magic, and the start of its first chunk.</summary>
    private const int MagicBytes = 16;

    /// <summary>Settles the size that a header declares.</summary>
    /// <param name="bytes">The file.</param>
    /// <param name="layout">Its samples.</param>
    /// <param name="start">Their first byte.</param>
    /// <param name="declared">Their bytes, by the header.</param>
    /// <param name="isPlaceholder">Whether that is a number which a program leaves when it writes to a pipe, and cannot go back.</param>
    /// <param name="isChunk">Whether a whole chunk starts at a byte.</param>
    public static SampleRun Settle(
        FileBytes bytes, PcmLayout layout, long start, long declared, bool isPlaceholder, Func<long, bool> isChunk)
    {
        if (BetweenHeaders(bytes, start) is { } piped)
        {
            return piped;
        }

        long present = Math.Max(0, bytes.Length - start), end = start + declared;
        bool endsThere = present - declared is >= 0 and < Padding || isChunk(end) || isChunk(end + 1);
        if (endsThere && !(declared == 0 && present is > 0 and < Padding))
        {
            return new(start, declared);
        }

        if (declared == 0 || isPlaceholder || declared > present)
        {
            return new(start, declared == 0 || isPlaceholder ? null : declared);
        }

        // Some recorders go on past 4 GiB and let the size wrap round.
        long wraps = (present - declared) >> 32;
        return new(start, declared + (wraps << 32), wraps > 0
            ? $"{bytes.Path} is larger than its header can say, and is read to its end."
            : $"{bytes.Path} has {present - declared} bytes after the {layout.Duration(declared)} in its header. They are not read.");
    }

    /// <summary>
    /// Each time that libsndfile means to correct its header in a pipe, it writes it anew: before the samples, and after them. Null if the
    /// samples do not start with the header.
    /// </summary>
    private static SampleRun? BetweenHeaders(FileBytes bytes, long headerBytes)
    {
        byte[] magic = bytes.Read(0, MagicBytes);
        bool IsHeader(long position) => bytes.Read(position, MagicBytes).AsSpan().SequenceEqual(magic);
        if (headerBytes > MostHeaderBytes || !IsHeader(headerBytes))
        {
            return null;
        }

        long start = 2 * headerBytes, last = bytes.Length - headerBytes;
        return new(start, last >= start && IsHeader(last) ? last - start : null);
    }
}
