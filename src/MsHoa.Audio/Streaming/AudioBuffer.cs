namespace MsHoa.Audio.Streaming;

/// <summary>Audio in memory.</summary>
public sealed class AudioBuffer : AudioSource
{
    /// <summary>Wraps interleaved frames without copying them.</summary>
    /// <param name="samples">A whole number of frames.</param>
    /// <param name="channels">From 1 to 4096.</param>
    /// <param name="sampleRate">Hertz.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or a sample is NaN, infinite or over 1e10.</exception>
    public AudioBuffer(ReadOnlyMemory<float> samples, int channels, int sampleRate)
        : base(channels, sampleRate, Frames.Count(samples.Length, Require.InRange(channels, 1, Limits.MostChannels), nameof(samples)))
    {
        Frames.RequireSound(samples.Span, channels, nameof(samples));
        Samples = samples;
    }

    /// <summary>The interleaved frames.</summary>
    public ReadOnlyMemory<float> Samples { get; }

    /// <summary>A copy of one channel, counted from 0.</summary>
    /// <exception cref="ArgumentException">There is no such channel.</exception>
    public float[] Channel(int channel)
    {
        Require.InRange(channel, 0, Channels - 1);
        float[] signal = new float[Length];
        Frames.CopyChannels(Samples.Span[Math.Min(channel, Samples.Length)..], Channels, signal, 1, count: 1, signal.Length);
        return signal;
    }

    /// <summary>Collects what a job writes.</summary>
    /// <param name="channels">The channels that the job writes.</param>
    /// <param name="sampleRate">Their rate in hertz.</param>
    /// <param name="job">Writes interleaved frames to the sink that it is given.</param>
    /// <exception cref="ArgumentException">The job did not write whole frames.</exception>
    public static AudioBuffer Collect(int channels, int sampleRate, Action<AudioSink> job)
    {
        ArgumentNullException.ThrowIfNull(job);
        var samples = new System.Buffers.ArrayBufferWriter<float>();
        job(frames => System.Buffers.BuffersExtensions.Write(samples, frames));
        return new(samples.WrittenMemory, channels, sampleRate);
    }

    /// <inheritdoc/>
    protected override void ReadWithin(long start, Span<float> samples) =>
        Samples.Span.Slice((int)start * Channels, samples.Length).CopyTo(samples);
}
