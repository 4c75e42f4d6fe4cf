using System.Runtime.CompilerServices;
using FftFlat;
using MsHoa.Dense;

namespace MsHoa.Audio.Checking;

/// <summary>The highest point of a correlation: its lag in frames, its height, and that in standard deviations of chance.</summary>
internal readonly record struct Peak(double Lag, double Height, double Deviations)
{
    /// <summary>Where the parabola through three neighbouring values has its top, in steps from the middle one.</summary>
    public static double Fraction(double before, double middle, double after) =>
        2 * middle - before - after is > 0 and var bend ? Math.Clamp((after - before) / (2 * bend), -1, 1) : 0;
}

/// <summary>The frames of one length in which signals are correlated, with the scratch space of one thread.</summary>
internal sealed class Correlator(int size, int sampleRate)
{
    /// <summary>Hertz: above rumble and mains, and no higher than the sum of a sphere's capsules is still omnidirectional.</summary>
    private const double LowHertz = 100, HighHertz = 4500;

    private readonly RealFourierTransform transform = new(size);
    private readonly double[] window = MathNet.Numerics.Window.HannPeriodic(size), scratch = new double[size + 2];

    public int Size => size;

    public int Bins { get; } = (int)(Math.Min(HighHertz / sampleRate, 0.45) * size);

    /// <summary>A signal's spectrum with every bin at unit magnitude, so that only phases count, and its power in the band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Correlation Phases, double Power) Whiten(ReadOnlySpan<float> signal)
    {
        for (int frame = 0; frame < size; frame++)
        {
            scratch[frame] = window[frame] * signal[frame];
        }

        Complex[] bins = [.. transform.Forward(scratch)[..Bins]];
        bins.AsSpan(0, (int)(LowHertz * size / sampleRate) + 1).Clear();
        double power = Vectors.SquaredNorm(bins);
        foreach (ref var bin in bins.AsSpan())
        {
            bin /= Math.Sqrt(bin.SquaredMagnitude()) + double.Epsilon;
        }

        return (new(this, bins), power);
    }

    /// <summary>The part of a longer correlation, given lag by lag, that lies around one lag. That becomes its lag 0.</summary>
    public Correlation Around(ReadOnlySpan<double> values, int lag)
    {
        for (int offset = -size / 2; offset < size / 2; offset++)
        {
            scratch[offset & (size - 1)] = Math.Sqrt(window[offset + size / 2]) * values[(lag + offset) & (values.Length - 1)];
        }

        return new(this, [.. transform.Forward(scratch)[..Bins]]);
    }

    /// <summary>A correlation lag by lag, with the negative lags at the end. The next call overwrites it.</summary>
    public Span<double> Values(Complex[] bins)
    {
        var spectrum = System.Runtime.InteropServices.MemoryMarshal.Cast<double, Complex>(scratch.AsSpan());
        spectrum.Clear();
        bins.CopyTo(spectrum);
        return transform.Inverse(spectrum)[..size];
    }
}

/// <summary>A circular correlation, kept as its spectrum. It never changes.</summary>
internal sealed class Correlation(Correlator frames, Complex[] bins)
{
    /// <summary>Its root mean square over all lags, which is what chance gives.</summary>
    public double Spread => Math.Sqrt(2 * Vectors.SquaredNorm(bins)) / frames.Size;

    private Complex[] Bins => bins;

    public static Correlation operator +(Correlation left, Correlation right)
    {
        Complex[] sum = [.. left.Bins];
        Vectors.AddScaled(1, right.Bins, sum);
        return left.With(sum);
    }

    /// <summary>The correlation of this with another. It peaks at the lag by which this is the later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Correlation Against(Correlation other)
    {
        var product = new Complex[bins.Length];
        for (int bin = 0; bin < product.Length; bin++)
        {
            product[bin] = bins[bin] * Complex.Conjugate(other.Bins[bin]);
        }

        return With(product);
    }

    /// <summary>The same, moved so that a lag becomes lag 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Correlation From(double lag)
    {
        var (moved, turn, step) = (new Complex[bins.Length], Complex.One, Complex.FromPolarCoordinates(1, 2 * Math.PI * lag / frames.Size));
        for (int bin = 0; bin < moved.Length; bin++, turn *= step)
        {
            moved[bin] = bins[bin] * turn;
        }

        return With(moved);
    }

    /// <summary>The value at lag 0 of the correlation with another.</summary>
    public double Match(Correlation other) => 2 * Vectors.Dot(other.Bins, bins).Real / frames.Size;

    /// <summary>Lag by lag, until the next correlation of its length is read.</summary>
    public Span<double> Values() => frames.Values(bins);

    /// <summary>The highest point within some frames of lag 0, by a parabola.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Peak PeakWithin(double reach)
    {
        var values = Values();
        int best = 0, mask = frames.Size - 1, most = (int)Math.Min(Math.Ceiling(reach), frames.Size / 2 - 1);
        for (int lag = -most; lag <= most; lag++)
        {
            best = values[lag & mask] > values[best & mask] ? lag : best;
        }

        double height = values[best & mask], fraction = Peak.Fraction(values[(best - 1) & mask], height, values[(best + 1) & mask]);
        return new(best + fraction, height, height / (Spread + double.Epsilon));
    }

    private Correlation With(Complex[] other) => new(frames, other);
}
