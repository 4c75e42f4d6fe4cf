using System.Runtime.CompilerServices;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Scenes;

/// <summary>
/// Where a stem's source is at a second, its gain then, and the metres from it at which the stem has its time and its level.
/// </summary>
internal readonly record struct Emission(Vector3D Position, double Gain, double TimedAt, double LevelAt)
{
    /// <summary>For a stem of a <see cref="Scene"/>.</summary>
    public static Emission OfScene(LocatedSource source, double seconds, double gain)
    {
        var position = source.At(seconds);
        return source.IsPlaneWave ? new(position, gain, position.Length, position.Length) : new(position, gain, TimedAt: 0, LevelAt: 1);
    }

    /// <summary>For a stem straight from the separator, which is as the nearest of some origins heard it.</summary>
    public static Emission OfSeat(Vector3D position, Vector3D[] origins)
    {
        double metres = Voice.Nearest(origins, position);
        return new(position, Gain: 1, metres, Voice.Bounded(metres));
    }
}

/// <summary>Plays one stem from its place, with the delay, gain and direction that a listener gets, in SN3D. It never allocates.</summary>
/// <param name="stem">The signal.</param>
/// <param name="emissionAt">Takes a second.</param>
/// <param name="order">The ambisonic order.</param>
/// <param name="reach">The frames ahead of the listener, and behind, that the stem can be read.</param>
internal sealed class Voice(DelayLine stem, Func<double, Emission> emissionAt, int order, (int Ahead, int Behind) reach)
{
    /// <summary>Metres: about the size of a head or a loudspeaker, within which no source is a point.</summary>
    public const double SourceRadius = 0.2;

    /// <summary>A delay that changes by more samples a sample, which is 10 m/s, is a jump. It is faded and not swept.</summary>
    private const double FastestSweep = 0.03;

    private readonly double[] harmonics = new double[SphericalHarmonics.Count(order)];
    private Instant before = new(SphericalHarmonics.Count(order)), after = new(SphericalHarmonics.Count(order));

    public DelayLine Stem => stem;

    public (int Ahead, int Behind) Reach => reach;

    /// <summary>Metres to a source, which level off smoothly at its radius. From twice that they are right to 0.05 %.</summary>
    public static double Bounded(double metres) => Math.Pow(Math.Pow(metres, 8) + Math.Pow(SourceRadius, 8), 1 / 8.0);

    /// <summary>Metres to the nearest of some points.</summary>
    public static double Nearest(Vector3D[] points, Vector3D position)
    {
        double least = double.MaxValue;
        foreach (var point in points)
        {
            least = Math.Min(least, (point - position).Length);
        }

        return least;
    }

    /// <summary>What a listener hears at a second left the source earlier, from where it was then.</summary>
    public static Emission Heard(Func<double, Emission> emissionAt, Vector3D listener, double seconds, double speedOfSound)
    {
        // Each try gains the ratio of the source's speed to that of sound.
        var then = emissionAt(seconds);
        for (int tries = 0; tries < 2; tries++)
        {
            then = emissionAt(seconds - ((then.Position - listener).Length - then.TimedAt) / speedOfSound);
        }

        return then;
    }

    /// <summary>Sets what is to be reached by the end of the next frames, at which second the listener is at a position.</summary>
    public void MoveTo(Vector3D listener, double seconds, double speedOfSound, int sampleRate)
    {
        var then = Heard(emissionAt, listener, seconds, speedOfSound);
        var way = then.Position - listener;
        (before, after) = (after, before);
        after.Lead = Math.Clamp((then.TimedAt - way.Length) / speedOfSound * sampleRate, -reach.Behind, reach.Ahead);

        // Towards the middle of a source its direction fades, since it would flip there.
        double gain = then.Gain * then.LevelAt / Bounded(way.Length), sharpness = way.Length / Bounded(way.Length);
        SphericalHarmonics.EvaluateReal(order, way.DirectionOrUp(), harmonics);
        for (int degree = 0; degree <= order; degree++, gain *= sharpness)
        {
            double scale = gain * Math.Sqrt(4 * Math.PI) * Ambisonics.FromN3d(degree * degree, AmbisonicNormalization.Sn3d);
            for (int channel = degree * degree; channel < (degree + 1) * (degree + 1); channel++)
            {
                after.Gains[channel] = (float)(scale * harmonics[channel]);
            }
        }
    }

    /// <summary>Adds the source to the frames from an index on, while the listener goes from the last place to the newest.</summary>
    public void AddTo(Span<float> frames, long start)
    {
        if (before.Gains[0] == 0 && after.Gains[0] == 0)
        {
            return;
        }

        if (Math.Abs(after.Lead - before.Lead) <= FastestSweep * frames.Length / harmonics.Length)
        {
            Add(frames, start, (before.Lead, after.Lead), (1, 1));
        }
        else
        {
            Add(frames, start, (before.Lead, before.Lead), (1, 0));
            Add(frames, start, (after.Lead, after.Lead), (0, 1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Span<float> frames, long start, (double First, double Last) lead, (float Before, float After) weights)
    {
        float[] early = before.Gains, late = after.Gains;
        Span<float> samples = stackalloc float[frames.Length / early.Length];
        stem.Read(start, lead, samples);
        float step = 1f / samples.Length;
        for (int frame = 0; frame < samples.Length; frame++)
        {
            float fading = samples[frame] * weights.Before * (1 - frame * step), rising = samples[frame] * weights.After * frame * step;
            var output = frames.Slice(frame * early.Length, early.Length);
            Frames.AddScaled(early, fading, output);
            Frames.AddScaled(late, rising, output);
        }
    }

    /// <summary>How the listener hears the source at one instant.</summary>
    private sealed class Instant(int channels)
    {
        public float[] Gains { get; } = new float[channels];

        /// <summary>The frames by which that is sooner than the stem has it.</summary>
        public double Lead { get; set; }
    }
}
