using MathNet.Numerics.IntegralTransforms;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Calibration;

/// <summary>Simulates pulses, band-limited to 8 kHz, around a rig as it was really built.</summary>
internal sealed record ClapScene(RecordingRig Built, Vector3D[] Sources)
{
    public const int Rate = 24_000;

    private const int Size = 512;

    public double SnrDb { get; init; } = 40;

    /// <summary>If set, each pulse is followed after this many seconds by its image in a floor, at 0.7 of the level.</summary>
    public double? Reflection { get; init; }

    /// <summary>The ratio by which the last array's clock runs fast.</summary>
    public double Drift { get; init; }

    public double Interval { get; init; } = 0.1;

    public static Vector3D[] AllRound(int count, Random random) =>
        [.. SphericalArray.Fibonacci(count, 1).Directions.Select(direction => 1.5 * direction + 0.2 * random.Direction())];

    /// <summary>The rig with every array but the first off by exactly this much, and by about 1 dB and one sample.</summary>
    public static RecordingRig Disturbed(RecordingRig rig, double metres, double degrees, Random random) => new(
        rig.Spheres.Select((sphere, index) => index == 0 || sphere.Array.CapsuleCount == 0 ? sphere : sphere with
        {
            Position = sphere.Position + metres * random.Direction(),
            Orientation = Orientation.About(random.Direction(), degrees) * sphere.Orientation,
            GainDb = random.Gaussian(),
            Delay = sphere.Delay + random.Gaussian() / 48_000,
        }));

    public AudioBuffer Record(Random random)
    {
        double[] times =
        [
            .. Sources.Select((_, index) =>
                0.05 + Interval * (index + 0.3 * random.NextDouble()) - Math.Min(0, Built.Spheres.Min(sphere => sphere.Delay))),
        ];
        int width = Built.Channels, last = Built.SphereOf(width - 1);
        float[] samples = new float[width * (int)(Rate * (times[^1] + 0.05 + Built.Spheres.Max(sphere => sphere.Delay)))];
        var (spectra, power) = (Spectra(), 0.0);
        foreach (var (index, channel) in from index in Enumerable.Range(
            0, Sources.Length)
                                         from channel in Enumerable.Range(0, width)
                                         select (index, channel))
        {
            var sphere = Built.ChannelSpheres[channel];
            double frame =
                Rate * (times[index] + sphere.Delay + (Built.SphereOf(channel) == last ? Drift * (times[index] - times.Average()) : 0));
            var bins = new Complex[Size];
            for (int bin = 1; bin < spectra.Length; bin++)
            {
                double band = Math.Pow(double.SinPi(0.5 * Math.Clamp((8000 - (double)bin * Rate / Size) / 2000, 0, 1)), 2);
                bins[bin] = Complex.Conjugate(spectra[bin][index][channel])
                    * Complex.FromPolarCoordinates(
                        0.2 * band * Math.Pow(10, sphere.GainDb / 20), -2 * Math.PI * bin * (frame % 1 + 128) / Size);
            }

            Fourier.Inverse(bins, FourierOptions.Matlab);
            for (int tap = 0; tap < Size; tap++)
            {
                samples[((int)frame - 128 + tap) * width + channel] += (float)bins[tap].Real;
            }

            power += bins[104..152].Average(value => value.Real * value.Real) / Sources.Length / width;
        }

        return new(
            samples.Zip(random.Noise(samples.Length, Math.Sqrt(power * Math.Pow(10, -SnrDb / 10))), (one, other) => one + other).ToArray(),
            width,
            Rate);
    }

    private Complex[][][] Spectra() => [.. Enumerable.Range(0, 8000 * Size / Rate + 1).AsParallel().AsOrdered().Select(bin =>
    {
        var k = Wavenumber.FromFrequency(Math.Max(1, (double)bin * Rate / Size));
        SoundField Field(Vector3D source)
        {
            double path = source.Length + 343 * (Reflection ?? 0);
            var image = source with { Z = -Math.Sqrt(path * path - source.X * source.X - source.Y * source.Y) };
            SoundField direct = new PointSource(k, source);
            return (1 / direct.PressureAt(Vector3D.Zero))
                * (Reflection is null ? direct : direct + 0.7 * path / source.Length * new PointSource(k, image));
        }

        return new ScatteringModel(Built.Geometry, k, new() { SolverTolerance = 1e-5, MaxThreads = 1 })
            .CapsulePressures(Sources.Select(Field)).ToColumnArrays();
    })];
}
