using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FftFlat;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Functions;

namespace MsHoa.Audio.Filters;

/// <summary>
/// A listener's weights at one frequency, a row for each enabled capsule and a column for each channel, and their quality.
/// </summary>
internal readonly record struct BinWeights(MatrixView<Complex> Weights, OrderQuality[] Quality);

/// <summary>From a listener's weights at the nodes to FIR filters: equalised, with gains and delays undone, and within the limit.</summary>
internal sealed class FilterShaper
{
    /// <summary>Rounds of lowering the response only where it passes the limit. After them it is lowered everywhere.</summary>
    private const int MostCorrections = 4;

    /// <summary>The part of the limit that the bins may use. It leaves room for the usual ripple, and so saves those rounds.</summary>
    private const double Headroom = 0.98;

    /// <summary>The part of the limit's power that is kept free for rounding, and for a peak between the meter's points.</summary>
    private const double Margin = 2e-4;

    /// <summary>
    /// Order 1 integrates, and no filter of finite length can follow that to 0 Hz. At full weight its first bin leaves 2 dB of ripple over
    /// the next two octaves; at this weight, under 1 dB.
    /// </summary>
    private const double FirstBinOfOrderOne = 0.75;

    private readonly RecordingRig rig;
    private readonly FilterOptions options;
    private readonly BinInterpolation interpolation;
    private readonly Complex[] fromCoefficients;
    private readonly Complex[][] compensations;
    private readonly ConcurrentBag<Workspace> spare = [];

    public FilterShaper(RecordingRig rig, FilterOptions options, FirGrid grid, BinInterpolation interpolation)
    {
        (this.rig, this.options, Grid, this.interpolation) = (rig, options, grid, interpolation);
        Frequencies = Array.ConvertAll(interpolation.Nodes, grid.Frequency);
        fromCoefficients = Ambisonics.FromCoefficients(options.Order, options.Normalization);
        var ofSphere = rig.Spheres.ToDictionary(
            sphere => sphere, sphere => grid.GainAndDelay(-sphere.GainDb, -RecordingRig.FilterDelay(sphere, grid.SampleRate)));
        compensations = Array.ConvertAll(rig.EnabledChannels, channel => ofSphere[rig.ChannelSpheres[channel]]);
    }

    public FirGrid Grid { get; }

    /// <summary>Those at which weights are needed, in hertz.</summary>
    public double[] Frequencies { get; }

    /// <summary>The hertz up to which the pressure at the listener is usable.</summary>
    public double AccurateUpTo(BinWeights[] nodes)
    {
        var (frequencies, qualities) = (Frequencies.ToArray(), Array.ConvertAll(nodes, node => node.Quality[0]));
        Array.Sort(frequencies, qualities);
        return OrderQuality.UsableBandOf(frequencies, qualities)?.High ?? 0;
    }

    /// <summary>
    /// Fills a matrix from the weights at each of <see cref="Frequencies"/>. Checking the limit gives the filters' spectra at twice
    /// the grid's size, which go to <paramref name="spectra"/> if they are wanted.
    /// </summary>
    public void Shape(BinWeights[] nodes, FilterMatrix matrix, Workers workers, Spectra? spectra = null)
    {
        double[][] gains = [.. Enumerable.Range(0, options.Order + 1).Select(order => Gains(nodes, order))];
        workers.Each(options.Channels, channel =>
        {
            var space = spare.TryTake(out var used) ? used : new(Grid, rig.EnabledChannels.Length);
            interpolation.Apply(node => nodes[node].Weights.Column(channel), space.OnBins);
            gains[SphericalHarmonics.Degree(channel)].CopyTo(space.Gains, 0);
            ShapeWithinLimit(channel, space, matrix, spectra);
            spare.Add(space);
        });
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

    /// <summary>An order's gain at every bin. It peaks sharply where the level dips, so it is the level that is interpolated.</summary>
    private double[] Gains(BinWeights[] nodes, int order)
    {
        var pairs = new Complex[Grid.LastBin + 1];
        var atNodes = Array.ConvertAll(nodes, node => new Complex(node.Quality[order].Power, node.Quality[order].WorstNoise));
        interpolation.Apply(node => atNodes.AsSpan(node, 1), new(pairs, 1, pairs.Length));
        double[] gains = DiffuseEqualizer.Gains(Array.ConvertAll(pairs, pair => (Math.Abs(pair.Real), Math.Abs(pair.Imaginary))), options);
        for (int bin = 0; bin < gains.Length; bin++)
        {
            gains[bin] = Math.Min(gains[bin], Headroom * options.MaxGain / Math.Sqrt(Math.Abs(pairs[bin].Imaginary)));
        }

        gains[1] *= order == 1 ? FirstBinOfOrderOne : 1;
        return gains;
    }

    /// <summary>The weights keep the limit on the bins, but a windowed filter can ripple past it.</summary>
    private void ShapeWithinLimit(int channel, Workspace space, FilterMatrix matrix, Spectra? spectra)
    {
        double limit = (1 - Margin) * Math.Pow(options.MaxGain * Ambisonics.FromN3d(channel, options.Normalization), 2), excess = 2;
        for (int round = 0; excess > 1; round++)
        {
            for (int capsule = 0; capsule < compensations.Length; capsule++)
            {
                int input = rig.EnabledChannels[capsule];
                ShapeOne(capsule, Complex.Conjugate(fromCoefficients[channel]), space, matrix.Writable(channel, input));
                var spectrum = space.Meter.Add(matrix.Filter(channel, input), 1 / compensations[capsule][0].SquaredMagnitude());
                spectra?.Store(channel * matrix.Inputs + input, spectrum);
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

        Grid.ToFilter(bins, space.Transform, filter);
    }

    /// <summary>What one thread needs for one channel. It is kept, so that a moving listener makes little garbage.</summary>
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
