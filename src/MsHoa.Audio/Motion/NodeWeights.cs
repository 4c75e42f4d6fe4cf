using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>
/// The equalised weights of one anchor at the nodes that follow it, in single precision. One thread at a time may use it.
/// </summary>
internal sealed class NodeWeights
{
    /// <summary>
    /// The diffuse-field level costs as much as the weights, and its ratio to the home's changes slowly. So it is measured at nodes that
    /// are this part of their frequency apart, or that many nodes.
    /// </summary>
    private const double LevelSpacing = 0.4, MostLevelStride = 14;

    /// <summary>Keeps a ratio of levels finite where an order is not heard at all.</summary>
    private const double Inaudible = 1e-30;

    private readonly MovableEncoder encoder;
    private readonly FilterOptions options;
    private readonly Neighbourhood.Translators translators;
    private readonly MatrixView<float> scratch;
    private readonly OrderQuality[][] qualities;
    private readonly OrderQuality[] atNode;
    private readonly double[] gains;

    public NodeWeights(MovableEncoder encoder)
    {
        (this.encoder, options) = (encoder, encoder.Plan.Options);
        Rows = SingleProduct.Padded(2 * encoder.Plan.Rig.EnabledChannels.Length);
        Columns = SingleProduct.Aligned(Rows * options.Channels, encoder.Followers);
        (translators, scratch) = (Neighbourhood.NewTranslators(encoder), SingleProduct.Aligned(Rows, options.Channels));
        qualities = [.. Enumerable.Range(0, options.Order + 1).Select(_ => new OrderQuality[encoder.Bins.Length])];
        (atNode, gains) = (new OrderQuality[options.Order + 1], new double[encoder.Bins.Length]);
    }

    /// <summary>The floats of one channel: each capsule's real and imaginary part, and padding.</summary>
    public int Rows { get; }

    /// <summary>A column for each node from the lowest, holding one channel after another.</summary>
    public MatrixView<float> Columns { get; }

    /// <summary>Fills the columns up to where the anchor is home, and returns those.</summary>
    public MatrixView<float> Follow(Anchor anchor, Neighbourhood around)
    {
        var home = around.Home;
        int count = encoder.Ascending.Take(encoder.Followers).Count(node => encoder.Frequency(node) < anchor.HomeFrom);
        StartFrom(home);
        for (int rank = count - 1, measured = count; rank >= 0; rank--)
        {
            around.Translate(rank, anchor.At(encoder.Frequency(encoder.Ascending[rank])), translators, OfNode(rank));
            if (options.Equalize && (measured == count || measured - rank >= Math.Min(LevelSpacing * rank, MostLevelStride)))
            {
                MeasureLevels(rank, Math.Min(measured, count - 1), home);
                measured = rank;
            }

            MeasureNoise(rank);
        }

        return Equalized(count);
    }

    /// <summary>Fills all the columns with a home's own weights, and returns them.</summary>
    public MatrixView<float> Rest(Home home)
    {
        StartFrom(home);
        for (int rank = 0; rank < encoder.Followers; rank++)
        {
            home.Nodes[encoder.Ascending[rank]].Weights.ToSingle().CopyTo(OfNode(rank));
        }

        return Equalized(encoder.Followers);
    }

    private MatrixView<float> OfNode(int rank) => Columns.ColumnRange(rank, 1).Reshaped(Rows);

    private void StartFrom(Home home)
    {
        for (int order = 0; order < qualities.Length; order++)
        {
            for (int rank = 0; rank < gains.Length; rank++)
            {
                qualities[order][rank] = home.Nodes[encoder.Ascending[rank]].Quality[order];
            }
        }
    }

    /// <summary>Measures the level at one node, and fills it in from there up to the node at which it was last measured.</summary>
    private void MeasureLevels(int rank, int last, Home home)
    {
        encoder.Bins[encoder.Ascending[rank]]!.Judge(OfNode(rank), scratch, atNode);
        for (int order = 0; order < qualities.Length; order++)
        {
            double OfHome(int at) => home.Nodes[encoder.Ascending[at]].Quality[order].Power + Inaudible;
            var own = qualities[order];
            own[rank] = atNode[order];
            for (int between = rank + 1; between < last; between++)
            {
                double ratio =
                    double.Lerp(own[rank].Power / OfHome(rank), own[last].Power / OfHome(last), (double)(between - rank) / (last - rank));
                own[between] = own[between] with { Power = Math.Min(1, ratio * OfHome(between)) };
            }
        }
    }

    private void MeasureNoise(int rank)
    {
        for (int order = 0; order < qualities.Length; order++)
        {
            qualities[order][rank] = qualities[order][rank] with { WorstNoise = MovableBin.Noise(OfNode(rank), order).Worst };
        }
    }

    private MatrixView<float> Equalized(int count)
    {
        for (int order = 0; order < qualities.Length; order++)
        {
            DiffuseEqualizer.FillForFilter(order, qualities[order], options, gains);
            for (int rank = 0; rank < count; rank++)
            {
                var own = Columns.Column(rank).Slice(order * order * Rows, (2 * order + 1) * Rows);
                TensorPrimitives.Multiply(own, (float)gains[rank], own);
            }
        }

        return Columns.ColumnRange(0, count);
    }
}
