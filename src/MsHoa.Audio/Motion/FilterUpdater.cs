using MsHoa.Audio.Filters;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Motion;

/// <summary>Makes the filters for one position after another, in storage that it keeps. One thread at a time may use it.</summary>
internal sealed class FilterUpdater(MovingFilters filters)
{
    private readonly BinWeights[] nodes =
        Array.ConvertAll(filters.Nodes, node => new BinWeights(new(node.Covariance.Rows, filters.Options.Channels), []));

    public FilterMatrix Matrix { get; } = new(filters.Rig.Channels, filters.Options.Channels, filters.Shaper.Grid.Taps);

    /// <summary>Fills <see cref="Matrix"/>, and returns the hertz up to which the pressure there is usable.</summary>
    public double MoveTo(Vector3D position, Workers workers, Spectra? spectra = null)
    {
        var (spheres, options) = (filters.Rig.Spheres, filters.Options);
        var bearings = new SphereWeights.Bearing[spheres.Length];
        workers.Each(bearings.Length, sphere =>
            bearings[sphere] = new(position - spheres[sphere].Position, filters.Nodes.Max(node => node.Orders[sphere]), options.Order));
        workers.Each(nodes.Length, turn =>
        {
            int index = nodes.Length - 1 - turn;
            var (node, weights) = (filters.Nodes[index], nodes[index].Weights);
            node.Translate(bearings, options.Order, weights);
            Dense.Prefetch.All<Complex>(node.Covariance.Data);
            nodes[index] = new(weights, OrderQuality.OfOwn(weights, node.Covariance, options.Sigma, workers.Serial));
        });
        filters.Shaper.Shape(nodes, Matrix, workers, spectra);
        return filters.Shaper.AccurateUpTo(nodes);
    }
}
