using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Sources;

namespace MsHoa.Audio.Tests.Checking;

/// <summary>A faultless take of three em32, and the ways in which recorders spoil one. None of this uses the code under test.</summary>
internal static class Location
{
    public const int Rate = Room.Rate, Capsules = 32, Length = 5 * Rate;

    /// <summary>The frames that there are before the take and after it, for recorders that ran longer.</summary>
    private const int Margin = Rate;

    private static readonly Lazy<AudioBuffer> Whole = new(() => new Room(Trio) { Wall = Stage.Wall, Noise = 0.003 }
        .Record(Stage.Places.Select((place, index) => (place, Room.Talk(10 + index, (Length + 2.0 * Margin) / Rate)))));

    public static RecordingRig Trio { get; } = Stage.Rig("wide");

    public static AudioBuffer Clean => Take((_, channel) => Cut(channel));

    /// <summary>The take in which each channel is what a function makes of its number and its longer signal.</summary>
    public static AudioBuffer Take(Func<int, float[], float[]> change) =>
        Interleaved([.. Enumerable.Range(0, Trio.Channels).Select(channel => change(channel, Whole.Value.Channel(channel)))], Rate);

    /// <summary>The take with a fault of one sphere's recorder.</summary>
    public static AudioBuffer TakeWith(int sphere, Func<float[], float[]> fault) =>
        Take((channel, signal) => channel / Capsules == sphere ? fault(signal) : Cut(signal));

    public static RecordingRig RigWith(int sphere, Func<RigSphere, RigSphere> change) =>
        new(Trio.Spheres.Select((own, index) => index == sphere ? change(own) : own));

    /// <summary>What a recorder has of a longer signal, if it started some frames early.</summary>
    public static float[] Cut(float[] signal, int early = 0) => signal[(Margin - early)..][..Length];

    public static float[] Dropped(float[] signal, int at, int count) =>
        Cut([.. signal[..(Margin + at)], .. signal[(Margin + at + count)..]]);

    /// <summary>A signal as a clock that is fast samples it, by a sinc under a Hann window.</summary>
    public static float[] Drifted(float[] signal, double ppm)
    {
        const int Reach = 12, Fractions = 512;
        static double Kernel(double lag) => MathNet.Numerics.Trig.Sinc(lag) * Math.Pow(double.CosPi(lag / (2 * Reach)), 2);
        float[] kernels = [.. from part in Enumerable.Range(0, Fractions)
                              from tap in Enumerable.Range(-Reach, 2 * Reach + 1)
                              select (float)Kernel((part + 0.5) / Fractions - tap)];
        float[] padded =
            [.. new float[Reach], .. signal, .. new float[Reach + 1 + signal.Length / 1000]], drifted = new float[signal.Length];
        for (int frame = 0; frame < drifted.Length; frame++)
        {
            double time = frame / (1 + 1e-6 * ppm);
            var kernel = kernels.AsSpan((int)(time % 1 * Fractions) * (2 * Reach + 1), 2 * Reach + 1);
            drifted[frame] = System.Numerics.Tensors.TensorPrimitives.Dot<float>(kernel, padded.AsSpan((int)time, kernel.Length));
        }

        return drifted;
    }

    public static AudioBuffer Interleaved(float[][] channels, int rate)
    {
        float[] samples = new float[channels.Length * channels[0].Length];
        for (int index = 0; index < samples.Length; index++)
        {
            samples[index] = channels[index % channels.Length][index / channels.Length];
        }

        return new(samples, channels.Length, rate);
    }

    /// <summary>The frames, up to 40, by which a signal is later than another through some frames, to a tenth.</summary>
    public static double Lag(float[] signal, float[] reference, int start, int count)
    {
        double Match(int lag) =>
            System.Numerics.Tensors.TensorPrimitives.Dot<float>(signal.AsSpan(start + lag, count), reference.AsSpan(start, count));
        int best = Enumerable.Range(-40, 81).MaxBy(Match);
        return best + (Match(best + 1) - Match(best - 1)) / (2 * (2 * Match(best) - Match(best + 1) - Match(best - 1)));
    }
}
