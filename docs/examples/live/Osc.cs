using System.Buffers.Binary;
using System.Text;

namespace Live;

/// <summary>A message whose arguments are all finite numbers.</summary>
internal sealed record OscMessage(string Address, double[] Numbers);

/// <summary>Reads as much of Open Sound Control as head trackers use. Whatever is malformed, or is not numbers, gives no message.</summary>
internal static class Osc
{
    /// <summary>Strings are padded to a multiple of this many bytes.</summary>
    private const int Word = 4;

    /// <summary>A bundle starts with its name and a time. Its messages are taken at once, whatever that is.</summary>
    private const int BundleHeadBytes = 16;

    private const int MostDepth = 4;

    public static List<OscMessage> Read(ReadOnlySpan<byte> packet, int depth = 0)
    {
        if (!packet.StartsWith("#bundle\0"u8))
        {
            return Message(packet) is { } message ? [message] : [];
        }

        List<OscMessage> messages = [];
        for (var rest = packet[Math.Min(BundleHeadBytes, packet.Length)..]; !rest.IsEmpty;)
        {
            if (depth == MostDepth || !BinaryPrimitives.TryReadUInt32BigEndian(rest, out uint size) || size > rest.Length - Word)
            {
                return [];
            }

            messages.AddRange(Read(rest.Slice(Word, (int)size), depth + 1));
            rest = rest[(Word + (int)size)..];
        }

        return messages;
    }

    private static OscMessage? Message(ReadOnlySpan<byte> rest)
    {
        if (Text(ref rest) is not { } address || Text(ref rest) is not [',', .. var types])
        {
            return null;
        }

        double[] numbers = new double[types.Length];
        for (int index = 0; index < types.Length; index++)
        {
            int size = types[index] == 'd' ? 2 * Word : Word;
            numbers[index] = rest.Length < size ? double.NaN : types[index] switch
            {
                'f' => BinaryPrimitives.ReadSingleBigEndian(rest),
                'd' => BinaryPrimitives.ReadDoubleBigEndian(rest),
                'i' => BinaryPrimitives.ReadInt32BigEndian(rest),
                _ => double.NaN,
            };
            rest = rest[Math.Min(size, rest.Length)..];
        }

        return rest.IsEmpty && Array.TrueForAll(numbers, double.IsFinite) ? new(address, numbers) : null;
    }

    /// <summary>Takes a string off the front of some bytes; null if it does not end.</summary>
    private static string? Text(ref ReadOnlySpan<byte> rest)
    {
        int length = rest.IndexOf((byte)0), padded = (length / Word + 1) * Word;
        if (length < 0 || padded > rest.Length)
        {
            return null;
        }

        string text = Encoding.ASCII.GetString(rest[..length]);
        rest = rest[padded..];
        return text;
    }
}
