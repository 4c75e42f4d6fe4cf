using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>Each sphere as one omnidirectional microphone: the sum of its enabled capsules, after the delay that the rig states.</summary>
internal sealed class Omnis(RecordingRig rig, AudioSource recording, CancellationToken cancellation)
{
    private const int PartSamples = 1 << 17;

    private readonly float[] part = new float[Math.Max(1, PartSamples / rig.Channels) * rig.Channels];
    private readonly float[] weights = Weights(rig);

    public int SampleRate => recording.SampleRate;

    public long Length => recording.Length;

    public float[] Read(int sphere, long start, int frames) => Read([(sphere, start)], frames)[0];

    /// <summary>Some frames of each of some spheres. Those that start together are read together.</summary>
    public float[][] Read((int Sphere, long Start)[] windows, int frames)
    {
        float[][] signals = Array.ConvertAll(windows, _ => new float[frames]);
        long PositionOf((int Sphere, long Start) window) => window.Start + WholeSamples.Of(rig.Spheres[window.Sphere], SampleRate);
        foreach (var together in windows.Index().GroupBy(window => PositionOf(window.Item)))
        {
            Range[] wanted = [.. together.Select(window => rig.ChannelsOf(window.Item.Sphere))];
            for (int done = 0, count; done < frames; done += count)
            {
                cancellation.ThrowIfCancellationRequested();
                count = Math.Min(part.Length / rig.Channels, frames - done);
                recording.ReadChannels(together.Key + done, part.AsSpan(0, count * rig.Channels), wanted);
                foreach (var (window, channels) in together.Zip(wanted))
                {
                    Sum(channels, signals[window.Index].AsSpan(done, count));
                }
            }
        }

        return signals;
    }

    private static float[] Weights(RecordingRig rig)
    {
        float[] weights = new float[rig.Channels];
        Array.ForEach(rig.EnabledChannels, channel => weights[channel] = 1);
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(Range channels, Span<float> sums)
    {
        var (first, count) = channels.GetOffsetAndLength(weights.Length);
        for (int frame = 0; frame < sums.Length; frame++)
        {
            sums[frame] = TensorPrimitives.Dot(part.AsSpan(frame * weights.Length + first, count), weights.AsSpan(first, count));
        }
    }
}
