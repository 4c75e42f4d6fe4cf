using System.Buffers.Binary;
using System.Text;

namespace MsHoa.Audio.Files;

/// <summary>
/// The fields of a binary file, by position. Past its end they are zero, so a header that is cut off fails its own checks.
/// </summary>
internal sealed record FileBytes(FileStream Stream, string Path, bool IsBigEndian)
{
    /// <summary>The chunks of a file that are looked at.</summary>
    public const int MostChunks = 10_000;

    /// <summary>No size is taken to be larger, so that two can be added.</summary>
    public const long MostSize = long.MaxValue / 2;

    public long Length => Stream.Length;

    public byte[] Read(long position, int count)
    {
        byte[] bytes = new byte[count];
        Stream.Position = Math.Clamp(position, 0, Stream.Length);
        Stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
        return bytes;
    }

    public string Tag(long position) => Encoding.Latin1.GetString(Read(position, 4));

    /// <summary>Whether four letters and a size are there.</summary>
    public bool IsTag(long position) => position + 8 <= Length && Tag(position).All(letter => letter is >= ' ' and <= '~');

    /// <summary>An unsigned number of up to eight bytes.</summary>
    public ulong Number(long position, int width) => IsBigEndian
        ? BinaryPrimitives.ReadUInt64BigEndian(Read(position, 8)) >> (64 - 8 * width)
        : BinaryPrimitives.ReadUInt64LittleEndian(Read(position, 8)) & (ulong.MaxValue >> (64 - 8 * width));

    /// <summary>A size of eight bytes.</summary>
    public long LongSize(long position) => (long)Math.Min(Number(position, 8), MostSize);

    public InvalidDataException Invalid(FormattableString predicate) => InputFile.Invalid(Path, predicate);

    public InvalidDataException Lacks(string chunk) => Invalid($"is damaged or cut off: it has no '{chunk}' chunk.");
}
