namespace MsHoa.Audio.Files;

/// <summary>A FLAC file. It is decoded once when it is opened, which finds where each frame is, its true length, and any damage.</summary>
internal sealed class FlacFile : AudioFile
{
    /// <summary>Where the rate, channels, depth and length lie in the first block, which follows "fLaC" and a head of four bytes.</summary>
    private const int DescriptionAt = 18;

    /// <summary>Where it gives the least samples in a frame.</summary>
    private const int LeastFrameAt = 8;

    /// <summary>No frame is longer than this, so more bytes after a bad one mean damage and not a file that was cut off.</summary>
    private const int MostFrameBytes = 3 << 20;

    private readonly FlacFrame frame;
    private readonly List<long> positions, firstSamples;
    private readonly float scale;
    private int decoded = -1;

    private FlacFile(FileBytes bytes, FlacFrame frame, int sampleRate, int depth, List<long> positions, List<long> firstSamples)
        : base(bytes, frame.Samples.Length, sampleRate, firstSamples[^1]) =>
        (this.frame, this.positions, this.firstSamples, scale) = (frame, positions, firstSamples, MathF.ScaleB(1, 1 - depth));

    public static FlacFile Open(FileBytes bytes, long start)
    {
        ulong description = bytes.Number(start + DescriptionAt, 8);
        var (rate, channels, depth) = ((int)(description >> 44), (int)((description >> 41) & 7) + 1, (int)((description >> 36) & 31) + 1);
        long declared = (long)(description & ((1UL << 36) - 1));
        if ((bytes.Number(start + 4, 1) & 0x7F) != 0 || rate == 0 || depth < 4)
        {
            throw bytes.Invalid($"is damaged: its format gives {channels} channels of {depth} bits at {rate} Hz.");
        }

        var (frame, tags) = (new FlacFrame(bytes.Stream, channels, depth), new AudioTags());
        List<long> positions = [AfterBlocks(bytes, start + 4, ref tags)], firstSamples = [0];
        double Seconds() => (double)firstSamples[^1] / rate;
        while (frame.TryRead(positions[^1]))
        {
            if (frame.Rate != 0 && frame.Rate != rate)
            {
                throw bytes.Invalid(
                    $"changes its sample rate from {rate} to {frame.Rate} Hz at {Seconds():0.###} s. Save each part by itself.");
            }

            positions.Add(frame.End);
            firstSamples.Add(firstSamples[^1] + frame.Count);
        }

        bool isLastShort = firstSamples is [.., var before, var end] && end - before < (long)bytes.Number(start + LeastFrameAt, 2);
        bool isShort = (declared == 0 || firstSamples[^1] < declared)
            && !IsWhole(bytes, positions[^1], declared * channels * depth / 8, isLastShort);
        return isShort && HasFrameAfter(bytes, frame, positions[^1])
            ? throw bytes.Invalid($"is damaged at {Seconds():0.###} s.")
            : new(bytes, frame, rate, depth, positions, firstSamples)
            {
                Tags = tags,
                Warning = isShort ? FormattableString.Invariant($"{bytes.Path} is cut off or damaged after {Seconds():0.###} s.") : null,
            };
    }

    protected override void ReadWithin(long start, Span<float> samples)
    {
        for (int done = 0, count; done < samples.Length / Channels; done += count)
        {
            int index = firstSamples.BinarySearch(start + done) is var found && found >= 0 ? found : ~found - 1;
            if (index != decoded)
            {
                decoded = -1;
                decoded = frame.TryRead(positions[index]) ? index : throw new IOException($"{Path} changed while it was being read.");
            }

            int skipped = (int)(start + done - firstSamples[index]);
            count = Math.Min(frame.Count - skipped, samples.Length / Channels - done);
            foreach (var (channel, own) in frame.Samples.Index())
            {
                for (int sample = 0; sample < count; sample++)
                {
                    samples[(done + sample) * Channels + channel] = scale * own[skipped + sample];
                }
            }
        }
    }

    /// <summary>
    /// Skips the blocks before the first frame. The comments, and a WAV file's chunks that an encoder kept, give the tags.
    /// </summary>
    private static long AfterBlocks(FileBytes bytes, long position, ref AudioTags tags)
    {
        const int LastFlag = 0x80, Application = 2, Comments = 4;
        for (int blocks = 0; blocks < FileBytes.MostChunks && position < bytes.Length; blocks++)
        {
            var (kind, size) = ((int)bytes.Number(position, 1), (long)bytes.Number(position + 1, 3));
            if ((kind & ~LastFlag) == Application && bytes.Tag(position + 4) == "riff" && size >= 12)
            {
                tags = tags.With(bytes.Tag(position + 8), bytes, position + 16, size - 12);
            }
            else if ((kind & ~LastFlag) == Comments && tags.Broadcast is null)
            {
                tags = tags with { Broadcast = FlacComments.Broadcast(bytes with { IsBigEndian = false }, position + 4, size) };
            }

            position += 4 + size;
            if (kind >= LastFlag)
            {
                return position;
            }
        }

        throw bytes.Invalid($"is damaged or cut off: it has no audio after its header.");
    }

    /// <summary>
    /// Whether the frames end as a whole stream does. A program that writes to a pipe declares no length, or that of its own input, which
    /// may be a placeholder. But only the last frame of a stream may be shorter than its least.
    /// </summary>
    private static bool IsWhole(FileBytes bytes, long position, long declaredBytes, bool isLastShort) =>
        (position >= bytes.Length || bytes.Tag(position).StartsWith("TAG", StringComparison.Ordinal))
        && (declaredBytes == 0 || isLastShort || WavHeader.IsPlaceholder(declaredBytes));

    private static bool HasFrameAfter(FileBytes bytes, FlacFrame frame, long position)
    {
        long left = bytes.Length - position;
        return left > MostFrameBytes || bytes.Read(position, (int)Math.Max(0, left)).Index().Skip(1)
            .Any(one => one.Item == 0xFF && frame.TryRead(position + one.Index));
    }
}
