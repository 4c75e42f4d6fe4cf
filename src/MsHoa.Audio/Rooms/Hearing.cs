using System.Numerics.Tensors;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rooms;

/// <summary>What one receiver hears of some sources. Its responses are interleaved frames, and late by the receiver's lead.</summary>
internal sealed class Hearing
{
    /// <summary>A response is cut into filters of this many taps, each of which is fed a later copy of its signal.</summary>
    private const int PartTaps = 8192;

    private readonly Receiver receiver;
    private readonly Reflections[] sources;

    /// <summary>For each source, those of its images; and those of the directions of late waves.</summary>
    private readonly float[][][] early;
    private readonly float[][] late;

    public Hearing(Receiver receiver, Reflections[] sources, Workers workers, IProgress<double>? progress)
    {
        (this.receiver, this.sources) = (receiver, sources);
        Image[] images = [.. sources.SelectMany(source => source.Early)];
        bool isLively = Array.Exists(sources, source => source.Late.Length > 0);
        float[][] pulses = receiver.Pulses(images, isLively ? Reflections.Directions : [], workers, progress);
        int First(int source) => sources[..source].Sum(own => own.Early.Length);
        (early, late) = ([.. sources.Select((_, source) => pulses[First(source)..First(source + 1)])], pulses[images.Length..]);
    }

    /// <summary>The response to one source: its direct sound, all that the room adds, or both.</summary>
    public float[] Response(int source, bool direct, bool reflected)
    {
        var own = sources[source];
        int LagOf(LateWave wave)
        {
            double sooner = Reflections.Directions[wave.Direction].Dot(receiver.Middle - own.Point) / receiver.SpeedOfSound;
            return Math.Max(0, (int)Math.Round((wave.Time - sooner) * receiver.SampleRate));
        }

        var images = own.Early.Zip(early[source], (image, pulse) => (Lag: receiver.LagOf(image), Gain: (float)image.Gain, Pulse: pulse));
        var waves = own.Late.Select(wave => (Lag: LagOf(wave), wave.Gain, Pulse: late[wave.Direction]));
        var arrivals = images.Take(direct ? 1 : 0).Concat(reflected ? images.Skip(1).Concat(waves) : []).ToArray();
        int lastLag = arrivals.Select(arrival => arrival.Lag).DefaultIfEmpty().Max();
        double length = Math.Floor(lastLag + receiver.PulseFrames + Infrasound.TailSeconds * receiver.SampleRate) * receiver.Channels;
        Limits.RequireFloats("A room's response", length);
        float[] response = new float[(int)length];
        foreach (var (lag, gain, pulse) in arrivals)
        {
            var part = response.AsSpan(lag * receiver.Channels, receiver.PulseFrames * receiver.Channels);
            TensorPrimitives.MultiplyAdd(pulse.AsSpan(0, part.Length), gain, part, part);
        }

        Infrasound.Remove(response, receiver.Channels, receiver.SampleRate);
        return response;
    }

    /// <summary>Interleaved frames of some signals, one for each source, through their responses and with no delay.</summary>
    public float[] Play(AudioSource signals, Func<int, float[]> responseOf, Workers workers)
    {
        var (channels, responses) = (receiver.Channels, new float[sources.Length][]);
        workers.Each(sources.Length, source => responses[source] = responseOf(source));
        int longest = (int)Math.Min(responses.Max(response => response.Length) / channels, signals.Length + receiver.Lead);
        int taps = Math.Min(PartTaps, longest), parts = (longest + taps - 1) / taps;
        var matrix = new FilterMatrix(sources.Length * parts, channels, taps);
        workers.Each(matrix.Inputs, input =>
        {
            var (source, part) = Math.DivRem(input, parts);
            var frames = responses[source].AsSpan(Math.Min(part * taps * channels, responses[source].Length));
            for (int channel = 0; channel < channels && !frames.IsEmpty; channel++)
            {
                Frames.CopyChannels(
                    frames[channel..], channels, matrix.Writable(channel, input), 1, 1, Math.Min(taps, frames.Length / channels));
            }
        });

        var copies =
            new ShiftedSource(signals, [.. Enumerable.Range(0, matrix.Inputs).Select(input => (input / parts, -taps * (input % parts)))]);
        var (heard, done) = (new float[signals.Length * channels], 0);
        void Keep(ReadOnlySpan<float> frames)
        {
            frames.CopyTo(heard.AsSpan(done));
            done += frames.Length;
        }

        BatchConvolution.Run(copies, matrix, receiver.Lead, Keep, workers, progress: null);
        return heard;
    }
}
