namespace MsHoa.Audio.Streaming;

/// <summary>The latest frames of a stream, by their indices in it. One thread may write some while another reads others.</summary>
internal sealed class FrameRing(int channels, int sampleRate, int keptFrames, long length = long.MaxValue / 2)
    : AudioSource(channels, sampleRate, length)
{
    private readonly float[] ring = new float[keptFrames * channels];

    /// <summary>The storage of some frames, or of as many of them as lie before the ring wraps.</summary>
    public Span<float> Run(long start, int frames)
    {
        int first = (int)((start % keptFrames + keptFrames) % keptFrames);
        return ring.AsSpan(first * Channels, Math.Min(frames, keptFrames - first) * Channels);
    }

    public void Write(long start, ReadOnlySpan<float> samples)
    {
        var run = Run(start, samples.Length / Channels);
        samples[..run.Length].CopyTo(run);
        samples[run.Length..].CopyTo(ring);
    }

    protected override void ReadWithin(long start, Span<float> samples)
    {
        var run = Run(start, samples.Length / Channels);
        run.CopyTo(samples);
        ring.AsSpan(0, samples.Length - run.Length).CopyTo(samples[run.Length..]);
    }
}
