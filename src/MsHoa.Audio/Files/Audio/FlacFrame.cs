using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Files;

/// <summary>
/// Decodes the frames of a FLAC stream, as RFC 9639 has them. No managed package for that is kept up, and a native one would tie the
/// library to a few platforms.
/// </summary>
internal sealed class FlacFrame(Stream stream, int channels, int depth)
{
    /// <summary>Fourteen bits that start a frame, and a zero.</summary>
    private const int Sync = 0x7FFC;

    /// <summary>The ways in which a pair of channels may be stored.</summary>
    private const int LeftSide = 8, SideRight = 9, MidSide = 10;

    private static readonly long[][] FixedPredictors = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
    private static readonly int[] Depths = [0, 8, 12, -1, 16, 20, 24, 32];
    private static readonly int[] Rates = [0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

    private readonly FlacBits bits = new(stream);

    /// <summary>Each channel of the last frame, as whole numbers.</summary>
    public long[][] Samples { get; } = [.. Enumerable.Repeat(Array.Empty<long>(), channels)];

    /// <summary>The samples in each of those.</summary>
    public int Count { get; private set; }

    /// <summary>The sample rate that the last frame states; 0 if it leaves that to the file.</summary>
    public int Rate { get; private set; }

    /// <summary>The byte after the last frame.</summary>
    public long End => bits.Position;

    /// <summary>Decodes the frame at a position. False if it is damaged or cut off.</summary>
    public bool TryRead(long position)
    {
        try
        {
            bits.StartFrame(position);
            int pairing = ReadHeader();
            for (int channel = 0; channel < channels; channel++)
            {
                bool isSide = (pairing, channel) is (LeftSide or MidSide, 1) or (SideRight, 0);
                ReadSubframe(Streaming.Frames.Reserve(ref Samples[channel], Count), depth + (isSide ? 1 : 0));
            }

            Unpair(pairing);
            bits.SkipToByte();
            bits.Unsigned(16);
            return bits.FrameCheck == 0;
        }
        catch (Exception failure) when (failure is EndOfStreamException or FormatException)
        {
            return false;
        }
    }

    private static void Expect(bool isSound)
    {
        if (!isSound)
        {
            throw new FormatException();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Predict(Span<long> samples, ReadOnlySpan<long> coefficients, int shift)
    {
        for (int sample = coefficients.Length; sample < samples.Length; sample++)
        {
            long sum = 0;
            for (int back = 0; back < coefficients.Length; back++)
            {
                sum += coefficients[back] * samples[sample - 1 - back];
            }

            samples[sample] += sum >> shift;
        }
    }

    private int Field(int width) => (int)bits.Unsigned(width);

    /// <summary>Returns how the channels are paired.</summary>
    private int ReadHeader()
    {
        Expect(Field(15) == Sync);
        var (_, sizeCode, rateCode, pairing, ownDepth, _) = (Field(1), Field(4), Field(4), Field(4), Depths[Field(3)], Field(1));

        // The frame's number is coded as UTF-8 codes a character: the ones that lead its first byte count its bytes.
        int numberBytes = byte.LeadingZeroCount((byte)~Field(8));
        bits.Unsigned(8 * Math.Clamp(numberBytes - 1, 0, 6));
        Count = sizeCode switch
        {
            0 => 0,
            1 => 192,
            <= 5 => 144 << sizeCode,
            6 => Field(8) + 1,
            7 => Field(16) + 1,
            _ => 1 << sizeCode,
        };
        Rate = rateCode switch { 12 => 1000 * Field(8), 13 => Field(16), 14 => 10 * Field(16), _ => Rates.ElementAtOrDefault(rateCode) };
        bits.Unsigned(8);
        Expect(bits.HeaderCheck == 0 && Count > 0 && (ownDepth == 0 || ownDepth == depth));
        Expect(pairing < LeftSide ? pairing + 1 == channels : pairing <= MidSide && channels == 2);
        return pairing;
    }

    private void ReadSubframe(Span<long> samples, int width)
    {
        int kind = Field(7);
        long wasted = Field(1) == 1 ? bits.Unary() + 1 : 0;
        Expect(wasted < width);
        width -= (int)wasted;
        int order = kind switch { 0 => 1, 1 => samples.Length, >= 8 and <= 12 => kind - 8, >= 32 and < 64 => kind - 31, _ => int.MaxValue };
        Expect(order <= samples.Length);
        foreach (ref long sample in samples[..order])
        {
            sample = bits.Signed(width);
        }

        if (kind == 0)
        {
            samples.Fill(samples[0]);
        }
        else if (kind > 1)
        {
            var (coefficients, shift) = kind < 32 ? (FixedPredictors[order], 0) : ReadPredictor(order);
            ReadResiduals(samples, order);
            Predict(samples, coefficients, shift);
        }

        System.Numerics.Tensors.TensorPrimitives.ShiftLeft(samples, (int)wasted, samples);
    }

    private (long[] Coefficients, int Shift) ReadPredictor(int order)
    {
        var (precision, shift) = (Field(4) + 1, (int)bits.Signed(5));
        Expect(precision < 16 && shift >= 0);
        return ([.. Enumerable.Range(0, order).Select(_ => bits.Signed(precision))], shift);
    }

    /// <summary>
    /// Rice codes, in equal parts with a parameter each. The largest parameter says that a part is plain numbers instead.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadResiduals(Span<long> samples, int order)
    {
        int parameterBits = 4 + Field(2), parts = 1 << Field(4), length = samples.Length / parts;
        Expect(parameterBits <= 5 && length * parts == samples.Length && length >= order);
        for (int part = 0; part < parts; part++)
        {
            int parameter = Field(parameterBits), plainWidth = parameter == (1 << parameterBits) - 1 ? Field(5) : -1;
            foreach (ref long sample in samples[(part == 0 ? order : part * length)..((part + 1) * length)])
            {
                long folded = plainWidth < 0 ? (bits.Unary() << parameter) | bits.Unsigned(parameter) : 0;
                sample = plainWidth < 0 ? (folded >> 1) ^ -(folded & 1) : bits.Signed(plainWidth);
            }
        }
    }

    private void Unpair(int pairing)
    {
        for (int sample = 0; pairing >= LeftSide && sample < Count; sample++)
        {
            // The middle has lost its lowest bit, which is that of the side.
            long first = Samples[0][sample], second = Samples[1][sample], middle = (first << 1) | (second & 1);
            (Samples[0][sample], Samples[1][sample]) = pairing switch
            {
                LeftSide => (first, first - second),
                SideRight => (first + second, second),
                _ => ((middle + second) >> 1, (middle - second) >> 1),
            };
        }
    }
}
