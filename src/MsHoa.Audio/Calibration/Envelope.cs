using MathNet.Numerics.Statistics;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Calibration;

/// <summary>The direct sound of one event at one sphere, in frames: where it sets in, and how long it stays free of reflections.</summary>
internal readonly record struct Onset(long Frame, int ClearFrames);

/// <summary>The level at one sphere in steps of an eighth of a millisecond, and the events in it.</summary>
internal sealed class Envelope
{
    /// <summary>As ratios of power: an event stands this far over the floor and over what came just before, and near the loudest.</summary>
    private const float OverFloor = 60, OverPast = 10, UnderLoudest = 1e-4f;

    /// <summary>The parts of an event's peak at which it has set in, and at which something later is a reflection.</summary>
    private const float OnsetLevel = 0.1f, ReflectionLevel = 0.004f;

    private const int StepsPerMillisecond = 8;

    private readonly float[] levels;
    private readonly int step;

    private Envelope(float[] levels, int step) => (this.levels, this.step) = (levels, step);

    /// <summary>The envelopes of some spheres. Each is a median over capsules, so that a few bad ones do not matter.</summary>
    public static Envelope[] Of(AudioSource recording, RecordingRig rig, int[] spheres, CancellationToken cancellation)
    {
        const int StepsPerPart = 512;
        int step = Math.Max(1, (int)Math.Round(recording.SampleRate / 1000.0 / StepsPerMillisecond)), width = recording.Channels;
        int[][] channels = Array.ConvertAll(spheres, rig.EnabledChannelsOf);
        float[][] levels = Array.ConvertAll(spheres, _ => new float[recording.Length / step]);
        float[] part = new float[(StepsPerPart + 1) * step * width], energy = new float[width], sorted = new float[width];
        for (int index = 0; index < levels[0].Length; index++)
        {
            if (index % StepsPerPart == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                recording.Read((long)index * step, part);
            }

            // The difference over a step takes out any offset and rumble, and stresses the band that the fit uses.
            Array.Clear(energy);
            for (int sample = index % StepsPerPart * step * width, end = sample + step * width; sample < end; sample += width)
            {
                for (int channel = 0; channel < width; channel++)
                {
                    float change = part[sample + step * width + channel] - part[sample + channel];
                    energy[channel] += change * change;
                }
            }

            for (int sphere = 0; sphere < spheres.Length; sphere++)
            {
                var own = sorted.AsSpan(0, channels[sphere].Length);
                for (int capsule = 0; capsule < own.Length; capsule++)
                {
                    own[capsule] = energy[channels[sphere][capsule]];
                }

                own.Sort();
                levels[sphere][index] = own[own.Length / 2];
            }
        }

        return Array.ConvertAll(levels, own => new Envelope(own, step));
    }

    public bool IsSilent => !levels.AsSpan().ContainsAnyExcept(0f);

    /// <summary>The sudden sounds, each at least 30 ms after the one before.</summary>
    public List<Onset> Onsets()
    {
        // Digital silence, such as pads a shorter file, says nothing of the noise, unless there is no noise at all.
        float[] heard = Array.FindAll(levels, level => level > 0);
        float floor = heard.Length > 0.2 * levels.Length ? heard.Percentile(25) : 0;
        float least = Math.Max(OverFloor * floor, UnderLoudest * Loudest(0, 1e9));
        List<Onset> onsets = [];
        for (int index = 2 * StepsPerMillisecond; index < levels.Length - 5 * StepsPerMillisecond; index++)
        {
            if (levels[index] > least && Loudest(index, 2.5) is var peak && levels[index] >= OnsetLevel * peak
                && peak > OverPast * Loudest(index - 12 * StepsPerMillisecond, 10.5) && peak >= OnsetLevel * Loudest(index, 10))
            {
                int clear = 5 * StepsPerMillisecond / 2;
                while (clear < 20 * StepsPerMillisecond && index + clear < levels.Length
                    && levels[index + clear] < Math.Max(ReflectionLevel * peak, 8 * floor))
                {
                    clear++;
                }

                onsets.Add(new((long)(index + 1) * step, clear * step));
                index += 30 * StepsPerMillisecond;
            }
        }

        return onsets;
    }

    private float Loudest(int first, double milliseconds)
    {
        int start = Math.Max(0, first), end = (int)Math.Min(levels.Length, first + milliseconds * StepsPerMillisecond);
        return end > start ? System.Numerics.Tensors.TensorPrimitives.Max<float>(levels.AsSpan(start..end)) : 0;
    }
}
