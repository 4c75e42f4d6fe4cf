using System.Numerics;
using System.Runtime.CompilerServices;

namespace MsHoa.Audio.Streaming;

/// <summary>
/// The FFT of one real signal in each lane. Neighbouring channels of a frame are such a vector as they stand, and no lane ever meets
/// another, so this is several times as fast as a transform of each channel by FftFlat, whose signs and scaling it has. A signal is
/// held as pairs: an even sample is the real part, and the next the imaginary part.
/// </summary>
internal sealed class LaneFft
{
    /// <summary>So many points fit in the first-level cache, and are finished before the next are touched.</summary>
    private const int CachedPoints = 256;

    /// <summary>exp(−2πi k / size).</summary>
    private readonly (float Real, float Imaginary)[] roots;
    private readonly int[] reversed;

    /// <summary>For a number of samples that is a power of two, from 4.</summary>
    public LaneFft(int size)
    {
        (roots, reversed) = (new (float, float)[size], new int[size / 2]);
        for (int k = 0; k < size; k++)
        {
            var (sine, cosine) = double.SinCosPi(-2.0 * k / size);
            roots[k] = ((float)cosine, (float)sine);
        }

        for (int index = 1, top = BitOperations.Log2((uint)reversed.Length) - 1; index < reversed.Length; index++)
        {
            reversed[index] = (reversed[index / 2] / 2) | (index % 2 << top);
        }
    }

    /// <summary>From size / 2 pairs, which are used up, to size / 2 + 1 bins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Span<Lanes> pairs, Span<Lanes> bins)
    {
        Transform(pairs);
        for (int k = 0, half = reversed.Length; k <= half / 2; k++)
        {
            // The spectra of the even and of the odd samples are the Hermitian and the skew part of that of the pairs.
            Lanes own = pairs[reversed[k]] * 0.5f, mirrored = pairs[reversed[(half - k) & (half - 1)]].Conjugate * 0.5f;
            Lanes even = own + mirrored, odd = (own - mirrored).TimesMinusI.Times(roots[k].Real, roots[k].Imaginary);
            bins[k] = even + odd;
            bins[half - k] = (even - odd).Conjugate;
        }
    }

    /// <summary>The reverse. The imaginary parts of the first and last bins are ignored. The bins are overwritten with the pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Inverse(Span<Lanes> bins, Span<Lanes> scratch)
    {
        int half = reversed.Length;
        float scale = 0.5f / half;
        (bins[0], bins[half]) = (new(bins[0].Real, default), new(bins[half].Real, default));
        for (int k = 0; k <= half / 2; k++)
        {
            // An inverse transform is the conjugate of the forward transform of the conjugate.
            Lanes own = bins[k].Conjugate * scale, mirrored = bins[half - k] * scale;
            Lanes even = own + mirrored, odd = (own - mirrored).Times(roots[k].Real, roots[k].Imaginary).TimesMinusI;
            scratch[(half - k) & (half - 1)] = (even - odd).Conjugate;
            scratch[k] = even + odd;
        }

        Transform(scratch);
        for (int pair = 0; pair < half; pair++)
        {
            bins[pair] = scratch[reversed[pair]].Conjugate;
        }
    }

    /// <summary>The complex transform by decimation in frequency, which leaves its result in bit-reversed order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(Span<Lanes> points)
    {
        if (points.Length > CachedPoints)
        {
            SplitInFour(points, points.Length);
            for (int first = 0; first < points.Length; first += points.Length / 4)
            {
                Transform(points.Slice(first, points.Length / 4));
            }

            return;
        }

        int length = points.Length;
        for (; length >= 4; length /= 4)
        {
            SplitInFour(points, length);
        }

        for (int first = 0; length == 2 && first < points.Length; first += 2)
        {
            (points[first], points[first + 1]) = (points[first] + points[first + 1], points[first] - points[first + 1]);
        }
    }

    /// <summary>Turns each transform of a length into four of a quarter of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitInFour(Span<Lanes> points, int length)
    {
        int quarter = length / 4, step = roots.Length / length;
        ref var start = ref points[0];
        for (int k = 0; k < quarter; k++)
        {
            var (once, twice, thrice) = (roots[k * step], roots[2 * k * step], roots[3 * k * step]);

            // The length divides that of the points, so no step leaves them.
            for (int first = k; first < points.Length; first += length)
            {
                ref Lanes a = ref Unsafe.Add(ref start, first), b = ref Unsafe.Add(ref a, quarter);
                ref Lanes c = ref Unsafe.Add(ref b, quarter), d = ref Unsafe.Add(ref c, quarter);
                Lanes evenSum = a + c, evenDifference = a - c, oddSum = b + d, oddDifference = (b - d).TimesMinusI;
                a = evenSum + oddSum;
                b = (evenSum - oddSum).Times(twice.Real, twice.Imaginary);
                c = (evenDifference + oddDifference).Times(once.Real, once.Imaginary);
                d = (evenDifference - oddDifference).Times(thrice.Real, thrice.Imaginary);
            }
        }
    }
}
