using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>What a design finds at one frequency, in the order of its work file.</summary>
/// <param name="Listener">The weights of the options' listener.</param>
/// <param name="Probe">The weights by which interpolation is judged.</param>
internal sealed record DesignResult(BinWeights Listener, Complex[] Probe) : IStorable
{
    public IEnumerable<StoredPart> Parts =>
        [Storables.Part(Listener.Weights.Data), Storables.Part(Probe), Storables.Part(Listener.Quality)];
}

/// <summary>The length of a rig's filters and the bins at which its model is solved. Neither depends on the listener's direction.</summary>
internal sealed record DesignPlan(RecordingRig Rig, FilterOptions Options, FirGrid Grid, BinInterpolation Interpolation)
{
    /// <summary>Enough for the probe to hear resonances of every symmetry.</summary>
    public const int ProbeOrder = 2, ProbeChannels = (ProbeOrder + 1) * (ProbeOrder + 1);

    /// <summary>The share of the progress that goes to the regular nodes.</summary>
    private const double FirstPass = 0.9;

    /// <summary>For the options' listener.</summary>
    public StorableSweep<DesignResult> Sweep =>
        new("design", Rig, Options with { Taps = Grid.Taps }, Array.ConvertAll(Interpolation.Nodes, Grid.Frequency), _ => Blank(), Compute);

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
    public (DesignPlan Refined, T[] Nodes) Solve<T>(Func<double, BinEncoder, Workers, T> keep, Workers workers, IProgress<double>? progress)
    {
        Probed<T> AtNode(double hertz, Workers inner)
        {
            var bin = BinEncoder.At(Rig, hertz, Options, inner);
            return new(keep(hertz, bin, inner), Probe(hertz, bin, inner));
        }

        return SolveAndRefine(AtNode, workers, progress);
    }

    /// <summary>The weights of the options' listener at every node.</summary>
    public (DesignPlan Refined, BinWeights[] Nodes) SolveForListener(SweepRun run, Workers workers, IProgress<double>? progress)
    {
        var sweep = Sweep;
        Probed<BinWeights> AtNode(double hertz, Workers inner)
        {
            var (listener, probe) = sweep.Result(hertz, run, inner);
            return new(listener, probe);
        }

        var solved = SolveAndRefine(AtNode, workers, progress);
        run.Store?.RemoveLeftovers();
        return solved;
    }

    private DesignResult Blank() =>
        new(new(new(Capsules, Options.Channels), new OrderQuality[Options.Order + 1]), new Complex[Capsules * ProbeChannels]);

    private DesignResult Compute(double hertz, Anchor anchor, Workers workers)
    {
        var bin = BinEncoder.At(Rig, hertz, Options, workers);
        return new(bin.WeightsAt(anchor.At(hertz), Options, workers), Probe(hertz, bin, workers));
    }

    /// <summary>The weights of a listener in the middle of the arrays; zeros at a node that no bin is interpolated from.</summary>
    private Complex[] Probe(double hertz, BinEncoder bin, Workers workers) => hertz < Grid.Frequency(Interpolation.LowestInterpolating)
        ? new Complex[Capsules * ProbeChannels]
        : bin.Encoder.Weights(Rig.Middle, ProbeOrder, workers).Data;

    /// <summary>Solves at the regular nodes, and then wherever the probe says that interpolating between them would not do.</summary>
    private (DesignPlan, T[]) SolveAndRefine<T>(Func<double, Workers, Probed<T>> atNode, Workers workers, IProgress<double>? progress)
    {
        Probed<T>[] SolveAt(int[] bins, double from, double to)
        {
            void Report(double fraction) => progress?.Report(double.Lerp(from, to, fraction));
            return FrequencySweep.Run(Array.ConvertAll(bins, Grid.Frequency), Sweep.DemandAt, workers, Report, atNode);
        }

        var regular = SolveAt(Interpolation.Nodes, 0, FirstPass);
        var refined = Interpolation.Refined(Array.ConvertAll(regular, node => node.Probe));
        var added = SolveAt(refined.Nodes[regular.Length..], FirstPass, 1);
        progress?.Report(1);
        return (this with { Interpolation = refined }, [.. regular.Concat(added).Select(node => node.Kept)]);
    }

    private sealed record Probed<T>(T Kept, Complex[] Probe);
}
