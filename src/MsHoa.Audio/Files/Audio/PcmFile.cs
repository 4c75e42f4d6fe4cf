using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>What a header says of the samples.</summary>
internal readonly record struct PcmLayout(int Channels, int SampleRate, SampleFormat Format)
{
    public int FrameBytes => Channels * Format.Bytes;

    /// <summary>
    /// A layout from the numbers in a header, if they can be right. An integer may be in a container under twice its width.
    /// </summary>
    public static PcmLayout Checked(FileBytes bytes, long channels, double rate, long frameBytes, long bits, SampleFormat kind)
    {
        if (channels == 0 || rate is not (>= 1 and <= int.MaxValue))
        {
            throw bytes.Invalid($"is damaged: its format gives {channels} channels at {rate} Hz.");
        }

        if (channels > Limits.MostChannels)
        {
            throw bytes.Invalid($"has {channels} channels, and the limit is {Limits.MostChannels}.");
        }

        long room = 8 * (frameBytes / channels);
        bool fits = kind.Encoding == WaveFormatEncoding.IeeeFloat ? bits == room : bits > 0 && bits <= room && room < 2 * Math.Max(bits, 8);
        if (kind.Encoding is WaveFormatEncoding.Pcm or WaveFormatEncoding.IeeeFloat && (!fits || frameBytes % channels != 0))
        {
            throw bytes.Invalid($"is damaged: it has frames of {frameBytes} bytes for {channels} channels of {bits} bits.");
        }

        var format = kind with { Bytes = (int)Math.Min(frameBytes / channels, short.MaxValue) };
        return format.IsSupported
            ? new((int)channels, (int)Math.Round(rate), format)
            : throw OtherFormats.Convertible(bytes, $"holds {bits}-bit samples in the format '{kind.Encoding}'");
    }

    public string Duration(long bytes) => FormattableString.Invariant($"{(double)(bytes / FrameBytes) / SampleRate:0.###} s");
}

/// <summary>A file whose samples lie uncompressed in one run.</summary>
internal sealed class PcmFile : AudioFile
{
    /// <summary>Bytes that are read at a time: few enough to be converted while they are in the cache.</summary>
    private const int PartBytes = 1 << 18;

    private readonly SampleFormat format;
    private readonly long dataStart;

    /// <summary>With as much of a run as the file holds, and a warning if that is not all of it.</summary>
    public PcmFile(FileBytes bytes, PcmLayout layout, SampleRun run, long validBits)
        : base(bytes, layout.Channels, layout.SampleRate, BytesOf(run, bytes) / layout.FrameBytes)
    {
        long present = Length * layout.FrameBytes;
        (dataStart, format) = (run.Start, LowBytes.Settle(bytes, layout.Format, validBits, run.Start, present));
        Warning = run.Size is { } size && size > BytesOf(run, bytes)
            ? $"{Path} is cut off: it holds {layout.Duration(present)} of the {layout.Duration(size)} in its header."
            : run.Warning;
    }

    protected override void ReadWithin(long start, Span<float> samples)
    {
        using var scratch = new Dense.Scratch<byte>(PartBytes, 1);
        Bytes.Stream.Position = dataStart + start * Channels * format.Bytes;
        for (int done = 0, count; done < samples.Length; done += count)
        {
            count = Math.Min((PartBytes - SampleFormat.Slack) / format.Bytes, samples.Length - done);
            var stored = scratch.Matrix.Data.AsSpan(0, count * format.Bytes);
            if (Bytes.Stream.ReadAtLeast(stored, stored.Length, throwOnEndOfStream: false) < stored.Length)
            {
                throw new IOException($"{Path} became shorter while it was being read.");
            }

            format.Decode(scratch.Matrix.Data, samples.Slice(done, count));
        }
    }

    private static long BytesOf(SampleRun run, FileBytes bytes) => Math.Clamp(bytes.Length - run.Start, 0, run.Size ?? long.MaxValue);
}
