using System.Buffers.Binary;
using System.Text;

namespace MsHoa.Audio.Files;

/// <summary>What the <c>bext</c> chunk of a broadcast WAV file says of a take. A DAW puts the file in its place by it.</summary>
/// <param name="TimeReference">The timecode: samples from midnight to the first of the file.</param>
public sealed record BroadcastInfo(long TimeReference)
{
    /// <summary>The start of the chunk, which holds these fields, and the whole of it without a coding history.</summary>
    internal const int UsedBytes = 346;
    private const int ChunkBytes = 602;

    /// <summary>A timecode is held to this, so that a length can be added to it.</summary>
    internal const long MostTimeReference = long.MaxValue / 4;

    /// <summary>Where each text ends.</summary>
    private const int DescriptionEnd = 256, OriginatorEnd = 288, ReferenceEnd = 320, DateEnd = 330, TimeEnd = 338;

    /// <summary>Free text, of which a file holds 256 bytes.</summary>
    public string Description { get; init; } = "";

    /// <summary>The recorder or program, in up to 32 bytes.</summary>
    public string Originator { get; init; } = "";

    /// <summary>Its own name for the take, in up to 32 bytes.</summary>
    public string OriginatorReference { get; init; } = "";

    /// <summary>The day of the recording, as yyyy-mm-dd.</summary>
    public string Date { get; init; } = "";

    /// <summary>The time of day of the recording, as hh:mm:ss.</summary>
    public string Time { get; init; } = "";

    internal static BroadcastInfo Parse(byte[] chunk)
    {
        string Text(int start, int end)
        {
            byte[] used = [.. chunk[start..end].TakeWhile(code => code != 0)];
            return (System.Text.Unicode.Utf8.IsValid(used) ? Encoding.UTF8 : Encoding.Latin1).GetString(used);
        }

        return new((long)Math.Min(BinaryPrimitives.ReadUInt64LittleEndian(chunk.AsSpan(TimeEnd)), MostTimeReference))
        {
            Description = Text(0, DescriptionEnd),
            Originator = Text(DescriptionEnd, OriginatorEnd),
            OriginatorReference = Text(OriginatorEnd, ReferenceEnd),
            Date = Text(ReferenceEnd, DateEnd),
            Time = Text(DateEnd, TimeEnd),
        };
    }

    /// <summary>A chunk of version 1. A text that is too long loses its last whole characters.</summary>
    internal byte[] ToChunk()
    {
        byte[] chunk = new byte[ChunkBytes];
        void Put(string text, int start, int end) => System.Text.Unicode.Utf8.FromUtf16(text, chunk.AsSpan(start..end), out _, out _);
        Put(Description, 0, DescriptionEnd);
        Put(Originator, DescriptionEnd, OriginatorEnd);
        Put(OriginatorReference, OriginatorEnd, ReferenceEnd);
        Put(Date, ReferenceEnd, DateEnd);
        Put(Time, DateEnd, TimeEnd);
        BinaryPrimitives.WriteInt64LittleEndian(chunk.AsSpan(TimeEnd), TimeReference);
        chunk[UsedBytes] = 1;
        return chunk;
    }
}
