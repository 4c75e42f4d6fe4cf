using System.Runtime.CompilerServices;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Audio.Motion;

/// <summary>
/// Turns a stream of ambisonic signals, SN3D or N3D in ACN order, into those of a listener whose head turns. <see cref="Process"/>
/// neither allocates nor locks. One thread at a time may use a rotator.
/// </summary>
public sealed class AmbisonicRotator
{
    /// <summary>Frames between exact matrices. Between those the two results are mixed.</summary>
    private const int Hop = 32;

    /// <summary>No head turns faster. A jump is spread out at this speed, in degrees a second, so that it makes no click.</summary>
    private const double FastestTurn = 3000;

    private readonly double degreesPerFrame;
    private readonly int channels;
    private readonly SweptRotation rotation;

    /// <summary>Creates a rotator.</summary>
    /// <param name="order">From 0 to 30.</param>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000.</param>
    /// <param name="head">The head's orientation at the start.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public AmbisonicRotator(int order, int sampleRate, Orientation head = default)
    {
        (rotation, channels) = (new(Require.InRange(order, 0, Limits.MostOrder)), SphericalHarmonics.Count(order));
        degreesPerFrame = FastestTurn / Limits.Rate(sampleRate, nameof(sampleRate));

        // Turning once compiles the code, which must not happen on the audio thread.
        Process(new float[channels], Orientation.FromYawPitchRoll(1));
        MoveTo(head);
    }

    /// <summary>The orientation that has been reached.</summary>
    internal Orientation Head { get; private set; }

    /// <summary>Rotates the next frames in place, while the head turns steadily, at up to 3000° a second.</summary>
    /// <param name="frames">Interleaved frames of (order + 1)² samples.</param>
    /// <param name="head">The orientation at the end of these frames.</param>
    /// <exception cref="ArgumentException">They are not whole frames.</exception>
    public void Process(Span<float> frames, Orientation head)
    {
        for (int left = Frames.Count(frames.Length, channels, nameof(frames)), count; left > 0; left -= count)
        {
            count = Math.Min(Hop, left);
            bool isTurning = head != Head;
            if (isTurning)
            {
                double fraction = Math.Min((double)count / left, count * degreesPerFrame / (Head.Inverse * head).Angle);
                MoveTo(fraction < 1 ? Orientation.Interpolate(Head, head, fraction) : head);
            }

            if (isTurning || Head != Orientation.Identity)
            {
                Rotate(frames.Slice(frames.Length - left * channels, count * channels), isTurning);
            }
        }
    }

    /// <summary>A sink that turns what it is given, from time 0, as a listener's head turns along a path.</summary>
    internal static AudioSink Along(ListenerPath path, int order, int sampleRate, AudioSink output)
    {
        var (rotator, buffer, done) = (new AmbisonicRotator(order, sampleRate, path.At(0).Orientation), Array.Empty<float>(), 0L);
        return frames =>
        {
            var turned = Frames.Reserve(ref buffer, frames.Length);
            frames.CopyTo(turned);
            for (int start = 0, width = rotator.channels, count; start < turned.Length; start += count * width)
            {
                count = Math.Min(Hop, (turned.Length - start) / width);
                done += count;
                rotator.Process(turned.Slice(start, count * width), path.At((double)done / sampleRate).Orientation);
            }

            output(turned);
        };
    }

    private void MoveTo(Orientation head)
    {
        Head = head;
        rotation.TurnTo(head);
    }

    /// <summary>The sound turns the other way from the head.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rotate(Span<float> frames, bool isTurning)
    {
        for (int start = 0; start < frames.Length; start += channels)
        {
            rotation.ApplyInverse(frames.Slice(start, channels), late: isTurning ? (float)start / frames.Length : 1);
        }
    }
}
