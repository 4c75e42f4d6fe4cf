using System.Numerics;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Files;

/// <summary>Reads a stream bit by bit, from the top of each byte, and keeps the two checksums of a FLAC frame.</summary>
internal sealed class FlacBits(Stream stream)
{
    private const int HeaderPolynomial = 0x07, FramePolynomial = 0x8005;

    private static readonly ushort[] HeaderTable = Table(HeaderPolynomial << 8), FrameTable = Table(FramePolynomial);

    private readonly byte[] buffer = new byte[1 << 16];
    private long bufferStart;
    private int next, filled, held;

    /// <summary>The lowest <see cref="held"/> bits have been fetched and not read.</summary>
    private ulong word;

    /// <summary>The byte that comes next.</summary>
    public long Position => bufferStart + next;

    /// <summary>The CRC-8 of the bytes since <see cref="StartFrame"/>. It is zero after a sound header.</summary>
    public int HeaderCheck { get; private set; }

    /// <summary>Their CRC-16. It is zero after a sound frame.</summary>
    public int FrameCheck { get; private set; }

    public void StartFrame(long position)
    {
        bool isBuffered = position >= bufferStart && position <= bufferStart + filled;
        (bufferStart, next, filled) = isBuffered ? (bufferStart, (int)(position - bufferStart), filled) : (position, 0, 0);
        (held, HeaderCheck, FrameCheck) = (0, 0, 0);
    }

    /// <summary>Up to 56 bits.</summary>
    /// <exception cref="EndOfStreamException">The stream has too few.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Unsigned(int count)
    {
        while (held < count)
        {
            Fetch();
        }

        held -= count;
        return (long)(word >> held) & ((1L << count) - 1);
    }

    public long Signed(int count) => count == 0 ? 0 : Unsigned(count) << (64 - count) >> (64 - count);

    /// <summary>The zeros before the next one, which is read too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Unary()
    {
        long zeros = 0;
        for (; (word & ((1UL << held) - 1)) == 0; Fetch())
        {
            (zeros, held) = (zeros + held, 0);
        }

        int one = BitOperations.Log2(word & ((1UL << held) - 1));
        (zeros, held) = (zeros + held - 1 - one, one);
        return zeros;
    }

    public void SkipToByte() => held = 0;

    /// <summary>For a polynomial at the top of sixteen bits.</summary>
    private static ushort[] Table(int polynomial) =>
    [
        .. Enumerable.Range(0, 256).Select(value =>
            (ushort)Enumerable.Range(0, 8).Aggregate(value << 8, (rest, _) => (rest << 1) ^ ((rest & 0x8000) != 0 ? polynomial : 0))),
    ];

    private void Fetch()
    {
        if (next == filled)
        {
            (bufferStart, next) = (Position, 0);
            stream.Position = bufferStart;
            filled = stream.Read(buffer);
        }

        byte value = next < filled ? buffer[next++] : throw new EndOfStreamException();
        (word, held) = ((word << 8) | value, held + 8);
        HeaderCheck = HeaderTable[HeaderCheck ^ value] >> 8;
        FrameCheck = ((FrameCheck << 8) & 0xFFFF) ^ FrameTable[(FrameCheck >> 8) ^ value];
    }
}
