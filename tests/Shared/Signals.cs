namespace MsHoa.Testing;

/// <summary>Plain, slow signal arithmetic, against which the product is checked.</summary>
internal static class Signals
{
    public static float[] Noise(this Random random, int count, double level = 0.1) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)(level * random.Gaussian()))];

    public static double Energy(IEnumerable<float> samples) => samples.Sum(sample => (double)sample * sample);

    public static double Decibels(double power) => 10 * Math.Log10(power);

    public static double ErrorDb(IEnumerable<float> actual, IEnumerable<float> expected)
    {
        var (found, wanted) = (actual.ToArray(), expected.ToArray());
        Assert.Equal(wanted.Length, found.Length);
        return Decibels(Energy(found.Zip(wanted, (one, other) => one - other)) / Energy(wanted));
    }

    /// <summary>The Fourier sum at one frequency, in cycles a sample, with the sign of an FFT and time counted from a sample.</summary>
    public static Complex At(ReadOnlySpan<float> samples, double frequency, int origin = 0)
    {
        var (sum, step) = (Complex.Zero, Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency));
        var phase = Complex.FromPolarCoordinates(1, 2 * Math.PI * frequency * origin);
        foreach (float sample in samples)
        {
            (sum, phase) = (sum + phase * sample, phase * step);
        }

        return sum;
    }

    /// <summary>The FFT of a signal that is padded to a length.</summary>
    public static Complex[] Spectrum(IEnumerable<float> samples, int length)
    {
        Complex[] bins = [.. samples.Select(sample => (Complex)sample).Concat(new Complex[length]).Take(length)];
        MathNet.Numerics.IntegralTransforms.Fourier.Forward(bins, MathNet.Numerics.IntegralTransforms.FourierOptions.Matlab);
        return bins;
    }

    public static IEnumerable<int> Bins(double low, double high, int length, int rate) =>
        Enumerable.Range(0, length / 2 + 1).Where(bin => (double)bin * rate / length >= low && (double)bin * rate / length <= high);
}
