using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>Reads an AIFF or AIFF-C file. NAudio's reader takes neither floats nor more than its header's idea of the length.</summary>
internal static class AiffHeader
{
    private const int FirstChunk = 12, HeadBytes = 8;

    /// <summary>The offset and the block size that come before the samples.</summary>
    private const int SoundHeadBytes = 8;

    /// <summary>Into a pipe, sox declares as many frames as fit in these bytes.</summary>
    private const int SoxBytes = 0x7F00_0000;

    public static PcmFile Open(FileBytes bytes)
    {
        var tags = new AudioTags();
        (PcmLayout Layout, long Frames)? format = null;
        (long Start, long End)? sound = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && bytes.IsTag(position); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), (long)bytes.Number(position + 4, 4), position + HeadBytes);
            format ??= tag == "COMM" ? Describe(bytes, start) : null;
            sound ??= tag == "SSND" ? (start + SoundHeadBytes + (long)bytes.Number(start, 4), start + size) : null;
            (tags, position) = (tags.With(tag, bytes, start, size), start + size + size % 2);
        }

        var ((layout, frames), (dataStart, dataEnd)) = (format ?? throw bytes.Lacks("COMM"), sound ?? throw bytes.Lacks("SSND"));
        long declared = frames > 0 ? frames * layout.FrameBytes : Math.Max(0, dataEnd - dataStart);
        bool isPlaceholder = frames is uint.MaxValue or int.MaxValue || frames == SoxBytes / layout.FrameBytes
            || WavHeader.IsPlaceholder(declared);
        var run = SampleRun.Settle(bytes, layout, dataStart, declared, isPlaceholder, position => WavHeader.IsChunk(bytes, position));
        return new(bytes, layout, run, validBits: 0) { Tags = tags };
    }

    private static (PcmLayout, long) Describe(FileBytes bytes, long start)
    {
        var (channels, frames, bits) = ((long)bytes.Number(start, 2), (long)bytes.Number(start + 2, 4), (long)bytes.Number(start + 6, 2));

        // The rate is a float of 80 bits: an exponent with this bias, and a whole number of 64 bits whose first is the unit.
        const int Bias = 16383 + 63;
        double rate = Math.ScaleB(bytes.Number(start + 10, 8), (int)bytes.Number(start + 8, 2) - Bias);
        string codec = bytes.Tag(8) == "AIFC" ? bytes.Tag(start + 18) : "NONE";
        (var encoding, bits) = codec.ToUpperInvariant() switch
        {
            "NONE" or "TWOS" or "SOWT" or "RAW " => (WaveFormatEncoding.Pcm, bits),
            "IN24" or "42NI" or "42N1" => (WaveFormatEncoding.Pcm, 24),
            "IN32" or "23NI" or "23N1" => (WaveFormatEncoding.Pcm, 32),
            "FL32" => (WaveFormatEncoding.IeeeFloat, 32),
            "FL64" => (WaveFormatEncoding.IeeeFloat, 64),
            "ULAW" => (WaveFormatEncoding.MuLaw, 8),
            "ALAW" => (WaveFormatEncoding.ALaw, 8),
            _ => throw OtherFormats.Convertible(bytes, $"is an AIFF-C file of the codec '{codec.Trim()}'"),
        };
        bool isLittleEndian = codec.ToUpperInvariant() is "SOWT" or "42NI" or "42N1" or "23NI" or "23N1";
        var kind = new SampleFormat(encoding, 0, IsBigEndian: !isLittleEndian) { HasSignedBytes = codec != "raw " };
        return (PcmLayout.Checked(bytes, channels, rate, channels * ((bits + 7) / 8), bits, kind), frames);
    }
}
