using MsHoa.Audio.Rigs;
using MsHoa.Dense;

namespace MsHoa.Audio.Filters;

/// <summary>
/// The bins at which the model is solved, and polynomial interpolation to those between. A filter is long because of its low
/// frequencies. At high ones, where solving is dear, it dies away within a few crossings of the rig and so its spectrum is smooth.
/// </summary>
internal sealed class BinInterpolation
{
    private const int Points = 10;

    /// <summary>Nodes are never farther apart than this fraction of their frequency.</summary>
    private const int Resolution = 32;

    /// <summary>The most radians through which sound that crosses the rig once more turns from one node to the next.</summary>
    private const double MostPhase = 1.2;

    /// <summary>The relative error, as far as it can be estimated, past which a bin is solved after all.</summary>
    private const double MostError = 1e-3;

    private readonly Stencil[] stencils;

    /// <summary>With a stride of 1 every bin is solved, which is the plain path.</summary>
    public BinInterpolation(int lastBin, int mostStride)
    {
        List<int> nodes = [lastBin];
        while (nodes[^1] > 0)
        {
            nodes.Add(nodes[^1] - Math.Clamp(nodes[^1] / Resolution, 1, mostStride));
        }

        Nodes = [.. nodes.Order()];
        stencils = [.. Enumerable.Range(0, lastBin + 1).Select(bin => StencilAt(bin, Points))];
    }

    private BinInterpolation(BinInterpolation coarse, int[] more)
    {
        (Nodes, stencils) = ([.. coarse.Nodes, .. more], [.. coarse.stencils]);
        for (int node = coarse.Nodes.Length; node < Nodes.Length; node++)
        {
            stencils[Nodes[node]] = new(node, [1]);
        }
    }

    /// <summary>The bins that are solved: the regular ones in ascending order, and then those that refinement added.</summary>
    public int[] Nodes { get; }

    public Stencil this[int bin] => stencils[bin];

    /// <summary>The lowest node from which any bin is interpolated; past the last bin if all are solved.</summary>
    public int LowestInterpolating => stencils.Where(stencil => stencil.Weights.Length > 1)
        .Select(stencil => Nodes[stencil.First]).DefaultIfEmpty(stencils.Length).Min();

    public static BinInterpolation For(FirGrid grid, RecordingRig rig, double reach)
    {
        double samples = (reach + rig.Extent) / rig.SpeedOfSound * grid.SampleRate;
        return new(grid.LastBin, Math.Max(1, (int)(MostPhase * grid.Size / (2 * Math.PI * samples))));
    }

    /// <summary>
    /// Adds the bins at which a shorter stencil gives another value for a probe, which is given at each node. That finds the narrow
    /// resonances of the gaps between close spheres.
    /// </summary>
    public BinInterpolation Refined(Complex[][] probe)
    {
        Complex[] value = new Complex[probe[0].Length], change = new Complex[value.Length];
        bool IsDoubtful(int bin)
        {
            stencils[bin].Apply(probe, (all, node) => all[node], value);
            StencilAt(bin, Points - 2).Apply(probe, (all, node) => all[node], change);
            Vectors.AddScaled(-1, value, change);
            return Vectors.Norm(change) > MostError * Vectors.Norm(value);
        }

        return new(this, [.. Enumerable.Range(0, stencils.Length).Where(IsDoubtful)]);
    }

    private Stencil StencilAt(int bin, int points)
    {
        int index = Array.BinarySearch(Nodes, bin);
        if (index >= 0)
        {
            return new(index, [1]);
        }

        // A lopsided stencil amplifies errors, so it is shortened near the top.
        int above = Math.Min(points / 2, Nodes.Length - ~index), first = ~index - Math.Min(points / 2, above + points / 2 - 2);
        int[] near = Nodes[first..(~index + above)];
        double Lagrange(int node) =>
            near.Where(other => other != node).Aggregate(1.0, (sum, other) => sum * (bin - other) / (node - other));
        return new(first, Array.ConvertAll(near, Lagrange));
    }
}
