using System.Globalization;
using System.Text;

namespace MsHoa.Audio.Files;

/// <summary>Reads the Vorbis comments of a FLAC file, into which ffmpeg puts what a broadcast WAV file said of its take.</summary>
internal static class FlacComments
{
    /// <summary>A longer comment is a picture or the like, and is skipped.</summary>
    private const int MostCommentBytes = 4096;

    /// <summary>From a block with little-endian numbers; null if it has no timecode.</summary>
    public static BroadcastInfo? Broadcast(FileBytes bytes, long start, long size)
    {
        var comments = Read(bytes, start, Math.Min(start + size, bytes.Length));
        string Text(string key) => comments.GetValueOrDefault(key, "");
        return long.TryParse(Text("time_reference"), NumberStyles.None, CultureInfo.InvariantCulture, out long samples)
            ? new(Math.Min(samples, BroadcastInfo.MostTimeReference))
            {
                Description = Text("description"),
                Originator = Text("encoded_by"),
                OriginatorReference = Text("originator_reference"),
                Date = Text("date"),
                Time = Text("creation_time"),
            }
            : null;
    }

    /// <summary>After the encoder's name and a count, each is a length and then KEY=value.</summary>
    private static Dictionary<string, string> Read(FileBytes bytes, long start, long end)
    {
        Dictionary<string, string> comments = new(StringComparer.OrdinalIgnoreCase);
        long position = start + 4 + (long)bytes.Number(start, 4) + 4;
        for (int count = 0; count < FileBytes.MostChunks && position + 4 <= end; count++)
        {
            long length = (long)bytes.Number(position, 4);
            bool isWhole = length <= MostCommentBytes && position + 4 + length <= end;
            if (isWhole && Encoding.UTF8.GetString(bytes.Read(position + 4, (int)length)).Split('=', 2) is [var key, var value])
            {
                comments.TryAdd(key, value.Trim());
            }

            position += 4 + length;
        }

        return comments;
    }
}
