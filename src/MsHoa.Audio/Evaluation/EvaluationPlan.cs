using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Evaluation;

/// <summary>One encoder at one frequency.</summary>
/// <param name="Expected">What its own model expects of each order.</param>
/// <param name="Actual">What it really gives.</param>
/// <param name="MapDecibels">The signal-to-distortion ratio at each pixel; empty where there is no map.</param>
internal sealed record Judgement(OrderQuality[] Expected, OrderQuality[] Actual, double[] MapDecibels) : IStorable
{
    public IEnumerable<StoredPart> Parts => [Storables.Part(Expected), Storables.Part(Actual), Storables.Part(MapDecibels)];
}

/// <summary>What an evaluation finds at one frequency, in the order of its work file.</summary>
internal sealed record Judgements(Judgement Rig, Judgement OneSphere, Judgement IgnoringScattering) : IStorable
{
    public IEnumerable<StoredPart> Parts => [.. Rig.Parts, .. OneSphere.Parts, .. IgnoringScattering.Parts];
}

/// <summary>What an evaluation computes at each frequency: the rig, its richest sphere alone, and the rig without its scattering.</summary>
internal sealed class EvaluationPlan
{
    private const int MapPixels = 81;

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

    /// <summary>The rig with and without its scattering takes nearly all the time.</summary>
    public StorableSweep<Judgements> Sweep =>
        new("evaluate", Rig, Options with { SampleRate = 0, Taps = null, Normalization = default }, Frequencies, Blank, Compute) { Encoders = 2 };

    /// <summary>A square that holds the rig and the listener, with a margin of a wavelength; null where there is no map.</summary>
    public PlaneGrid? Grid(double hertz)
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

    private Judgements Blank(double hertz)
    {
        int orders = Options.Order + 1, pixels = MapFrequencies.Contains(hertz) ? MapPixels * MapPixels : 0;
        Judgement One() => new(new OrderQuality[orders], new OrderQuality[orders], new double[pixels]);
        return new(One(), One(), One());
    }

    private Judgements Compute(double hertz, Anchor anchor, Workers workers)
    {
        BinEncoder EncoderOf(RecordingRig rig, Coupling coupling) =>
            BinEncoder.At(rig, hertz, Options with { Coupling = coupling }, workers);
        var (chosen, alone) = (EncoderOf(Rig, Options.Coupling), EncoderOf(Alone, Coupling.Full));
        var truth = Options.Coupling == Coupling.Full
            ? chosen.Response
            : BinEncoder.ResponseAt(Rig, hertz, Options with { Coupling = Coupling.Full });
        var pixels = Grid(hertz)?.Points();
        return new(
            Judge(chosen, anchor.At(hertz), truth, pixels, workers),
            Judge(alone, Options.Listener, alone.Response, pixels, workers),
            Judge(EncoderOf(Rig, Coupling.None), anchor.At(hertz), truth, pixels, workers));
    }

    /// <summary>Holds an encoder against the response of what the capsules really record.</summary>
    private Judgement Judge(BinEncoder bin, Vector3D anchor, RigResponse truth, Vector3D[]? pixels, Workers workers)
    {
        var (weights, expected) = bin.WeightsAt(anchor, Options, workers);
        var actual = OrderQuality.Of(weights, truth, Options.Listener, workers);
        if (pixels is null)
        {
            return new(expected, actual, []);
        }

        var atPixels = bin.Encoder.PressureWeights(pixels, workers);
        var spread = truth.Spread(atPixels, workers);
        var response = truth.PressureResponse(pixels, workers);
        var map = pixels.Select((_, pixel) => -OrderQuality.Decibels(OrderQuality.OfColumn(pixel, atPixels, spread, response).Error));
        return new(expected, actual, [.. map]);
    }
}
