using System.Collections.Concurrent;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;
using MsHoa.Translation;

namespace MsHoa.Audio.Motion;

/// <summary>Makes the filters for one position after another, in storage that it keeps. One thread at a time may use it.</summary>
internal sealed class FilterUpdater(MovingFilters filters)
{
    private readonly BinWeights[] nodes =
        Array.ConvertAll(filters.Nodes, node => new BinWeights(new(node.Covariance.Rows, filters.Options.Channels), []));

    private readonly ConcurrentBag<SingleTranslator> spare = [];

    public FilterMatrix Matrix { get; } = new(filters.Rig.Channels, filters.Options.Channels, filters.Shaper.Grid.Taps);

    /// <summary>Fills <see cref="Matrix"/>, and returns the hertz up to which the pressure there is usable.</summary>
    public double MoveTo(Vector3D position, Workers workers, Spectra? spectra = null)
    {
        var options = filters.Options;
        int rows = filters.Nodes[0].SphereWeights.Rows;
        int[] orders = [.. filters.Rig.Spheres.Select((_, sphere) => filters.Nodes.Max(node => node.SphereWeights.Orders[sphere]))];
        workers.Each(nodes.Length, turn =>
        {
            int index = nodes.Length - 1 - turn;
            var (node, weights) = (filters.Nodes[index], nodes[index].Weights);
            var translator = spare.TryTake(out var used) ? used : new(rows, orders, options.Order);
            using var single = new Scratch<float>(rows, options.Channels);
            translator.Translate(node.SphereWeights, position, single.Matrix);
            spare.Add(translator);
            single.Matrix.CopyTo(weights);
            nodes[index] = new(weights, OrderQuality.OfOwn(weights, node.Covariance, options.Sigma, workers.Serial));
        });
        filters.Shaper.Shape(nodes, Matrix, workers, spectra);
        return filters.Shaper.AccurateUpTo(nodes);
    }
}
