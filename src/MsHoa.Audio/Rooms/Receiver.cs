using System.Numerics;
using System.Numerics.Tensors;
using FftFlat;
using MsHoa.Audio.Filters;

namespace MsHoa.Audio.Rooms;

/// <summary>
/// Something in a room that hears: some spheres, or a listener. Each wave gives it a short pulse, as interleaved frames, and the room's
/// response is the sum of those.
/// </summary>
/// <param name="middle">The point at which it reckons time.</param>
/// <param name="channels">Its signals.</param>
/// <param name="seconds">The least that a pulse must last.</param>
/// <param name="sampleRate">Hertz.</param>
/// <param name="speedOfSound">Metres a second.</param>
internal abstract class Receiver(Vector3D middle, int channels, double seconds, int sampleRate, double speedOfSound)
{
    /// <summary>The part of the band, at its top, over which pulses fade so that they are short.</summary>
    private const double FadingBand = 0.094;

    /// <summary>The part of a pulse that comes before the wave reaches the middle, and that over which each of its ends fades.</summary>
    private const double LeadingPart = 0.3125, FadingPart = 0.05;

    public Vector3D Middle => middle;

    public int Channels => channels;

    public int SampleRate => sampleRate;

    public double SpeedOfSound => speedOfSound;

    /// <summary>The frames by which its responses are late.</summary>
    public int Lead => (int)(LeadingPart * Grid.Size);

    public int PulseFrames => Grid.Size;

    private FirGrid Grid { get; } = new(sampleRate, (int)BitOperations.RoundUpToPowerOf2((uint)(seconds * sampleRate)));

    /// <summary>The whole frames that sound takes from an image to the middle, which are not in its pulse.</summary>
    public int LagOf(Image image) => (int)Math.Round((image.Position - middle).Length / speedOfSound * sampleRate);

    /// <summary>A pulse for each image, without its gain, and then for a plane wave from each direction.</summary>
    public float[][] Pulses(Image[] images, Vector3D[] directions, Workers workers, IProgress<double>? progress)
    {
        int waves = images.Length + directions.Length, bins = Grid.Size / 2 + 1;
        Limits.RequireFloats(
            $"Simulating {waves} waves on {channels} channels", [.. Enumerable.Repeat((Grid.Size + 2.0) * channels, waves)]);
        float[][] pulses = [.. Enumerable.Range(0, waves).Select(_ => new float[2 * bins * channels])];
        int[] lags = [.. images.Select(LagOf), .. new int[directions.Length]];
        void Keep(int bin, int wave, ReadOnlySpan<Complex> pressures)
        {
            // The sign of an FFT is not ours.
            double fade = Grid.Fade(bin) * FirGrid.Falling(1 - (1 - 2.0 * bin / Grid.Size) / FadingBand);
            var shift = Complex.FromPolarCoordinates(fade, 2 * Math.PI * bin * (lags[wave] - Lead) / Grid.Size);
            var kept = pulses[wave].AsSpan(2 * bin * channels, 2 * channels);
            for (int channel = 0; channel < channels; channel++)
            {
                var value = Complex.Conjugate(pressures[channel]) * shift;
                (kept[2 * channel], kept[2 * channel + 1]) = ((float)value.Real, (float)value.Imaginary);
            }
        }

        double[] hertz = [.. Enumerable.Range(0, Math.Min(Grid.LastBin + 1, bins - 1)).Select(bin => Math.Max(1, Grid.Frequency(bin)))];
        Hear(images, directions, hertz, Keep, workers, progress);
        workers.Share(waves, grain: 1, (first, count) => ToTime(pulses.AsSpan(first, count)));
        return pulses;
    }

    /// <summary>
    /// Gives the pressures of each wave at each frequency. An image's are 1 at a metre, and a plane wave's 1 at the middle.
    /// </summary>
    protected abstract void Hear(
        Image[] images, Vector3D[] directions, double[] hertz, Pressures keep, Workers workers, IProgress<double>? progress);

    /// <summary>Turns spectra into pulses where they lie. Each is left with two silent frames at its end.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private void ToTime(Span<float[]> pulses)
    {
        var (transform, bins) = (new RealFourierTransform(Grid.Size), new Complex[Grid.Size / 2 + 1]);
        double Edge(int tap) => FirGrid.Falling(1 - Math.Min(tap, Grid.Size - 1 - tap) / (FadingPart * Grid.Size));
        double[] window = [.. Enumerable.Range(0, Grid.Size).Select(Edge)];
        float[] spectra = new float[2 * bins.Length * channels];
        foreach (float[] pulse in pulses)
        {
            pulse.CopyTo(spectra, 0);
            Array.Clear(pulse);
            for (int channel = 0; channel < channels; channel++)
            {
                for (int bin = 0; bin < bins.Length; bin++)
                {
                    int index = 2 * (bin * channels + channel);
                    bins[bin] = new(spectra[index], bin == 0 ? 0 : spectra[index + 1]);
                }

                var taps = transform.Inverse(bins)[..Grid.Size];
                TensorPrimitives.Multiply(taps, window, taps);
                for (int tap = 0; tap < taps.Length; tap++)
                {
                    pulse[tap * channels + channel] = (float)taps[tap];
                }
            }
        }
    }

    /// <summary>Takes a pressure for each channel. Different bins may come from different threads.</summary>
    protected delegate void Pressures(int bin, int wave, ReadOnlySpan<Complex> pressures);
}
