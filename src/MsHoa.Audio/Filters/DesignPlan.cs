using System.Runtime.InteropServices;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Filters;

/// <summary>The length of a rig's filters and the bins at which its model is solved. Neither depends on the listener's direction.</summary>
internal sealed record DesignPlan(RecordingRig Rig, FilterOptions Options, FirGrid Grid, BinInterpolation Interpolation)
{
    /// <summary>The share of the progress that goes to the regular nodes.</summary>
    private const double FirstPass = 0.9;

    /// <summary>Enough for the probe to hear resonances of every symmetry.</summary>
    public const int ProbeOrder = 2, ProbeChannels = (ProbeOrder + 1) * (ProbeOrder + 1);

    /// <summary>For the options' listener. A result is the weights, the probe's weights, and the quality of each order.</summary>
    public StorableSweep Sweep => new(
        "design",
        Rig,
        Options with { Taps = Grid.Taps },
        Array.ConvertAll(Interpolation.Nodes, Grid.Frequency),
        _ => 2 * Capsules * (Options.Channels + ProbeChannels) + OrderQuality.Doubles * (Options.Order + 1),
        (hertz, workers) =>
        {
            var model = new BinModel(Rig, hertz, Options, workers);
            var weights = model.Weights(model.Response(Options.Listener, Options.Order, workers), workers);
            var quality = OrderQuality.OfOwn(weights, model.Covariance, Options.Sigma, workers);
            return [.. Doubles(weights.Data), .. Doubles(Probe(model, workers)), .. Doubles(quality)];
        });

    private int Capsules => Rig.EnabledChannels.Length;

    /// <summary>The plan for listeners from whom no part of the rig is more than <paramref name="reach"/> metres away.</summary>
    public static DesignPlan For(RecordingRig rig, FilterOptions options, double reach)
    {
        var grid = FirGrid.For(rig, reach, options.SampleRate, options.Taps);
        return new(rig, options, grid, BinInterpolation.For(grid, rig, reach));
    }

    /// <summary>The plan for the options' listener, after checking the arguments of a public call.</summary>
    public static DesignPlan For(RecordingRig rig, FilterOptions? options)
    {
        ArgumentNullException.ThrowIfNull(rig);
        options = (options ?? new()).Checked();
        return For(rig, options, rig.Reach(options.Listener));
    }

    /// <summary>Solves the model at every node, and keeps what <paramref name="keep"/> takes from it.</summary>
    public (FilterShaper Shaper, T[] Nodes) Solve<T>(
        Func<BinModel, Workers, T> keep, Workers workers, IProgress<double>? progress) => Solve(
        (hertz, inner) =>
        {
            var model = new BinModel(Rig, hertz, Options, inner);
            return (keep(model, inner), Probe(model, inner));
        },
        workers,
        progress);

    /// <summary>The weights of the options' listener at every node.</summary>
    public (FilterShaper Shaper, BinWeights[] Nodes) SolveForListener(WorkFolder? folder, Workers workers, IProgress<double>? progress)
    {
        var (sweep, weights, probe) = (Sweep, Capsules * Options.Channels, Capsules * ProbeChannels);
        var store = sweep.Open(folder);
        var solved = Solve(
            (hertz, inner) =>
            {
                var numbers = sweep.Result(hertz, store, inner).AsSpan();
                var values = MemoryMarshal.Cast<double, Complex>(numbers);
                OrderQuality[] quality = [.. MemoryMarshal.Cast<double, OrderQuality>(numbers[(2 * (weights + probe))..])];
                return (
                    new BinWeights(new([.. values[..weights]], Capsules, Options.Channels), quality),
                    values.Slice(weights, probe).ToArray());
            },
            workers,
            progress);
        store?.RemoveLeftovers();
        return solved;
    }

    private static Span<double> Doubles<T>(T[] values)
        where T : struct => MemoryMarshal.Cast<T, double>(values.AsSpan());

    /// <summary>The weights of a listener in the middle of the arrays, by which interpolation is judged.</summary>
    private Complex[] Probe(BinModel model, Workers workers)
    {
        var centres = Rig.Geometry.Arrays.Where(array => array.CapsuleCount > 0).Select(array => array.Centre).ToArray();
        return model.Weights(
            model.Response(centres.Aggregate((sum, centre) => sum + centre) / centres.Length, ProbeOrder, workers), workers).Data;
    }

    private (FilterShaper, T[]) Solve<T>(
        Func<double, Workers, (T Kept, Complex[] Probe)> solve, Workers workers, IProgress<double>? progress)
    {
        (T Kept, Complex[] Probe)[] SolveAt(int[] bins, double from, double to) => FrequencySweep.Run(
            Rig,
            Array.ConvertAll(bins, Grid.Frequency),
            workers,
            fraction => progress?.Report(double.Lerp(from, to, fraction)),
            (node, inner) => solve(Grid.Frequency(bins[node]), inner));
        var regular = SolveAt(Interpolation.Nodes, 0, FirstPass);
        var refined = Interpolation.Refined(Array.ConvertAll(regular, node => node.Probe));
        T[] nodes = [.. regular.Concat(SolveAt(refined.Nodes[regular.Length..], FirstPass, 1)).Select(node => node.Kept)];
        progress?.Report(1);
        return (new(Rig, Options, Grid, refined), nodes);
    }
}
