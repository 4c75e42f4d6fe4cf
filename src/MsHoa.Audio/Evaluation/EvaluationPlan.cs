using System.Runtime.InteropServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Evaluation;

/// <summary>
/// One encoder at one frequency: what its own model expects of each order, what it really gives, and its map if there is one.
/// </summary>
internal sealed record Judgement(OrderQuality[] Expected, OrderQuality[] Actual, SweetSpotMap? Map);

/// <summary>What an evaluation computes at each frequency: the rig, its richest sphere alone, and the rig without its scattering.</summary>
internal sealed class EvaluationPlan
{
    private const int MapPixels = 81, Variants = 3;

    private static readonly double[] MapFrequencies = [1000, 2000, 4000, 8000];

    public EvaluationPlan(RecordingRig rig, FilterOptions? options)
    {
        ArgumentNullException.ThrowIfNull(rig);
        (Rig, Options) = (rig, (options ?? new()).Checked());
        var richest = rig.Spheres.OrderBy(sphere => sphere.Disabled.Length - sphere.Array.CapsuleCount).First();
        Alone = new([richest with { Position = Options.Listener }], rig.SpeedOfSound);
    }

    public static double[] Frequencies { get; } = [.. Enumerable.Range(-34, 61).Select(step => 1000 * Math.Pow(2, step / 6.0))];

    public RecordingRig Rig { get; }

    public RecordingRig Alone { get; }

    public FilterOptions Options { get; }

    /// <summary>A result is, for each variant, the expected and the actual quality of each order, and then any map.</summary>
    public StorableSweep Sweep => new(
        "evaluate",
        Rig,
        Options with { SampleRate = 0, Taps = null, Normalization = default },
        Frequencies,
        hertz => Variants * (2 * QualityDoubles + (MapFrequencies.Contains(hertz) ? MapPixels * MapPixels : 0)),
        Compute);

    private int QualityDoubles => OrderQuality.Doubles * (Options.Order + 1);

    public Judgement[] Unpack(double hertz, double[] result) =>
    [
        .. result.Chunk(result.Length / Variants).Select(numbers =>
        {
            OrderQuality[] Qualities(int first) => [.. MemoryMarshal.Cast<double, OrderQuality>(numbers.AsSpan(first, QualityDoubles))];
            var map = Grid(hertz) is { } grid ? new SweetSpotMap(hertz, grid, numbers[(2 * QualityDoubles)..]) : null;
            return new Judgement(Qualities(0), Qualities(QualityDoubles), map);
        }),
    ];

    private double[] Compute(double hertz, Workers workers)
    {
        BinModel Model(RecordingRig of, Coupling coupling) => new(of, hertz, Options with { Coupling = coupling }, workers);
        double[] Judge(BinModel encoder, BinModel truth) => this.Judge(encoder, truth, Grid(hertz)?.Points(), workers);
        BinModel truth = Model(Rig, Coupling.Full), one = Model(Alone, Coupling.Full);
        var chosen = Options.Coupling == Coupling.Full ? truth : Model(Rig, Options.Coupling);
        return [.. Judge(chosen, truth), .. Judge(one, one), .. Judge(Model(Rig, Coupling.None), truth)];
    }

    /// <summary>Holds an encoder against the model of what the capsules really record.</summary>
    private double[] Judge(BinModel encoder, BinModel truth, Vector3D[]? pixels, Workers workers)
    {
        var weights = encoder.Weights(encoder.Response(Options.Listener, Options.Order, workers), workers);
        OrderQuality[] qualities =
        [
            .. OrderQuality.OfOwn(weights, encoder.Covariance, Options.Sigma, workers),
            .. OrderQuality.Of(weights, truth.Covariance, truth.Response(Options.Listener, Options.Order, workers), workers),
        ];
        OrderQuality[] map = [];
        if (pixels is not null)
        {
            var response = truth.PressureResponse(pixels, workers);
            var atPixels = encoder.Weights(encoder == truth ? response : encoder.PressureResponse(pixels, workers), workers);
            map = OrderQuality.OfColumns(atPixels, Product.Of(truth.Covariance, atPixels, workers), response);
        }

        return
        [
            .. MemoryMarshal.Cast<OrderQuality, double>(qualities.AsSpan()), .. map.Select(pixel => -OrderQuality.Decibels(pixel.Error)),
        ];
    }

    /// <summary>A square that holds the rig and the listener, with a margin of a wavelength; null where there is no map.</summary>
    private PlaneGrid? Grid(double hertz)
    {
        (double Middle, double Half) Span(Func<Vector3D, double> axis)
        {
            double low = Math.Min(axis(Options.Listener), Rig.Spheres.Min(sphere => axis(sphere.Position) - sphere.Array.Radius));
            double high = Math.Max(axis(Options.Listener), Rig.Spheres.Max(sphere => axis(sphere.Position) + sphere.Array.Radius));
            return ((low + high) / 2, (high - low) / 2);
        }

        var (x, y) = (Span(point => point.X), Span(point => point.Y));
        double side = 2 * (Math.Max(x.Half, y.Half) + Rig.SpeedOfSound / hertz);
        return MapFrequencies.Contains(hertz)
            ? new(MapPixels, MapPixels, side / MapPixels, new(x.Middle, y.Middle, Options.Listener.Z))
            : null;
    }
}
