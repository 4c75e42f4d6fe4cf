using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FftFlat;

namespace MsHoa.Audio.Sources;

/// <summary>The short-time Fourier transform in which sources are found and separated, with the scratch space of one thread.</summary>
internal sealed class ShortTimeGrid
{
    /// <summary>Frames a second, at most, for finding sources: few tiles of so short a frame hold a reflection as well.</summary>
    private const int SearchRate = 64;

    /// <summary>
    /// The same for separating them. A group's response must be smooth from bin to bin, or what is taken out is not the source.
    /// </summary>
    private const int SeparationRate = 48;

    /// <summary>The squares of Hann windows add up to a constant when this many overlap, and this is the constant.</summary>
    private const int Overlap = 4;
    private const double SumOfSquares = 1.5;

    private readonly RealFourierTransform transform;
    private readonly double[] window;
    private readonly double[] samples;

    private ShortTimeGrid(int sampleRate, int framesPerSecond)
    {
        (SampleRate, Size) = (sampleRate, SizeFor(sampleRate, framesPerSecond));
        (transform, samples) = (new(Size), new double[Size + 2]);
        window = [.. Enumerable.Range(0, Size).Select(sample => 0.5 - 0.5 * double.CosPi(2.0 * sample / Size))];
    }

    public int SampleRate { get; }

    /// <summary>The samples in a frame.</summary>
    public int Size { get; }

    /// <summary>The samples from one frame to the next, where they are to be added up again.</summary>
    public int Hop => Size / Overlap;

    public int Bins => Size / 2 + 1;

    public static ShortTimeGrid ForSearch(int sampleRate) => new(sampleRate, SearchRate);

    public static ShortTimeGrid ForSeparation(int sampleRate) => new(sampleRate, SeparationRate);

    public static int SizeForSeparation(int sampleRate) => SizeFor(sampleRate, SeparationRate);

    public double Frequency(int bin) => (double)bin * SampleRate / Size;

    /// <summary>The bins of a frame of one channel, in the sign of an FFT. The next call overwrites them.</summary>
    public Span<Complex> Analyze(ReadOnlySpan<float> frame)
    {
        TensorPrimitives.ConvertTruncating(frame[..Size], samples.AsSpan());
        TensorPrimitives.Multiply(samples.AsSpan(0, Size), window, samples);
        return transform.Forward(samples);
    }

    /// <summary>
    /// Moves a frame of sums on by a hop, and adds the signal of some bins, which are overwritten. The first hop is then whole.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Synthesize(Span<Complex> bins, Span<double> sums)
    {
        (bins[0], bins[^1]) = (bins[0].Real, bins[^1].Real);
        var signal = transform.Inverse(bins)[..Size];
        TensorPrimitives.Multiply(signal, window, signal);
        Advance(sums);
        TensorPrimitives.MultiplyAdd(signal, 1 / SumOfSquares, sums, sums);
    }

    /// <summary>Moves a frame on by a hop, with silence at its end.</summary>
    public void Advance<T>(Span<T> frame)
    {
        frame[Hop..].CopyTo(frame);
        frame[^Hop..].Clear();
    }

    private static int SizeFor(int sampleRate, int framesPerSecond) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)(sampleRate / framesPerSecond));
}
