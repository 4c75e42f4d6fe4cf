using MsHoa.Audio.Rigs;
using MsHoa.Dense;

namespace MsHoa.Audio.Filters;

/// <summary>The length of a rig's filters and the bins at which its model is solved. Neither depends on the listener's direction.</summary>
internal sealed record DesignPlan(RecordingRig Rig, FilterOptions Options, FirGrid Grid, BinInterpolation Interpolation)
{
    /// <summary>The share of the progress that goes to the regular nodes.</summary>
    private const double FirstPass = 0.9;

    /// <summary>The plan for listeners from whom no part of the rig is more than <paramref name="reach"/> metres away.</summary>
    public static DesignPlan For(RecordingRig rig, FilterOptions options, double reach)
    {
        var grid = FirGrid.For(rig, reach, options.SampleRate, options.Taps);
        return new(rig, options, grid, BinInterpolation.For(grid, rig, reach));
    }

    /// <summary>Solves the model at every node, and keeps what <paramref name="keep"/> takes from it.</summary>
    public (FilterShaper Shaper, T[] Nodes) Solve<T>(Func<BinModel, Workers, T> keep, Workers workers, IProgress<double>? progress)
    {
        // The probe is a listener in the middle of the arrays, with enough orders to hear resonances of every symmetry.
        var centres = Rig.Geometry.Arrays.Where(array => array.CapsuleCount > 0).Select(array => array.Centre).ToArray();
        var middle = centres.Aggregate((sum, centre) => sum + centre) / centres.Length;
        (T Kept, MatrixView<Complex> Probe)[] SolveAt(int[] bins, double from, double to) => FrequencySweep.Run(
            Rig,
            Array.ConvertAll(bins, Grid.Frequency),
            workers,
            fraction => progress?.Report(double.Lerp(from, to, fraction)),
            (node, inner) =>
            {
                var model = new BinModel(Rig, Grid.Frequency(bins[node]), Options, inner);
                return (keep(model, inner), model.Weights(model.Response(middle, order: 2, inner), inner));
            });

        var regular = SolveAt(Interpolation.Nodes, 0, FirstPass);
        var refined = Interpolation.Refined(Array.ConvertAll(regular, node => node.Probe.Data));
        T[] nodes = [.. regular.Concat(SolveAt(refined.Nodes[regular.Length..], FirstPass, 1)).Select(node => node.Kept)];
        progress?.Report(1);
        return (new(Rig, Options, Grid, refined), nodes);
    }
}
