using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>
/// A recording with each sphere read by its own clock, and with inverted capsules turned back. It reads from the original.
/// </summary>
internal sealed class MendedTake : AudioSource
{
    /// <summary>Frames are mended this many at a time, while they are in the cache.</summary>
    private const int PartFrames = 2048;

    private static readonly Lazy<Resampler> Between = new(() => new(step: 1));

    private readonly AudioSource source;
    private readonly (Clock Clock, Range[] Channels)[] recorders;
    private readonly int[] inverted;
    private float[] scratch = [];

    /// <summary>With a clock for each sphere, and the channels that are inverted.</summary>
    public MendedTake(AudioSource source, RecordingRig rig, Clock[] clocks, int[] inverted, long length)
        : base(source.Channels, source.SampleRate, length)
    {
        (this.source, this.inverted) = (source, inverted);
        recorders =
            [.. clocks.Index().GroupBy(own => own.Item, own => rig.ChannelsOf(own.Index), (clock, ranges) => (clock, ranges.ToArray()))];
    }

    internal override void ReadChannels(long start, Span<float> samples, Range[] wanted)
    {
        for (int done = 0, frames = samples.Length / Channels; done < frames; done += PartFrames)
        {
            var part = samples.Slice(done * Channels, Math.Min(PartFrames, frames - done) * Channels);
            part.Clear();
            foreach (var (clock, channels) in recorders.Where(recorder => recorder.Channels.Any(own => Overlaps(own, wanted))))
            {
                ReadRecorder(clock, channels, start + done, part);
            }

            foreach (int channel in inverted)
            {
                for (int index = channel; index < part.Length; index += Channels)
                {
                    part[index] = -part[index];
                }
            }
        }
    }

    protected override void ReadWithin(long start, Span<float> samples) => ReadChannels(start, samples, [0..Channels]);

    private void ReadRecorder(Clock clock, Range[] channels, long start, Span<float> samples)
    {
        foreach (var pace in clock.Paces)
        {
            long first = Math.Max(start, pace.Start), end = Math.Min(start + samples.Length / Channels, pace.End);
            if (first < end)
            {
                var own = samples[((int)(first - start) * Channels)..((int)(end - start) * Channels)];
                if (pace.IsWhole)
                {
                    Copy(first + (long)pace.Lag, channels, own);
                }
                else
                {
                    Resample(pace, first, channels, own);
                }
            }
        }
    }

    private void Copy(long position, Range[] channels, Span<float> samples)
    {
        var input = Frames.Reserve(ref scratch, samples.Length);
        source.ReadChannels(position, input, channels);
        foreach (var (first, count) in channels.Select(range => range.GetOffsetAndLength(Channels)).Where(range => range.Length > 0))
        {
            Frames.CopyChannels(input[first..], Channels, samples[first..], Channels, count, samples.Length / Channels);
        }
    }

    private void Resample(Pace pace, long start, Range[] channels, Span<float> samples)
    {
        var (resampler, frames) = (Between.Value, samples.Length / Channels);
        long first = resampler.FirstNeeded(pace.PositionOf(start));
        long end = resampler.FirstNeeded(pace.PositionOf(start + frames - 1)) + resampler.Taps;
        var input = Frames.Reserve(ref scratch, (int)(end - first) * Channels);
        source.ReadChannels(first, input, channels);
        foreach (var (channel, count) in channels.Select(range => range.GetOffsetAndLength(Channels)))
        {
            for (int frame = 0; frame < frames; frame++)
            {
                double position = pace.PositionOf(start + frame);
                int skipped = (int)(resampler.FirstNeeded(position) - first);
                resampler.Read(
                    input[(skipped * Channels + channel)..], Channels, position, samples.Slice(frame * Channels + channel, count));
            }
        }
    }
}
