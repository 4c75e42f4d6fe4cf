using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Filters;

/// <summary>
/// The FFT bins on which a response is sampled, and the way from those samples to an FIR filter with its centre at half length.
/// </summary>
internal sealed class FirGrid
{
    /// <summary>No capsule is specified past here, and the cost of the model grows with the fifth power of frequency.</summary>
    private const double FadeStart = 24_000, FadeEnd = 27_000;

    /// <summary>Stands for 0 Hz: the limit is reached to rounding, and the model is finite.</summary>
    private const double NearlyZero = 1e-9;

    private readonly double[] window;
    private readonly double[] fade;

    public FirGrid(int sampleRate, int taps)
    {
        (SampleRate, Taps, Size) = (sampleRate, taps, (int)BitOperations.RoundUpToPowerOf2((uint)taps));
        LastBin = Math.Min(Size / 2, (int)(FadeEnd * Size / sampleRate));
        fade = [.. Enumerable.Range(0, LastBin + 1).Select(bin => Falling((Frequency(bin) - FadeStart) / (FadeEnd - FadeStart)))];

        // A Tukey window: flat over the middle half.
        window = [.. Enumerable.Range(0, taps).Select(tap => Falling(4.0 * Math.Abs(tap - Latency) / taps - 1))];
    }

    public int SampleRate { get; }

    public int Taps { get; }

    public int Size { get; }

    public int Latency => Taps / 2;

    /// <summary>The highest bin that is not silent.</summary>
    public int LastBin { get; }

    /// <summary>
    /// The grid for a rig whose farthest part is <paramref name="reach"/> metres from the point at which time is reckoned. By default
    /// the flat part of the window holds the direct sound, and what the spheres then pass between them.
    /// </summary>
    public static FirGrid For(RecordingRig rig, double reach, int sampleRate, int? taps)
    {
        double perMetre = sampleRate / rig.SpeedOfSound;
        double delay = rig.Spheres.Max(sphere => Math.Abs(RecordingRig.FilterDelay(sphere, sampleRate)));
        double least = Math.Ceiling(2 * (reach * perMetre + delay));
        double wanted = Math.Max(sampleRate / 48.0, 4 * ((reach + rig.Extent / 2 + 0.3) * perMetre + delay));
        if (taps < least || (taps is null && wanted > Limits.MostTaps))
        {
            string advice = taps is null ? $"the limit is {Limits.MostTaps}" : $"{taps} were asked for";
            double needed = taps is null ? wanted : least;
            throw Require.Invalid(
                nameof(taps), $"A rig that reaches {reach:F2} m away needs {needed:F0} taps at {sampleRate} Hz, and {advice}.");
        }

        return new(sampleRate, taps ?? (int)BitOperations.RoundUpToPowerOf2((uint)wanted));
    }

    /// <summary>A half cosine from 1 at or below 0, to 0 at or above 1.</summary>
    public static double Falling(double position) => 0.5 + 0.5 * double.CosPi(Math.Clamp(position, 0, 1));

    public double Frequency(int bin) => Math.Max(NearlyZero, (double)bin * SampleRate / Size);

    /// <summary>What is left of a bin near the top of the band.</summary>
    public double Fade(int bin) => fade[bin];

    /// <summary>The spectrum, up to the last bin, of a gain in decibels and a delay in samples.</summary>
    public Complex[] GainAndDelay(double decibels, double samples) => GainAndDelay(decibels, samples, Size, LastBin + 1);

    /// <summary>For each enabled capsule, the first bins of a transform that undo its sphere's gain and delay.</summary>
    public Complex[][] Compensations(RecordingRig rig, int transformSize, int bins)
    {
        var ofSphere = rig.Spheres.ToDictionary(
            sphere => sphere, sphere => GainAndDelay(-sphere.GainDb, -RecordingRig.FilterDelay(sphere, SampleRate), transformSize, bins));
        return Array.ConvertAll(rig.EnabledChannels, channel => ofSphere[rig.ChannelSpheres[channel]]);
    }

    /// <summary>The part of a bin that the window spreads to a frequency some half bins away.</summary>
    public double WindowSpectrum(int halfBins) =>
        window.Select((weight, tap) => weight * double.CosPi((double)halfBins * (tap - Latency) / Size)).Sum() / Size;

    /// <summary>Turns Size / 2 + 1 bins, in the sign of an FFT and without delay, into a filter. The bins are overwritten.</summary>
    public void ToFilter(Span<Complex> bins, RealFourierTransform transform, Span<float> filter)
    {
        for (int bin = LastBin; fade[bin] < 1; bin--)
        {
            bins[bin] *= fade[bin];
        }

        bins[(LastBin + 1)..].Clear();
        (bins[0], bins[^1]) = (bins[0].Real, bins[^1].Real);
        var response = transform.Inverse(bins)[..Size];
        Span<double> before = response[^Latency..], after = response[..(Taps - Latency)];
        TensorPrimitives.Multiply(before, window.AsSpan(0, Latency), before);
        TensorPrimitives.Multiply(after, window.AsSpan(Latency), after);
        TensorPrimitives.ConvertTruncating<double, float>(before, filter);
        TensorPrimitives.ConvertTruncating<double, float>(after, filter[Latency..]);
    }

    private static Complex[] GainAndDelay(double decibels, double samples, int size, int bins) =>
        [.. Enumerable.Range(0, bins).Select(bin =>
            Complex.FromPolarCoordinates(Math.Pow(10, decibels / 20), -2 * Math.PI * bin * samples / size))];
}
