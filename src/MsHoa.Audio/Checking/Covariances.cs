using MathNet.Numerics.LinearAlgebra;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Checking;

/// <summary>Measures how the capsules of each lone sphere vary together, in a few bands below its aliasing.</summary>
internal sealed class Covariances(RigGroup[] spheres, AudioSource recording)
{
    /// <summary>Half an octave each.</summary>
    public const int Bands = 6;

    /// <summary>The top of the highest, as ka over the root of the capsules. Above it neighbours predict little.</summary>
    private const double TopKa = 0.4;

    private const double FrameSeconds = 0.016;

    /// <summary>The frames that stand for a stretch, however long it is.</summary>
    private const int FramesOfStretch = 96;

    private readonly int size = ShortTimeTransform.SizeFor(FrameSeconds, recording.SampleRate);

    /// <summary>The hertz at the middle of a band.</summary>
    public double Hertz(RecordingRig alone, int band) =>
        (Edge(alone, band) + Edge(alone, band + 1) - 1) / 2.0 * recording.SampleRate / size;

    /// <summary>For each sphere and band, the real part of its enabled capsules' covariance through a stretch.</summary>
    public Matrix<double>[][] Between(long start, long end, Workers workers)
    {
        int frames = (int)Math.Clamp(2 * (end - start) / size, 1, FramesOfStretch);
        float[] input = new float[size * recording.Channels], own = new float[size * spheres.Max(sphere => sphere.Rig.Channels)];
        var (transform, spectra) =
            (new ShortTimeTransform(size), Array.ConvertAll(spheres, sphere => new Spectra(size, sphere.Rig.Channels)));
        double[][][][] parts = Array.ConvertAll(spheres, sphere => Enumerable.Range(0, Bands)
            .Select(band => Array.ConvertAll(sphere.Rig.EnabledChannels, _ => new double[2 * frames * Width(sphere.Rig, band)])).ToArray());
        for (int frame = 0; frame < frames; frame++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            recording.Read(start + Math.Max(0, end - start - size) * frame / Math.Max(1, frames - 1), input);
            foreach (var (index, sphere) in spheres.Index())
            {
                sphere.Select(input, size, own);
                transform.Analyze(own, sphere.Rig.Channels, spectra[index]);
                Keep(spectra[index], sphere.Rig, frame, parts[index]);
            }
        }

        static Matrix<double> Gram(double[][] signals) =>
            CreateMatrix.Dense(signals.Length, signals.Length, (one, other) => Vectors.Dot(signals[one], signals[other]));
        return Array.ConvertAll(parts, bands => Array.ConvertAll(bands, Gram));
    }

    /// <summary>The first bin of a band. Each has at least one, and the first two, into which an offset leaks, are in none.</summary>
    private int Edge(RecordingRig alone, int band)
    {
        double top = TopKa * Math.Sqrt(alone.Channels) / alone.Spheres[0].Array.Radius * alone.SpeedOfSound / (2 * Math.PI);
        double hertz = Math.Min(top, 0.4 * recording.SampleRate) * Math.Pow(2, (band - Bands) / 2.0);
        return Math.Max(2 + band, (int)Math.Round(hertz * size / recording.SampleRate));
    }

    private int Width(RecordingRig alone, int band) => Edge(alone, band + 1) - Edge(alone, band);

    /// <summary>Appends a frame to each capsule's real and imaginary parts in each band.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private void Keep(Spectra spectra, RecordingRig alone, int frame, double[][][] parts)
    {
        for (int band = 0; band < Bands; band++)
        {
            int first = Edge(alone, band), width = Width(alone, band);
            for (int capsule = 0; capsule < alone.EnabledChannels.Length; capsule++)
            {
                for (int bin = 0, index = 2 * frame * width; bin < width; bin++, index += 2)
                {
                    var pressure = spectra[first + bin, alone.EnabledChannels[capsule]];
                    (parts[band][capsule][index], parts[band][capsule][index + 1]) = (pressure.Real, pressure.Imaginary);
                }
            }
        }
    }
}
