using System.Runtime.CompilerServices;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Sources;

/// <summary>Collects live input into hops, and undoes those whole samples of the spheres' delays that the caller has left in it.</summary>
internal sealed class InputAligner
{
    private readonly int[] advances;
    private readonly float[] recent, aligned;
    private readonly int hop, spread;

    public InputAligner(RecordingRig rig, int sampleRate, int hop)
    {
        int[] left = [.. WholeSamples.Of(rig, sampleRate).Zip(rig.WholeDelays(sampleRate), (all, done) => all - done)];
        int least = Math.Min(0, left.Min());
        (this.hop, Delay, advances) = (hop, Math.Max(0, left.Max()), Array.ConvertAll(left, advance => advance - least));
        spread = Delay - least;
        (recent, aligned) = (new float[(spread + hop) * rig.Channels], new float[hop * rig.Channels]);
    }

    /// <summary>The frames that waiting for the latest sphere adds.</summary>
    public int Delay { get; }

    /// <summary>Takes frames from some way into the present hop.</summary>
    public void Append(ReadOnlySpan<float> frames, int filled) => frames.CopyTo(recent.AsSpan((spread + filled) * advances.Length));

    /// <summary>The hop that has just been filled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> TakeHop()
    {
        for (int frame = 0, width = advances.Length; frame < hop; frame++)
        {
            for (int channel = 0; channel < width; channel++)
            {
                aligned[frame * width + channel] = recent[(frame + advances[channel]) * width + channel];
            }
        }

        recent.AsSpan(aligned.Length).CopyTo(recent);
        return aligned;
    }
}
