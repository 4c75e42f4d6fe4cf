using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Spheres that are linked in pairs, solved by joining one after another to a growing cluster. Only the links that still lead out of the
/// cluster are in hand at any step, which takes about a fifth of the work of factoring all links at once. Each sphere has a port for each
/// of its links, partner by partner in the order of joining.
/// </summary>
internal sealed class LinkNetwork
{
    private readonly int[] order;
    private readonly Junction[] junctions;

    /// <param name="echoes">For each sphere, the symmetric matrix from the waves that enter its ports to those that leave.</param>
    /// <param name="links">The number of links between each two spheres.</param>
    /// <param name="order">The spheres as they are joined.</param>
    /// <param name="workers">The threads.</param>
    public LinkNetwork(MatrixView<Complex>[] echoes, int[][] links, int[] order, Workers workers)
    {
        (this.order, junctions) = (order, new Junction[order.Length]);
        var cluster = new MatrixView<Complex>(0, 0);
        List<int> partners = [];
        foreach (var (step, sphere) in order.Index())
        {
            List<int> linked = [], passing = [];
            for (int port = 0; port < partners.Count; port++)
            {
                (partners[port] == sphere ? linked : passing).Add(port);
            }

            junctions[step] = new(cluster, [.. linked], [.. passing], echoes[sphere], workers);
            cluster = junctions[step].Joined(cluster, echoes[sphere], workers);
            partners.RemoveAll(partner => partner == sphere);
            partners.AddRange(order[(step + 1)..].SelectMany(later => Enumerable.Repeat(later, links[sphere][later])));
        }
    }

    /// <summary>The waves that enter each sphere's ports, from those that would leave them if it were alone.</summary>
    public MatrixView<Complex>[] Entering(MatrixView<Complex>[] sent, Workers workers)
    {
        var (fromCluster, entering) = (new MatrixView<Complex>[order.Length], new MatrixView<Complex>[order.Length]);
        var fromOutside = fromCluster[0] = new(0, sent[0].Columns);
        for (int step = 0; step < order.Length - 1; step++)
        {
            fromCluster[step + 1] = junctions[step].Leaving(fromCluster[step], sent[order[step]], workers);
        }

        for (int step = order.Length - 1; step >= 0; step--)
        {
            (fromOutside, entering[order[step]]) = junctions[step].Entering(fromCluster[step], sent[order[step]], fromOutside, workers);
        }

        return entering;
    }

    /// <summary>
    /// For sources on the spheres, each given by a column of the waves that it sends: adds the real part of what they hear of each other
    /// through the links to a lower triangle.
    /// </summary>
    public void AddMutualResponse(MatrixView<Complex>[] sent, MatrixView<double> lower, Workers workers)
    {
        int[] asJoined = Stacking.Offsets(order.Select(sphere => sent[sphere].Columns));
        using var scratch = new Scratch<double>(asJoined[^1], asJoined[^1]);
        var (heard, fromCluster) = (scratch.Matrix, new MatrixView<Complex>(0, 0));
        heard.Clear();
        foreach (var (step, sphere) in order.Index())
        {
            int sources = asJoined[step + 1];
            fromCluster = junctions[step].LeavingApart(fromCluster, sent[sphere], heard.Slice(0, 0, sources, sources), workers);
        }

        int[] bySphere = Stacking.Offsets(sent.Select(own => own.Columns));
        for (int step = 0; step < order.Length; step++)
        {
            for (int earlier = 0; earlier <= step; earlier++)
            {
                var (one, other) = (order[step], order[earlier]);
                var block = heard.Slice(asJoined[step], asJoined[earlier], sent[one].Columns, sent[other].Columns);
                block = one >= other ? block : block.Transposed;
                lower.Slice(bySphere[Math.Max(one, other)], bySphere[Math.Min(one, other)], block.Rows, block.Columns).Add(block);
            }
        }
    }
}
