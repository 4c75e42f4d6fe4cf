using System.Runtime.CompilerServices;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Renders one separated source from its place, with the delay, gain and direction that a listener gets. It never allocates. One thread
/// at a time may use it.
/// </summary>
internal sealed class SourceVoice
{
    /// <summary>A delay that changes by more samples a sample, which is 10 m/s, is a jump. It is faded and not swept.</summary>
    private const double FastestSweep = 0.03;

    private readonly DelayLine[] lines;
    private readonly Vector3D origin;
    private readonly double[] scales;
    private readonly double framesPerMetre, mostLead, mostLag;
    private Instant before, after;

    /// <summary>For a listener who hears the source at most this many frames before its group does, or after.</summary>
    public SourceVoice(GroupModel model, DelayLine[] lines, double mostLead, double mostLag)
    {
        var options = model.Rest.Options;
        (this.lines, origin, this.mostLead, this.mostLag) = (lines, model.Origin, mostLead, mostLag);
        framesPerMetre = options.SampleRate / model.Group.Rig.SpeedOfSound;
        scales = [.. Enumerable.Range(0, options.Channels).Select(channel =>
            Math.Sqrt(4 * Math.PI) * Ambisonics.FromN3d(channel, options.Normalization))];
        (before, after) = (new(options.Channels), new(options.Channels));
    }

    /// <summary>Sets what is to be reached by the end of the next frames.</summary>
    /// <param name="source">Where the source is then.</param>
    /// <param name="listener">Where the listener is.</param>
    /// <param name="share">The part of the source that this group renders.</param>
    public void MoveTo(Vector3D source, Vector3D listener, double share)
    {
        (before, after) = (after, before);
        after.Share = share;
        after.Lead = Math.Clamp(((source - origin).Length - (source - listener).Length) * framesPerMetre, -mostLag, mostLead);
        SphericalHarmonics.EvaluateReal(lines.Length - 1, (source - listener).DirectionOrUp(), after.Gains);
        double gain = share * Proximity.Gain(source, listener, origin), sharpness = Proximity.Sharpness(source, listener);
        for (int degree = 0; degree < lines.Length; degree++, gain *= sharpness)
        {
            for (int channel = degree * degree; channel < (degree + 1) * (degree + 1); channel++)
            {
                after.Gains[channel] *= gain * scales[channel];
            }
        }
    }

    /// <summary>Adds the source to the frames from an index on, while the listener goes from the last place to the newest.</summary>
    public void AddTo(Span<float> frames, long start)
    {
        if (before.Share == 0 && after.Share == 0)
        {
            return;
        }

        if (Math.Abs(after.Lead - before.Lead) <= FastestSweep * frames.Length / scales.Length)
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
    private void Add(Span<float> frames, long start, (double First, double Last) lead, (double Before, double After) weights)
    {
        double[] early = before.Gains, late = after.Gains;
        for (int frame = 0, count = frames.Length / scales.Length; frame < count; frame++)
        {
            double part = (double)frame / count, offset = double.Lerp(lead.First, lead.Last, part);
            var output = frames.Slice(frame * scales.Length, scales.Length);
            for (int degree = 0, channel = 0; degree < lines.Length; degree++)
            {
                double sample = lines[degree].Read(start + frame, offset);
                double fading = sample * weights.Before * (1 - part), rising = sample * weights.After * part;
                for (int end = (degree + 1) * (degree + 1); channel < end; channel++)
                {
                    output[channel] += (float)(fading * early[channel] + rising * late[channel]);
                }
            }
        }
    }

    /// <summary>How the listener hears the source at one instant.</summary>
    private sealed class Instant(int channels)
    {
        public double[] Gains { get; } = new double[channels];

        /// <summary>The frames by which it is sooner than the group does.</summary>
        public double Lead { get; set; }

        public double Share { get; set; }
    }
}
