using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Streaming;

/// <summary>The short-time Fourier transform of interleaved frames, with Hann windows and the scratch space of one thread.</summary>
internal sealed class ShortTimeTransform(int size)
{
    private readonly BlockTransform transform = new(size);

    /// <summary>Scaled so that no bin is larger than the samples, whose powers then fit single precision.</summary>
    private readonly float[] window = Array.ConvertAll(MathNet.Numerics.Window.HannPeriodic(size), weight => (float)(weight / size));
    private readonly float[] synthesis = SynthesisWindow(size);
    private float[] signal = [];

    /// <summary>The samples from one frame to the next. A quarter of a frame takes half as long again, and separates no better.</summary>
    public static int HopFor(int size) => 3 * size / 8;

    /// <summary>The power of two that is nearest to a duration.</summary>
    public static int SizeFor(double seconds, int sampleRate) => 1 << (int)Math.Round(Math.Log2(seconds * sampleRate));

    /// <summary>Transforms the first of some frames.</summary>
    public void Analyze(ReadOnlySpan<float> frames, int channels, Spectra spectra) =>
        transform.Forward(frames[..(size * channels)], channels, spectra, window);

    /// <summary>
    /// Adds the signal of some spectra to the first of some frames. It allocates only for more channels than ever before.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(Spectra spectra, int channels, Span<float> sums)
    {
        var frames = Frames.Reserve(ref signal, size * channels);
        transform.Inverse(spectra, skip: 0, frames, channels);
        for (int frame = 0; frame < size; frame++)
        {
            Frames.AddScaled(frames.Slice(frame * channels, channels), synthesis[frame], sums.Slice(frame * channels, channels));
        }
    }

    /// <summary>The window over the sum of its squares in all the frames that overlap, so that they add up to the signal.</summary>
    private static float[] SynthesisWindow(int size)
    {
        double[] hann = MathNet.Numerics.Window.HannPeriodic(size), squares = new double[HopFor(size)];
        for (int sample = 0; sample < size; sample++)
        {
            squares[sample % squares.Length] += hann[sample] * hann[sample];
        }

        return [.. hann.Select((weight, sample) => (float)(size * weight / squares[sample % squares.Length]))];
    }
}
