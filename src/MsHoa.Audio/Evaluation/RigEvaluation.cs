using System.Collections.Immutable;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Evaluation;

/// <summary>How good a rig is before it is built, beside one of its spheres alone and beside ignoring the scattering between them.</summary>
public sealed class RigEvaluation
{
    private const int MapPixels = 81;

    private static readonly double[] MapFrequencies = [1000, 2000, 4000, 8000];

    /// <summary>Evaluates the ideal filters, of unlimited length, for a listener.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="options">Settings; the defaults if null. The rate, the taps and the normalisation play no part.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An option is out of range, or the spheres are too large or close to model.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public RigEvaluation(
        RecordingRig rig, FilterOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        var settings = Options = (options ?? new()).Checked();
        double[] frequencies = [.. Frequencies];
        var richest = rig.Spheres.OrderBy(sphere => sphere.Disabled.Length - sphere.Array.CapsuleCount).First();
        var alone = new RecordingRig([richest with { Position = settings.Listener }], rig.SpeedOfSound);
        var threads = Workers.Limited(settings.MaxThreads, cancellationToken);
        var results = FrequencySweep.Run(rig, frequencies, threads, fraction => progress?.Report(fraction), (index, workers) =>
        {
            var grid = MapFrequencies.Contains(frequencies[index]) ? GridAround(rig, settings.Listener, frequencies[index]) : null;
            BinModel Model(RecordingRig of, Coupling coupling) => new(of, frequencies[index], settings with { Coupling = coupling }, workers);
            Judgement Judge(BinModel encoder, BinModel truth) => new(encoder, truth, settings, frequencies[index], grid, workers);
            BinModel truth = Model(rig, Coupling.Full), one = Model(alone, Coupling.Full);
            var chosen = settings.Coupling == Coupling.Full ? truth : Model(rig, settings.Coupling);
            return new[] { Judge(chosen, truth), Judge(one, one), Judge(Model(rig, Coupling.None), truth) };
        });

        EncoderReport Report(RecordingRig of, int variant) => new(
            of.Geometry,
            Enumerable.Range(0, settings.Order + 1).Select(order =>
            {
                // The equaliser knows only what its own model expects.
                var expected = results.Select(result => result[variant].Expected[order]);
                double[] gains = DiffuseEqualizer.Gains([.. expected.Select(quality => (quality.Power, quality.WorstNoise))], settings);
                return new OrderReport(order, frequencies, [.. results.Zip(gains, (result, gain) => result[variant].Actual[order].Amplified(gain))]);
            }),
            results.Select(result => result[variant].Map).OfType<SweetSpotMap>());
        (Rig, OneSphere, IgnoringScattering) = (Report(rig, 0), Report(alone, 1), Report(rig, 2));
    }

    /// <summary>The settings.</summary>
    public FilterOptions Options { get; }

    /// <summary>Hertz, in sixths of an octave from 20 Hz to 20 kHz.</summary>
    public ImmutableArray<double> Frequencies { get; } = [.. Enumerable.Range(-34, 61).Select(step => 1000 * Math.Pow(2, step / 6.0))];

    /// <summary>The rig, encoded with the coupling of the options.</summary>
    public EncoderReport Rig { get; }

    /// <summary>The sphere that has the most capsules, alone and moved to the listener: conventional ambisonics.</summary>
    public EncoderReport OneSphere { get; }

    /// <summary>The rig, encoded as if each sphere were alone.</summary>
    public EncoderReport IgnoringScattering { get; }

    /// <summary>A square that holds the rig and the listener, with a margin of a wavelength.</summary>
    private static PlaneGrid GridAround(RecordingRig rig, Vector3D listener, double hertz)
    {
        (double Middle, double Half) Span(Func<Vector3D, double> axis)
        {
            double low = Math.Min(axis(listener), rig.Spheres.Min(sphere => axis(sphere.Position) - sphere.Array.Radius));
            double high = Math.Max(axis(listener), rig.Spheres.Max(sphere => axis(sphere.Position) + sphere.Array.Radius));
            return ((low + high) / 2, (high - low) / 2);
        }

        var (x, y) = (Span(point => point.X), Span(point => point.Y));
        double side = 2 * (Math.Max(x.Half, y.Half) + rig.SpeedOfSound / hertz);
        return new(MapPixels, MapPixels, side / MapPixels, new(x.Middle, y.Middle, listener.Z));
    }

    /// <summary>One encoder at one frequency, held against the model of what the capsules really record.</summary>
    private sealed class Judgement
    {
        public Judgement(BinModel encoder, BinModel truth, FilterOptions options, double hertz, PlaneGrid? grid, Workers workers)
        {
            var weights = encoder.Weights(encoder.Response(options.Listener, options.Order, workers), workers);
            Expected = OrderQuality.OfOwn(weights, encoder.Covariance, options.Sigma, workers);
            Actual = OrderQuality.Of(weights, truth.Covariance, truth.Response(options.Listener, options.Order, workers), workers);
            if (grid is not null)
            {
                var response = truth.PressureResponse(grid.Points(), workers);
                var atPixels = encoder.Weights(encoder == truth ? response : encoder.PressureResponse(grid.Points(), workers), workers);
                var qualities = OrderQuality.OfColumns(atPixels, Product.Of(truth.Covariance, atPixels, workers), response);
                Map = new(hertz, grid, qualities.Select(quality => -OrderQuality.Decibels(quality.Error)));
            }
        }

        public OrderQuality[] Expected { get; }

        public OrderQuality[] Actual { get; }

        public SweetSpotMap? Map { get; }
    }
}
