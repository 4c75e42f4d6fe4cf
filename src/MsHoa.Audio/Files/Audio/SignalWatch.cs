using System.Numerics.Tensors;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>Notes which channels are silent or clipped in the frames that it is shown. Seeing a frame twice changes nothing.</summary>
internal sealed class SignalWatch(int channels)
{
    /// <summary>Two equal samples in a row at this level or above are taken for clipping; a normalised peak stands alone.</summary>
    private const float ClipLevel = 0.99f;

    private readonly float[] peaks = new float[channels];
    private readonly bool[] clipped = new bool[channels];

    public bool HasSeenAny { get; private set; }

    public bool IsSilent(int channel) => HasSeenAny && peaks[channel] == 0;

    public bool IsClipped(int channel) => clipped[channel];

    public void Watch(ReadOnlySpan<float> samples)
    {
        HasSeenAny = true;

        // Once every channel has been heard, a quiet stretch can tell nothing more.
        if (!peaks.Contains(0) && Frames.Peak(samples) < ClipLevel)
        {
            return;
        }

        for (int start = 0; start < samples.Length; start += channels)
        {
            TensorPrimitives.MaxMagnitude(samples.Slice(start, channels), peaks, peaks);
        }

        for (int channel = 0; channel < channels; channel++)
        {
            bool isLoud = Math.Abs(peaks[channel]) >= ClipLevel;
            for (int index = channel + channels; isLoud && !clipped[channel] && index < samples.Length; index += channels)
            {
                clipped[channel] = samples[index] == samples[index - channels] && Math.Abs(samples[index]) >= ClipLevel;
            }

            peaks[channel] = Math.Min(Math.Abs(peaks[channel]), ClipLevel / 2);
        }
    }
}
