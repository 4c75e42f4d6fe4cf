namespace MsHoa.Audio.Streaming;

/// <summary>Audio of a known length, of which any part can be read. One thread at a time may read it.</summary>
public abstract class AudioSource
{
    /// <summary>Describes a source.</summary>
    /// <param name="channels">From 1 to 4096.</param>
    /// <param name="sampleRate">Hertz.</param>
    /// <param name="length">Frames.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    protected AudioSource(int channels, int sampleRate, long length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        Channels = Require.InRange(channels, 1, Limits.MostChannels);
        (SampleRate, Length) = (Require.InRange(sampleRate, 1, int.MaxValue), length);
    }

    /// <summary>The samples in a frame.</summary>
    public int Channels { get; }

    /// <summary>Frames a second.</summary>
    public int SampleRate { get; }

    /// <summary>The number of frames.</summary>
    public long Length { get; }

    /// <summary>Reads interleaved frames, with full scale at ±1. Frames before the start and after the end are silent.</summary>
    /// <param name="start">The first frame; it may be negative.</param>
    /// <param name="samples">Receives a whole number of frames.</param>
    /// <exception cref="ArgumentException">The span does not hold whole frames.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN, infinite or 200 dB over full scale.</exception>
    public void Read(long start, Span<float> samples)
    {
        int frames = Frames.Count(samples.Length, Channels, nameof(samples));
        int before = (int)Math.Clamp(-start, 0, frames), end = (int)Math.Clamp(Length - start, before, frames);
        samples[..(before * Channels)].Clear();
        samples[(end * Channels)..].Clear();
        if (end > before)
        {
            ReadWithin(start + before, samples[(before * Channels)..(end * Channels)]);
        }
    }

    /// <summary>Reads the whole source into memory.</summary>
    /// <exception cref="InsufficientMemoryException">It cannot fit.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN, infinite or 200 dB over full scale.</exception>
    public AudioBuffer ReadAll()
    {
        Limits.RequireFloats($"Holding {Length} frames of {Channels} channels", (double)Length * Channels);
        float[] samples = new float[Length * Channels];
        Read(0, samples);
        return new(samples, Channels, SampleRate);
    }

    /// <summary>Whether a range of channels has one in common with some others.</summary>
    internal static bool Overlaps(Range channels, Range[] others) =>
        Array.Exists(others, other => other.Start.Value < channels.End.Value && channels.Start.Value < other.End.Value);

    /// <summary>
    /// As <see cref="Read"/>, but only some channels need be right. A source of several files then leaves the others unread.
    /// </summary>
    internal virtual void ReadChannels(long start, Span<float> samples, Range[] wanted) => Read(start, samples);

    /// <summary>Writes the whole source to a sink, in constant memory.</summary>
    internal void CopyTo(AudioSink sink, IProgress<double>? progress, CancellationToken cancellation)
    {
        const int PartFrames = 4096;
        float[] part = new float[PartFrames * Channels];
        for (long start = 0; start < Length; start += PartFrames)
        {
            cancellation.ThrowIfCancellationRequested();
            var frames = part.AsSpan(0, (int)Math.Min(PartFrames, Length - start) * Channels);
            Read(start, frames);
            sink(frames);
            progress?.Report(Math.Min(1, (double)(start + PartFrames) / Length));
        }
    }

    /// <summary>Reads interleaved frames, at least one, that all lie within the source.</summary>
    /// <param name="start">The first frame.</param>
    /// <param name="samples">Receives the frames.</param>
    protected abstract void ReadWithin(long start, Span<float> samples);
}
