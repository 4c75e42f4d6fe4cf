using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FftFlat;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Filters;

/// <summary>
/// A listener's weights at one frequency, a row for each enabled capsule and a column for each channel, and their quality.
/// </summary>
internal readonly record struct BinWeights(MatrixView<Complex> Weights, OrderQuality[] Quality);

/// <summary>
/// From a listener's weights at the nodes to FIR filters: equalised, with gains and delays undone, and within the limit. It can be run
/// again and again as the weights change, and then does not allocate. One thread at a time may use it.
/// </summary>
internal sealed class FilterShaper
{
    /// <summary>Rounds of lowering the response only where it passes the limit. After them it is lowered everywhere.</summary>
    private const int MostCorrections = 4;

    /// <summary>The part of the limit's power that is kept free for rounding, and for a peak between the meter's points.</summary>
    private const double Margin = 2e-4;

    private readonly DesignPlan plan;
    private readonly BinWeights[] nodes;
    private readonly Complex[] fromCoefficients;
    private readonly Complex[][] compensations;
    private readonly Complex[]? turnOfOrderOne;
    private readonly double[][] gains;
    private readonly OrderQuality[] onBins;
    private readonly Pool<Workspace> workspaces;
    private readonly Action<int> shapeChannel;

    /// <summary>For the weights that <paramref name="nodes"/> will hold, at each node of the plan's interpolation.</summary>
    public FilterShaper(DesignPlan plan, BinWeights[] nodes, int threads)
    {
        var (rig, options, grid, _) = plan;
        (this.plan, this.nodes, shapeChannel) = (plan, nodes, ShapeChannel);
        Matrix = new(rig.Channels, options.Channels, grid.Taps);
        fromCoefficients = Ambisonics.FromCoefficients(options.Order, options.Normalization);
        compensations = grid.Compensations(rig, grid.Size, grid.LastBin + 1);
        turnOfOrderOne = options.IsForRest ? null : TetrahedralPhase.Of(rig, grid);
        gains = [.. Enumerable.Range(0, options.Order + 1).Select(_ => new double[grid.LastBin + 1])];
        onBins = new OrderQuality[grid.LastBin + 1];
        workspaces = new(() => new(grid, rig.EnabledChannels.Length));
        workspaces.Stock(Math.Min(threads, options.Channels));
    }

    public FilterMatrix Matrix { get; }

    /// <summary>Fills <see cref="Matrix"/> from the present weights, which are those of an anchor.</summary>
    public FilterMatrix Shape(Anchor anchor, Workers workers)
    {
        for (int order = 0; order < gains.Length; order++)
        {
            FindGains(order);
            TensorPrimitives.Multiply(gains[order], anchor.Sharpness(order), gains[order]);
        }

        workers.Each(Matrix.Outputs, shapeChannel);
        return Matrix;
    }

    /// <summary>Lowers the bins around each point at which the power passes the limit. Returns the largest ratio of the two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double FindCorrection(ReadOnlySpan<Complex> power, double limit, double[] correction)
    {
        const int Spread = 4;
        double worst = 0;
        Array.Fill(correction, 1);
        for (int point = 0; point < power.Length; point++)
        {
            double ratio = power[point].Real / limit, centre = (double)point / NoiseGainMeter.Oversampling;
            worst = Math.Max(worst, ratio);
            for (int bin = Math.Max(0, (int)centre - Spread); ratio > 1 && bin < Math.Min(centre + Spread, correction.Length); bin++)
            {
                double cut = (1 - 1 / Math.Sqrt(ratio * (1 + 10 * Margin))) * FirGrid.Falling((Math.Abs(bin - centre) - 1) / (Spread - 1));
                correction[bin] = Math.Min(correction[bin], 1 - cut);
            }
        }

        return worst;
    }

    /// <summary>An order's gain peaks sharply where its level dips, so it is the level that is interpolated.</summary>
    private void FindGains(int order)
    {
        for (int bin = 0; bin < onBins.Length; bin++)
        {
            var stencil = plan.Interpolation[bin];
            double power = 0, noise = 0;
            for (int point = 0; point < stencil.Weights.Length; point++)
            {
                var quality = nodes[stencil.First + point].Quality[order];
                power += stencil.Weights[point] * quality.Power;
                noise += stencil.Weights[point] * quality.WorstNoise;
            }

            onBins[bin] = default(OrderQuality) with { Power = Math.Abs(power), WorstNoise = Math.Abs(noise) };
        }

        DiffuseEqualizer.FillForFilter(order, onBins, plan.Options, gains[order]);
    }

    /// <summary>The weights keep the limit on the bins, but a windowed filter can ripple past it.</summary>
    private void ShapeChannel(int channel)
    {
        using var loan = workspaces.Borrow(out var space);
        for (int bin = 0; bin < space.OnBins.Columns; bin++)
        {
            plan.Interpolation[bin].Apply(
                (nodes, channel), static (own, node) => own.nodes[node].Weights.Column(own.channel), space.OnBins.Column(bin));
            if (turnOfOrderOne is not null && SphericalHarmonics.Degree(channel) == 1)
            {
                Vectors.Scale(turnOfOrderOne[bin], space.OnBins.Column(bin));
            }
        }

        gains[SphericalHarmonics.Degree(channel)].CopyTo(space.Gains, 0);
        double limit =
            (1 - Margin) * Math.Pow(plan.Options.MaxGain * Ambisonics.FromN3d(channel, plan.Options.Normalization), 2), excess = 2;
        for (int round = 0; excess > 1; round++)
        {
            for (int capsule = 0; capsule < compensations.Length; capsule++)
            {
                var filter = Matrix.Writable(channel, plan.Rig.EnabledChannels[capsule]);
                ShapeOne(capsule, Complex.Conjugate(fromCoefficients[channel]), space, filter);
                space.Meter.Add(filter, 1 / compensations[capsule][0].SquaredMagnitude());
            }

            excess = FindCorrection(space.Meter.Take(), limit, space.Correction);
            if (round >= MostCorrections)
            {
                Array.Fill(space.Correction, 1 / Math.Sqrt(excess + Margin));
            }

            TensorPrimitives.Multiply<double>(space.Gains, space.Correction, space.Gains);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShapeOne(int capsule, Complex factor, Workspace space, Span<float> filter)
    {
        var (bins, compensation, gains, weights) = (space.Bins, compensations[capsule], space.Gains, space.OnBins);
        for (int bin = 0; bin < compensation.Length; bin++)
        {
            var value = weights[capsule, bin] * compensation[bin] * factor;
            bins[bin] = new(value.Real * gains[bin], value.Imaginary * gains[bin]);
        }

        plan.Grid.ToFilter(bins, space.Transform, filter);
    }

    /// <summary>What one thread needs for one channel.</summary>
    private sealed class Workspace(FirGrid grid, int capsules)
    {
        /// <summary>A column for each bin, padded so that a row does not fall on a few sets of the cache.</summary>
        public MatrixView<Complex> OnBins { get; } = new MatrixView<Complex>(capsules | 4, grid.LastBin + 1).RowRange(0, capsules);

        public Complex[] Bins { get; } = new Complex[grid.Size / 2 + 1];

        public double[] Gains { get; } = new double[grid.Size / 2 + 1];

        public double[] Correction { get; } = new double[grid.Size / 2 + 1];

        public RealFourierTransform Transform { get; } = new(grid.Size);

        public NoiseGainMeter Meter { get; } = new(grid.Size);
    }
}
