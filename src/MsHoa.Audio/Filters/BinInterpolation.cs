using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    private readonly (int First, double[] Weights)[] stencils;

    /// <summary>With a stride of 1 every bin is solved, which is the plain path.</summary>
    public BinInterpolation(int lastBin, int mostStride)
    {
        List<int> nodes = [lastBin];
        while (nodes[^1] > 0)
        {
            nodes.Add(nodes[^1] - Math.Clamp(nodes[^1] / Resolution, 1, mostStride));
        }

        Nodes = [.. nodes.Order()];
        stencils = [.. Enumerable.Range(0, lastBin + 1).Select(bin => Stencil(bin, Points))];
    }

    private BinInterpolation(BinInterpolation coarse, int[] more)
    {
        (Nodes, stencils) = ([.. coarse.Nodes, .. more], [.. coarse.stencils]);
        for (int node = coarse.Nodes.Length; node < Nodes.Length; node++)
        {
            stencils[Nodes[node]] = (node, [1]);
        }
    }

    /// <summary>The bins that are solved: the regular ones in ascending order, and then those that refinement added.</summary>
    public int[] Nodes { get; }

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
            Interpolate(stencils[bin], node => probe[node], value);
            Interpolate(Stencil(bin, Points - 2), node => probe[node], change);
            Vectors.AddScaled(-1, value, change);
            return Vectors.Norm(change) > MostError * Vectors.Norm(value);
        }

        return new(this, [.. Enumerable.Range(0, stencils.Length).Where(IsDoubtful)]);
    }

    /// <summary>Fills a column for each bin from the values at each node.</summary>
    public void Apply(Func<int, Span<Complex>> atNode, MatrixView<Complex> bins)
    {
        for (int bin = 0; bin < stencils.Length; bin++)
        {
            Interpolate(stencils[bin], atNode, bins.Column(bin));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate((int First, double[] Weights) stencil, Func<int, Span<Complex>> atNode, Span<Complex> values)
    {
        var sum = MemoryMarshal.Cast<Complex, double>(values);
        TensorPrimitives.Multiply(MemoryMarshal.Cast<Complex, double>(atNode(stencil.First)), stencil.Weights[0], sum);
        for (int point = 1; point < stencil.Weights.Length; point++)
        {
            TensorPrimitives.MultiplyAdd(
                MemoryMarshal.Cast<Complex, double>(atNode(stencil.First + point)), stencil.Weights[point], sum, sum);
        }
    }

    private (int First, double[] Weights) Stencil(int bin, int points)
    {
        int index = Array.BinarySearch(Nodes, bin);
        if (index >= 0)
        {
            return (index, [1]);
        }

        // A lopsided stencil amplifies errors, so it is shortened near the top.
        int above = Math.Min(points / 2, Nodes.Length - ~index), first = ~index - Math.Min(points / 2, above + points / 2 - 2);
        int[] near = Nodes[first..(~index + above)];
        double Lagrange(int node) =>
            near.Where(other => other != node).Aggregate(1.0, (sum, other) => sum * (bin - other) / (node - other));
        return (first, Array.ConvertAll(near, Lagrange));
    }
}
