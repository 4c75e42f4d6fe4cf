using FftFlat;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Sources;

/// <summary>
/// A shoebox of image sources, as a rig records it and as a listener with no rig would hear it. The capsules come from the forward model
/// and the listener from geometry. Nothing else is shared with the code under test.
/// </summary>
internal sealed class Room
{
    public const int Rate = 16_000, Order = 2, Channels = (Order + 1) * (Order + 1);

    /// <summary>The length of one image's response, which starts this many samples before the sound would reach the origin.</summary>
    private const int Taps = 256, Lead = 128;

    private static readonly Vector3D Size = new(6.5, 5.2, 3.1), Middle = new(0.3, 0.2, 0.25);

    private readonly RecordingRig rig;
    private readonly RigResponse[] responses;

    /// <summary>Spheres that are far apart scatter little onto each other, and leaving that out keeps the tests quick.</summary>
    public Room(RecordingRig rig, Coupling coupling = Coupling.None)
    {
        this.rig = rig;
        var wavenumbers = Enumerable.Range(1, Taps / 2 - 1)
            .Select(bin => Wavenumber.FromFrequency((double)bin * Rate / Taps, rig.SpeedOfSound));
        responses = [.. wavenumbers.Select(k => new RigResponse(new(rig.Geometry, k, new() { Coupling = coupling, Tolerance = 1e-3 })))];
    }

    /// <summary>The amplitude that a wall returns. With 0 there is no room.</summary>
    public double Wall { get; init; }

    /// <summary>The capsules' own noise, as a part of their amplitude.</summary>
    public double Noise { get; init; }

    /// <summary>Syllables of a buzz with breath, with rests between some.</summary>
    public static float[] Talk(int seed, double seconds, double from = 0, double to = double.MaxValue)
    {
        var (random, signal, smooth) = (new Random(seed), new float[(int)(seconds * Rate)], 0.0);
        for (int start = (int)(from * Rate), length; start < Math.Min(signal.Length, to * Rate); start += length)
        {
            length = (int)Math.Ceiling(Math.Min(Rate * random.Between(0.1, 0.3), Math.Min(signal.Length, to * Rate) - start));
            double level = random.NextDouble() < 0.75 ? random.Between(0.4, 1) : 0, period = Rate / random.Between(100, 240);
            for (int sample = 0; sample < length; sample++)
            {
                smooth = 0.6 * smooth + (sample % period < 1 ? 8 : 0) + 0.6 * random.Gaussian();
                signal[start + sample] = (float)(level * Math.Min(1, 3 * double.SinPi((double)sample / length)) * smooth);
            }
        }

        return signal;
    }

    /// <summary>Short bursts at random, this many a second.</summary>
    public static float[] Claps(Random random, double seconds, double perSecond)
    {
        float[] signal = new float[(int)(seconds * Rate)];
        for (int sample = 0, since = Rate; sample < signal.Length; sample++)
        {
            since = random.NextDouble() < perSecond / Rate ? 0 : since + 1;
            signal[sample] = since < 400 ? (float)(10 * random.Gaussian() * Math.Exp(-since / 50.0)) : 0;
        }

        return signal;
    }

    /// <summary>A slow walk, as a source at each centimetre or two that takes over from the one before.</summary>
    public static IEnumerable<(Vector3D, float[])> Walking(float[] signal, Vector3D from, Vector3D to)
    {
        int steps = (int)((to - from).Length / 0.015);
        return Enumerable.Range(0, steps + 1).Select(step => (
            from + (double)step / steps * (to - from),
            signal.Select((value, sample) => value * (float)Math.Max(0, 1 - Math.Abs((double)sample * steps / signal.Length - step)))
                .ToArray()));
    }

    /// <summary>The capsules, with their noise and each sphere's gain and delay.</summary>
    public AudioBuffer Record(params IEnumerable<(Vector3D Position, float[] Signal)> sources)
    {
        var spheres = rig.Spheres.SelectMany(sphere => Enumerable.Repeat(sphere, sphere.Array.CapsuleCount)).ToArray();
        float[] samples = Render(sources, rig.Channels, (bin, images) =>
        {
            var k = responses[bin].Model.Wavenumber;
            var pressures = responses[bin].Steering(images.Select(image => new PointSource(k, image)));
            Complex Recorder(int channel) =>
                Complex.FromPolarCoordinates(
                    Math.Pow(10, spheres[channel].GainDb / 20), k.Value * rig.SpeedOfSound * spheres[channel].Delay);
            Complex[] recorders = [.. Enumerable.Range(0, rig.Channels).Select(Recorder)];
            return (image, channel) => pressures[channel, image] * recorders[channel];
        });
        float[] noise = new Random(1).Noise(samples.Length, Math.Sqrt(Signals.Energy(samples) / samples.Length) * Noise);
        return new(samples.Zip(noise, (sample, own) => sample + own).ToArray(), rig.Channels, Rate);
    }

    /// <summary>AmbiX at a point. The near field is left out, so it is right only above about 1 kHz.</summary>
    public AudioBuffer Hear(Vector3D listener, params IEnumerable<(Vector3D Position, float[] Signal)> sources) => new(
        Render(sources, Channels, (bin, images) =>
        {
            var pressures = Array.ConvertAll(images, image => new PointSource(responses[bin].Model.Wavenumber, image).PressureAt(listener));
            var gains = Array.ConvertAll(images, image => Ambisonics.PlaneWaveGains(image - listener, Order));
            return (image, channel) => pressures[image] * gains[image][channel];
        }),
        Channels,
        Rate);

    private IEnumerable<(Vector3D Position, double Gain)> Images(Vector3D source)
    {
        const int MostBounces = 3;
        var (cells, own) = (Enumerable.Range(-MostBounces, 2 * MostBounces + 1), source - Middle);
        static double Mirror(int cell, double size, double within) => cell * size + (cell % 2 == 0 ? within : -within);
        return from x in cells
               from y in cells
               from z in cells
               let bounces = Math.Abs(x) + Math.Abs(y) + Math.Abs(z)
               where bounces <= (Wall == 0 ? 0 : MostBounces)
               select (Middle + new Vector3D(Mirror(x, Size.X, own.X), Mirror(y, Size.Y, own.Y), Mirror(z, Size.Z, own.Z)), Math.Pow(Wall, bounces));
    }

    private float[] Render(
        IEnumerable<(Vector3D Position, float[] Signal)> sources, int channels, Func<int, Vector3D[], Func<int, int, Complex>> heard)
    {
        var all = sources.ToArray();
        var images = all.Index().SelectMany(source => Images(source.Item.Position).Select(image =>
            (Source: source.Index, image.Position, image.Gain, Lag: (int)(image.Position.Length / rig.SpeedOfSound * Rate)))).Index().ToArray();
        var atBins =
            Enumerable.Range(0, responses.Length).Select(bin => heard(bin, [.. images.Select(image => image.Item.Position)])).ToArray();
        var (transform, samples) = (new RealFourierTransform(Taps), new float[all[0].Signal.Length * channels]);
        foreach (var own in images.GroupBy(image => image.Item.Source))
        {
            float[] signal = all[own.Key].Signal;
            int first = Math.Max(0, Array.FindIndex(signal, value => value != 0));
            int count = Array.FindLastIndex(signal, value => value != 0) + 1 - first;
            int length = own.Max(image => image.Item.Lag) + Taps;
            var whole = new RealFourierTransform((int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(count + length)));
            double[] played = new double[whole.Length + 2], response = new double[whole.Length + 2];
            signal.AsSpan(first, count).ToArray().CopyTo(played, 0);
            var spectrum = whole.Forward(played);
            for (int channel = 0; channel < channels; channel++)
            {
                Array.Clear(response);
                foreach (var (image, (_, _, gain, lag)) in own)
                {
                    var bins = new Complex[Taps / 2 + 1];
                    for (int bin = 1; bin < Taps / 2; bin++)
                    {
                        double edge = Math.Pow(double.SinPi(0.5 * Math.Min(1, (Taps / 2 - bin) / 16.0) * Math.Min(1, bin / 4.0)), 2);
                        bins[bin] = Complex.Conjugate(atBins[bin - 1](image, channel)) * Complex.FromPolarCoordinates(
                            gain * edge, 2 * Math.PI * bin * (lag - Lead) / Taps);
                    }

                    var pulse = transform.Inverse(bins);
                    for (int tap = 0; tap < Taps; tap++)
                    {
                        response[lag + tap] += pulse[tap];
                    }
                }

                var product = whole.Forward(response);
                for (int bin = 0; bin < product.Length; bin++)
                {
                    product[bin] *= spectrum[bin];
                }

                var result = whole.Inverse(product);
                for (int sample = Math.Max(0, Lead - first); sample < Math.Min(count + length, signal.Length + Lead - first); sample++)
                {
                    samples[(first + sample - Lead) * channels + channel] += (float)result[sample];
                }
            }
        }

        return samples;
    }
}
