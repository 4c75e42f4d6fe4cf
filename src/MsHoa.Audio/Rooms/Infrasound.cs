using System.Numerics.Tensors;

namespace MsHoa.Audio.Rooms;

/// <summary>
/// Images all have one sign, so towards 0 Hz they pile up to a pressure that no real source makes. A high-pass of first order takes it out.
/// </summary>
internal static class Infrasound
{
    /// <summary>The seconds in which the filter's own tail dies away.</summary>
    public const double TailSeconds = 0.05;

    /// <summary>It costs a bass's lowest note half a decibel.</summary>
    private const double CornerHertz = 15;

    /// <summary>Filters interleaved frames in place.</summary>
    public static void Remove(float[] frames, int channels, int sampleRate)
    {
        float[] slow = new float[channels];
        float step = (float)(2 * Math.PI * CornerHertz / sampleRate);
        for (int first = 0; first < frames.Length; first += channels)
        {
            var frame = frames.AsSpan(first, channels);
            TensorPrimitives.Subtract(frame, slow, frame);
            TensorPrimitives.MultiplyAdd(frame, step, slow, slow);
        }
    }
}
