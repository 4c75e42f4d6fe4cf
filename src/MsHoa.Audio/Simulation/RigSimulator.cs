using FftFlat;
using MathNet.Numerics.Distributions;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Scattering;

namespace MsHoa.Audio.Simulation;

/// <summary>What a rig would record from one source, with all the scattering between its spheres and with their gains and delays.</summary>
public sealed class RigSimulator
{
    /// <summary>A hundred decibels, which is ten times finer than the model of the filters.</summary>
    private static readonly ScatteringOptions Precision = new() { Tolerance = 1e-5, SolverTolerance = 1e-6 };

    private readonly RecordingRig rig;
    private readonly FilterMatrix responses;
    private readonly int[] wholeDelays;
    private readonly int? maxThreads;

    /// <summary>Computes the impulse responses. Disabled capsules record as the others do.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="source">The source.</param>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000. Whatever the rate, the responses fade out from 24 to 27 kHz.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the source is inside a sphere or too close to one.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public RigSimulator(
        RecordingRig rig,
        SimulatedSource source,
        int sampleRate = 48_000,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(source);
        (this.rig, this.maxThreads, SampleRate) = (rig, maxThreads, sampleRate);
        wholeDelays = [.. rig.WholeDelays(sampleRate).Distinct()];
        var grid = FirGrid.For(rig, rig.Reach(Vector3D.Zero), sampleRate, taps: null);
        var pressures = Pressures(rig, source, grid, Workers.Limited(maxThreads, cancellationToken), progress);

        // A delay that is too long for the responses is made by feeding them a later copy of the signal.
        responses = new(wholeDelays.Length, rig.Channels, grid.Taps);
        var (transform, bins, delays) = (new RealFourierTransform(grid.Size), new Complex[grid.Size / 2 + 1], rig.WholeDelays(sampleRate));
        foreach (var (channel, sphere) in rig.ChannelSpheres.Index())
        {
            foreach (var (bin, chain) in grid.GainAndDelay(sphere.GainDb, RecordingRig.FilterDelay(sphere, sampleRate)).Index())
            {
                bins[bin] = chain * Complex.Conjugate(pressures[bin][channel]);
            }

            grid.ToFilter(bins, transform, responses.Writable(channel, Array.IndexOf(wholeDelays, delays[channel])));
        }
    }

    /// <summary>Hertz.</summary>
    public int SampleRate { get; }

    /// <summary>The channels of the recording.</summary>
    public int Channels => rig.Channels;

    /// <summary>A signal that is one unit sample, with room before and after it for every capsule's response.</summary>
    public AudioBuffer Impulse()
    {
        int before = Math.Max(0, -wholeDelays.Min());
        float[] samples = new float[before + responses.Taps + Math.Max(0, wholeDelays.Max())];
        samples[before + responses.Taps / 2] = 1;
        return new(samples, 1, SampleRate);
    }

    /// <summary>Records a signal in constant memory. The recording has the signal's length, and no delay but the sound's own.</summary>
    /// <param name="signal">One channel: the pressure at the origin without the rig.</param>
    /// <param name="output">Receives frames with a sample for each channel of the rig.</param>
    /// <param name="snrDb">If given, white noise is added this many decibels, from −100 to 300, under the recording's mean power.</param>
    /// <param name="seed">The same seed gives the same noise.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The signal is not mono or is at another rate, or the ratio is out of range.</exception>
    public void Record(
        AudioSource signal,
        AudioSink output,
        double? snrDb = null,
        int seed = 1,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(signal);
        ArgumentNullException.ThrowIfNull(output);
        if (signal.Channels != 1 || signal.SampleRate != SampleRate)
        {
            throw Require.Invalid(
                nameof(signal), $"signal must be 1 channel at {SampleRate} Hz, but is {signal.Channels} at {signal.SampleRate} Hz.");
        }

        var copies = new ShiftedSource(signal, [.. wholeDelays.Select(delay => (0, -delay))]);
        var workers = Workers.Limited(maxThreads, cancellationToken);
        if (snrDb is { } ratio)
        {
            double energy = 0, share = Math.Pow(10, -Require.InRange(ratio, -100, 300, nameof(snrDb)) / 10);
            BatchConvolution.Run(copies, responses, responses.Taps / 2, frames => energy += Energy(frames), workers, null);
            output = WithNoise(output, Math.Sqrt(share * energy / Math.Max(1, signal.Length * rig.Channels)), new(seed));
        }

        BatchConvolution.Run(copies, responses, responses.Taps / 2, output, workers, progress);
    }

    /// <summary>For each bin, the capsule pressures over the pressure at the origin without the rig.</summary>
    internal static Complex[][] Pressures(
        RecordingRig rig, SimulatedSource source, FirGrid grid, Workers workers, IProgress<double>? progress)
    {
        foreach (var (index, sphere) in rig.Spheres.Index())
        {
            if (source.Position is { } position && (position - sphere.Position).Length <= sphere.Array.Radius)
            {
                throw Require.Invalid(nameof(source), $"The source {position} is inside sphere {index + 1}, counting from 1.");
            }
        }

        double[] frequencies = [.. Enumerable.Range(0, grid.LastBin + 1).Select(grid.Frequency)];
        ScatteringModel ModelAt(double hertz, int threads) =>
            FrequencySweep.Model(rig.Geometry, hertz, rig.SpeedOfSound, Precision with { MaxThreads = threads });
        Demand DemandAt(double hertz) => ModelAt(hertz, threads: 1).SolveDemand;
        return FrequencySweep.Run(frequencies, DemandAt, workers, fraction => progress?.Report(fraction), (hertz, inner) =>
        {
            var model = ModelAt(hertz, inner.Threads);
            var field = source.Field(model.Wavenumber);
            var atOrigin = field.PressureAt(Vector3D.Zero);
            return Array.ConvertAll(model.CapsulePressures(field, inner.Cancellation), pressure => pressure / atOrigin);
        });
    }

    private static double Energy(ReadOnlySpan<float> samples)
    {
        double sum = 0;
        foreach (double sample in samples)
        {
            sum += sample * sample;
        }

        return sum;
    }

    private static AudioSink WithNoise(AudioSink output, double deviation, Random random)
    {
        float[] noisy = [];
        return frames =>
        {
            var sum = Frames.Reserve(ref noisy, frames.Length);
            for (int index = 0; index < frames.Length; index++)
            {
                sum[index] = frames[index] + (float)Normal.Sample(random, 0, deviation);
            }

            output(sum);
        };
    }
}
