using System.Buffers.Binary;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NAudio.Codecs;
using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>
/// How a file stores one sample. An integer fills its container from the top, so its own number of bits does not matter.
/// </summary>
internal readonly record struct SampleFormat(WaveFormatEncoding Encoding, int Bytes, bool IsBigEndian)
{
    /// <summary>Bytes that must follow the samples, of any value, so that each can be fetched as part of a longer word.</summary>
    public const int Slack = 16;

    /// <summary>Whether an integer of one byte has a sign. In a WAV file it counts from 128 instead.</summary>
    public bool HasSignedBytes { get; init; }

    /// <summary>The exception to that rule: 24 bits in four bytes, of which the highest is not used.</summary>
    public bool IsInLowBytes { get; init; }

    public bool IsSupported => (Encoding, Bytes)
        is (WaveFormatEncoding.Pcm, >= 1 and <= 8) or (WaveFormatEncoding.IeeeFloat, 4 or 8) or (
            WaveFormatEncoding.MuLaw or WaveFormatEncoding.ALaw, 1);

    /// <summary>Converts to floats with full scale at ±1. The bytes may be overwritten.</summary>
    public void Decode(Span<byte> bytes, Span<float> samples)
    {
        var stored = bytes[..(samples.Length * Bytes)];
        if (IsInLowBytes)
        {
            var words = MemoryMarshal.Cast<byte, uint>(stored);
            TensorPrimitives.ShiftLeft(IsBigEndian ? [] : words, 8, words);
            TensorPrimitives.ShiftRightLogical(IsBigEndian ? words : [], 8, words);
        }

        switch (Encoding, Bytes)
        {
            case (WaveFormatEncoding.IeeeFloat, 4):
                var singles = MemoryMarshal.Cast<byte, int>(stored);
                BinaryPrimitives.ReverseEndianness(IsBigEndian ? singles : [], singles);
                MemoryMarshal.Cast<int, float>(singles).CopyTo(samples);
                break;
            case (WaveFormatEncoding.IeeeFloat, _):
                var doubles = MemoryMarshal.Cast<byte, long>(stored);
                BinaryPrimitives.ReverseEndianness(IsBigEndian ? doubles : [], doubles);
                TensorPrimitives.ConvertTruncating<double, float>(MemoryMarshal.Cast<long, double>(doubles), samples);
                break;
            case (_, 1):
                DecodeBytes(stored, samples);
                break;
            default:
                int done = Bytes <= 4 ? DecodeIntegersInLanes(bytes, samples) : 0;
                DecodeIntegers(bytes[(done * Bytes)..], samples[done..]);
                break;
        }
    }

    /// <summary>The plain path, for signed integers of any width.</summary>
    internal void DecodeIntegers(ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        for (int index = 0, unused = 64 - 8 * Bytes; index < samples.Length; index++)
        {
            var word = bytes[(index * Bytes)..];
            long value = IsBigEndian ? BinaryPrimitives.ReadInt64BigEndian(word) >> unused : BinaryPrimitives.ReadInt64LittleEndian(word);
            samples[index] = (value << unused) * (-1f / long.MinValue);
        }
    }

    /// <summary>Four samples at a time, each moved to the top of a lane by one shuffle. Returns how many were done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DecodeIntegersInLanes(ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        Span<byte> places = stackalloc byte[16];
        for (int place = 0; place < places.Length; place++)
        {
            int fromTop = 3 - place % 4;
            places[place] = (byte)(place / 4 * Bytes + (IsBigEndian ? fromTop : Math.Max(0, Bytes - 1 - fromTop)));
        }

        var (order, mask) = (Vector128.Create<byte>(places), Vector128.Create(-1 << (32 - 8 * Bytes)));
        var lanes = MemoryMarshal.Cast<float, Vector128<float>>(samples);
        for (int index = 0, step = 4 * Bytes; index < lanes.Length; index++)
        {
            var integers = Vector128.ShuffleNative(Vector128.Create(bytes[(index * step)..]), order).AsInt32() & mask;
            lanes[index] = Vector128.ConvertToSingle(integers) * (-1f / int.MinValue);
        }

        return 4 * lanes.Length;
    }

    private void DecodeBytes(ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        for (int index = 0; index < samples.Length; index++)
        {
            samples[index] = Encoding switch
            {
                WaveFormatEncoding.MuLaw => MuLawDecoder.MuLawToLinearSample(bytes[index]) / 32768f,
                WaveFormatEncoding.ALaw => ALawDecoder.ALawToLinearSample(bytes[index]) / 32768f,
                _ => (HasSignedBytes ? (sbyte)bytes[index] : bytes[index] - 128) / 128f,
            };
        }
    }
}
