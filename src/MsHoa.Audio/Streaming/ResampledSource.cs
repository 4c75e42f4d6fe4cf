namespace MsHoa.Audio.Streaming;

/// <summary>A source at another sample rate, with no delay.</summary>
internal sealed class ResampledSource(AudioSource source, int sampleRate)
    : AudioSource(source.Channels, sampleRate, (long)Math.Round((double)source.Length * sampleRate / source.SampleRate))
{
    private readonly Resampler resampler = new((double)source.SampleRate / sampleRate);
    private float[] scratch = [];

    protected override void ReadWithin(long start, Span<float> samples)
    {
        double Position(int frame) => (double)(start + frame) * source.SampleRate / SampleRate;
        int frames = samples.Length / Channels;
        long first = resampler.FirstNeeded(Position(0));
        var input = Frames.Reserve(ref scratch, (int)(resampler.FirstNeeded(Position(frames - 1)) + resampler.Taps - first) * Channels);
        source.Read(first, input);
        for (int frame = 0; frame < frames; frame++)
        {
            int skipped = (int)(resampler.FirstNeeded(Position(frame)) - first);
            resampler.Read(input[(skipped * Channels)..], Channels, Position(frame), samples.Slice(frame * Channels, Channels));
        }
    }
}
