using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Streaming;

/// <summary>Reads interleaved frames between their samples. It errs by −90 dB up to 0.9 of the lower Nyquist frequency.</summary>
internal sealed class Resampler
{
    private const int LeastTaps = 64;
    private const double KaiserBeta = 9.5;

    /// <summary>The fractions of a sample that have a kernel of their own. Those between are mixed.</summary>
    private const int Phases = 256;

    private readonly float[] kernels;

    /// <summary>For readings that are about this many input frames apart.</summary>
    public Resampler(double step)
    {
        double cutoff = Math.Min(1, 1 / step);
        Taps = 2 * (int)Math.Ceiling(LeastTaps / 2 / cutoff);
        kernels = WindowedSinc.Kernels(Taps, Phases, KaiserBeta, cutoff);
    }

    /// <summary>The frames that one reading spans.</summary>
    public int Taps { get; }

    /// <summary>The first input frame that a reading at a position needs.</summary>
    public long FirstNeeded(double position) => (long)Math.Floor(position) - Taps / 2 + 1;

    /// <summary>Reads some neighbouring channels at one position.</summary>
    /// <param name="input">Starts at the first of those channels, in the frame <see cref="FirstNeeded"/>.</param>
    /// <param name="width">The samples in an input frame.</param>
    /// <param name="position">Only its fraction counts.</param>
    /// <param name="output">Receives a sample for each channel.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<float> input, int width, double position, Span<float> output)
    {
        double phase = (position - Math.Floor(position)) * Phases;
        int early = Math.Min((int)phase, Phases - 1), lanes = Vector<float>.Count;
        Span<float> kernel = stackalloc float[Taps];
        TensorPrimitives.Lerp(kernels.AsSpan(early * Taps, Taps), kernels.AsSpan((early + 1) * Taps, Taps), (float)(phase - early), kernel);
        if (output.Length < lanes)
        {
            ReadPlainly(input, width, kernel, output);
            return;
        }

        for (int next = 0; next < output.Length; next += lanes)
        {
            // The last vector overlaps the one before. Two sums keep two multipliers busy.
            int channel = Math.Min(next, output.Length - lanes);
            Vector<float> even = default, odd = default;
            for (int tap = 0, index = channel; tap < kernel.Length; tap += 2, index += 2 * width)
            {
                even = Vector.MultiplyAddEstimate(new(input.Slice(index, lanes)), new Vector<float>(kernel[tap]), even);
                odd = Vector.MultiplyAddEstimate(new(input.Slice(index + width, lanes)), new Vector<float>(kernel[tap + 1]), odd);
            }

            (even + odd).CopyTo(output[channel..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadPlainly(ReadOnlySpan<float> input, int width, ReadOnlySpan<float> kernel, Span<float> output)
    {
        for (int channel = 0; channel < output.Length; channel++)
        {
            float sum = 0;
            for (int tap = 0; tap < kernel.Length; tap++)
            {
                sum += kernel[tap] * input[tap * width + channel];
            }

            output[channel] = sum;
        }
    }
}
