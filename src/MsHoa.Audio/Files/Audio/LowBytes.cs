using System.Buffers.Binary;
using System.Runtime.InteropServices;
using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>
/// Tells 24-bit samples in the low bytes of four, as ALSA saves them, from those in the high bytes. Their headers can be the same, so
/// the samples decide: one kind has nothing in its lowest byte, and the other nothing but zero or a sign in its highest.
/// </summary>
internal static class LowBytes
{
    private const int PartSamples = 1 << 16;

    /// <summary>The search ends when this many samples have used the lowest byte, and none the highest.</summary>
    private const int Proof = 1 << 18;

    public static SampleFormat Settle(FileBytes bytes, SampleFormat format, long validBits, long start, long length)
    {
        if (format is not { Encoding: WaveFormatEncoding.Pcm, Bytes: 4 } || validBits != 24)
        {
            return format;
        }

        long useLowest = 0, negativeWithNoSign = 0, signed = 0;
        for (long done = 0; done < length && useLowest < Proof; done += 4 * PartSamples)
        {
            var words = MemoryMarshal.Cast<byte, int>(bytes.Read(start + done, (int)Math.Min(4 * PartSamples, length - done)).AsSpan());
            BinaryPrimitives.ReverseEndianness(format.IsBigEndian ? words : [], words);
            foreach (int word in words)
            {
                // The top nine bits are 0 or −1 with a sign, and 0 or 1 without.
                int top = word >> 23;
                (useLowest, signed) = (useLowest + ((word & 0xFF) != 0 ? 1 : 0), signed + (top == -1 ? 1 : 0));
                negativeWithNoSign += top == 1 ? 1 : 0;
                if (top is < -1 or > 1 || (signed > 0 && negativeWithNoSign > 0))
                {
                    return format;
                }
            }
        }

        return format with { IsInLowBytes = useLowest > 0 || negativeWithNoSign > 0 };
    }
}
