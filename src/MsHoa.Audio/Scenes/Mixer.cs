using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>The latest frames of a bed, with the points at which it is at home and its gain.</summary>
internal sealed record Bed(FrameRing Frames, Vector3D[] Centres, double Gain = 1);

/// <summary>
/// Mixes stems and beds for a listener in SN3D, a tick at a time from one frame on. Beds are unrelated to each other, so the two nearest
/// are faded by position at constant power. One thread may fill its stems and beds while another mixes, and mixing never allocates.
/// </summary>
internal sealed class Mixer(Voice[] voices, Bed[] beds, double speedOfSound, int sampleRate, long start = 0)
{
    /// <summary>A bed is silent when it is this many metres farther than the nearest.</summary>
    public const double FadeWidth = 0.6;

    /// <summary>The seconds in which a bed fades in or out, at the fastest.</summary>
    private const double FadeSeconds = 0.03;

    private readonly double[] distances = new double[beds.Length], levels = new double[beds.Length], gains = new double[beds.Length];
    private long position = start, filled = long.MaxValue;
    private bool hasStarted;

    public Voice[] Voices => voices;

    public Bed[] Beds => beds;

    /// <summary>The next frame to be mixed.</summary>
    public long Position => Volatile.Read(ref position);

    /// <summary>The first frame that cannot be mixed yet.</summary>
    public long Filled
    {
        get => Volatile.Read(ref filled);
        set => Volatile.Write(ref filled, value);
    }

    /// <summary>
    /// Fills some frames, by the end of which the listener is at a position. At the very start the listener is at the other.
    /// </summary>
    public void Mix(Span<float> frames, int channels, Vector3D first, Vector3D listener)
    {
        int count = frames.Length / channels;
        if (!hasStarted)
        {
            MoveTo(first, position, fadeStep: 1);
            SetGains();
            hasStarted = true;
        }

        MoveTo(listener, position + count, count / (FadeSeconds * sampleRate));
        frames.Clear();
        double norm = TensorPrimitives.Norm<double>(levels);
        for (int bed = 0; bed < beds.Length; bed++)
        {
            double slope = (beds[bed].Gain * levels[bed] / norm - gains[bed]) / count;
            for (int done = 0, width = beds[bed].Frames.Channels; done < count;)
            {
                var run = beds[bed].Frames.Run(position + done, count - done);
                Frames.AddRamped(run, width, frames[(done * channels)..], channels, gains[bed] + done * slope, slope);
                done += run.Length / width;
            }
        }

        SetGains();
        foreach (var voice in voices)
        {
            voice.AddTo(frames, position);
        }

        Volatile.Write(ref position, position + count);
    }

    /// <summary>Marks the beds that a listener on a path can hear in some frames, or is still fading out of.</summary>
    public void MarkHeard(ListenerPath path, long first, int frames, Span<bool> isHeard)
    {
        Span<double> metres = stackalloc double[beds.Length];
        int tick = ScenePlayer.Tick(sampleRate);
        long fadeStart = first - (long)(FadeSeconds * sampleRate) - 2 * tick;
        isHeard.Clear();
        for (long frame = Math.Max(0, fadeStart) / tick * tick; frame <= first + frames + tick; frame += tick)
        {
            var listener = path.At((double)frame / sampleRate).Position;
            for (int bed = 0; bed < beds.Length; bed++)
            {
                metres[bed] = Voice.Nearest(beds[bed].Centres, listener);
            }

            for (int bed = 0; bed < beds.Length; bed++)
            {
                isHeard[bed] |= metres[bed] - TensorPrimitives.Min<double>(metres) < FadeWidth;
            }
        }
    }

    private void SetGains()
    {
        double norm = TensorPrimitives.Norm<double>(levels);
        for (int bed = 0; bed < beds.Length; bed++)
        {
            gains[bed] = beds[bed].Gain * levels[bed] / norm;
        }
    }

    private void MoveTo(Vector3D listener, long frame, double fadeStep)
    {
        foreach (var voice in voices)
        {
            voice.MoveTo(listener, (double)frame / sampleRate, speedOfSound, sampleRate);
        }

        int nearest = 0, second = -1;
        for (int bed = 0; bed < beds.Length; bed++)
        {
            distances[bed] = Voice.Nearest(beds[bed].Centres, listener);
            (nearest, second) = distances[bed] < distances[nearest] ? (bed, nearest)
                : bed > 0 && (second < 0 || distances[bed] < distances[second]) ? (nearest, bed)
                : (nearest, second);
        }

        for (int bed = 0; bed < beds.Length; bed++)
        {
            double wanted = bed == nearest || bed == second ? FirGrid.Falling((distances[bed] - distances[nearest]) / FadeWidth) : 0;
            levels[bed] = Math.Clamp(wanted, levels[bed] - fadeStep, levels[bed] + fadeStep);
        }
    }
}
