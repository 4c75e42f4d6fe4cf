using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>Reads an AIFF or AIFF-C file. NAudio's reader takes neither floats nor more than its header's idea of the length.</summary>
internal static class AiffHeader
{
    private const int FirstChunk = 12, HeadBytes = 8;

    /// <summary>The offset and the block size that come before the samples.</summary>
    private const int SoundHeadBytes = 8;

    public static PcmFile Open(FileBytes bytes)
    {
        var tags = new AudioTags();
        (PcmLayout Layout, long Frames)? format = null;
        long? dataStart = null;
        for (long position = FirstChunk, chunks = 0; chunks < FileBytes.MostChunks && bytes.IsTag(position); chunks++)
        {
            var (tag, size, start) = (bytes.Tag(position), (long)bytes.Number(position + 4, 4), position + HeadBytes);
            format ??= tag == "COMM" ? Describe(bytes, start) : null;
            dataStart ??= tag == "SSND" ? start + SoundHeadBytes + (long)bytes.Number(start, 4) : null;
            (tags, position) = (tags.With(tag, bytes, start, size), start + size + size % 2);
        }

        // A program that writes to a pipe leaves the count of frames at zero.
        var (layout, frames) = format ?? throw bytes.Lacks("COMM");
        long? declared = frames == 0 ? null : frames * layout.FrameBytes;
        return new(bytes, layout, dataStart ?? throw bytes.Lacks("SSND"), declared, validBits: 0) { Tags = tags };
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
            "IN24" or "42NI" => (WaveFormatEncoding.Pcm, 24),
            "IN32" or "23NI" => (WaveFormatEncoding.Pcm, 32),
            "FL32" => (WaveFormatEncoding.IeeeFloat, 32),
            "FL64" => (WaveFormatEncoding.IeeeFloat, 64),
            "ULAW" => (WaveFormatEncoding.MuLaw, 8),
            "ALAW" => (WaveFormatEncoding.ALaw, 8),
            _ => throw OtherFormats.Convertible(bytes, $"is an AIFF-C file of the codec '{codec.Trim()}'"),
        };
        var kind =
            new SampleFormat(encoding, 0, IsBigEndian: codec is not ("sowt" or "42ni" or "23ni")) { HasSignedBytes = codec != "raw " };
        return (PcmLayout.Checked(bytes, channels, rate, channels * ((bits + 7) / 8), bits, kind), frames);
    }
}
