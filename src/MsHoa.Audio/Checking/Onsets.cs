using System.Numerics;
using System.Runtime.InteropServices;
using FftFlat;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>When the power at a sphere rises, band by band, through a stretch. All spheres in a room hear much the same rises.</summary>
internal sealed class Onsets
{
    private const int Bands = 16, StepsAtOnce = 256, MostProposals = 4;
    private const double FrameSeconds = 0.032, LowHertz = 200, HighHertz = 6000;

    /// <summary>Nepers of power. No one rise counts for more, so that no single bang decides.</summary>
    private const double MostRise = 2;

    /// <summary>Two proposals are at least this many steps apart.</summary>
    private const int LeastApart = 4;

    private readonly long start;
    private readonly int hop;

    /// <summary>For each band and step, with a mean of zero.</summary>
    private readonly float[][] rises;

    private Onsets(long start, int hop, float[][] powers) => (this.start, this.hop, rises) = (start, hop, Array.ConvertAll(powers, Rises));

    /// <summary>Those of some spheres, from one frame to another.</summary>
    public static Onsets[] Of(Omnis omnis, int[] spheres, long start, long end)
    {
        int size = ShortTimeTransform.SizeFor(FrameSeconds, omnis.SampleRate), hop = size / 2, steps = (int)((end - start) / hop) + 1;
        double top = Math.Min(HighHertz, 0.45 * omnis.SampleRate);
        int Edge(int band) => (int)(LowHertz * Math.Pow(top / LowHertz, (double)band / Bands) * size / omnis.SampleRate);
        int[] edges = [.. Enumerable.Range(0, Bands + 1).Select(Edge)];
        var (transform, window, frame) = (new RealFourierTransform(size), MathNet.Numerics.Window.HannPeriodic(size), new double[size + 2]);
        float[][][] powers = Array.ConvertAll(spheres, _ => Enumerable.Range(0, Bands).Select(_ => new float[steps]).ToArray());
        for (int first = 0; first < steps; first += StepsAtOnce)
        {
            int count = Math.Min(StepsAtOnce, steps - first);
            float[][] signals = omnis.Read([.. spheres.Select(sphere => (sphere, start + (long)first * hop))], (count + 1) * hop);
            foreach (var (signal, own) in signals.Zip(powers))
            {
                for (int step = 0; step < count; step++)
                {
                    System.Numerics.Tensors.TensorPrimitives.ConvertChecked<float, double>(signal.AsSpan(step * hop, size), frame);
                    System.Numerics.Tensors.TensorPrimitives.Multiply<double>(window, frame.AsSpan(0, size), frame);
                    var spectrum = transform.Forward(frame);
                    for (int band = 0; band < Bands; band++)
                    {
                        own[band][first + step] = (float)Dense.Vectors.SquaredNorm(spectrum[edges[band]..edges[band + 1]]);
                    }
                }
            }
        }

        return Array.ConvertAll(powers, own => new Onsets(start, hop, own));
    }

    /// <summary>The likeliest few lags, in frames, by which this is later than another, with their deviations from chance.</summary>
    public (long Lag, double Deviations)[] LagsAfter(Onsets other)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(rises[0].Length + other.rises[0].Length));
        var (transform, cross) = (new RealFourierTransform(size), new Complex[size / 2 + 1]);
        Span<Complex> Spectrum(float[] signal)
        {
            double[] padded = new double[size + 2];
            System.Numerics.Tensors.TensorPrimitives.ConvertChecked<float, double>(signal, padded);
            return transform.Forward(padded);
        }

        for (int band = 0; band < Bands; band++)
        {
            Span<Complex> own = Spectrum(rises[band]), earlier = Spectrum(other.rises[band]);
            for (int bin = 0; bin < cross.Length; bin++)
            {
                cross[bin] += own[bin] * Complex.Conjugate(earlier[bin]);
            }
        }

        transform.Inverse(cross);
        double[] values = [.. MemoryMarshal.Cast<Complex, double>(cross)[..size]];
        double spread = Math.Sqrt(values.Sum(value => value * value) / rises[0].Length) + double.Epsilon;
        List<(long, double)> lags = [];
        while (lags.Count < MostProposals && values.Max() is > 0 and var height)
        {
            int best = Array.IndexOf(values, height);
            lags.Add((start - other.start + (long)hop * (best < rises[0].Length ? best : best - size), height / spread));
            for (int near = -LeastApart; near <= LeastApart; near++)
            {
                values[(best + near) & (size - 1)] = 0;
            }
        }

        return [.. lags];
    }

    /// <summary>A step next to digital silence has none, since a recorder that starts is no sound.</summary>
    private static float[] Rises(float[] powers)
    {
        bool IsHeard(int step) => step >= 3 && powers[step - 3] > 0 && powers[step - 2] > 0 && powers[step] > 0;
        double Rise(int step) => Math.Clamp(Math.Log((double)powers[step] / powers[step - 2]), 0, MostRise);
        double mean = Enumerable.Range(0, powers.Length).Where(IsHeard).Select(Rise).DefaultIfEmpty().Average();
        return [.. powers.Select((_, step) => IsHeard(step) ? (float)(Rise(step) - mean) : 0)];
    }
}
