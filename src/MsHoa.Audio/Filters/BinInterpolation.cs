using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MsHoa.Audio.Rigs;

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
        stencils = [.. Enumerable.Range(0, lastBin + 1).Select(Stencil)];
    }

    /// <summary>The bins that are solved, in ascending order.</summary>
    public int[] Nodes { get; }

    public static BinInterpolation For(FirGrid grid, RecordingRig rig, double reach)
    {
        double samples = (reach + rig.Extent) / rig.SpeedOfSound * grid.SampleRate;
        return new(grid.LastBin, Math.Max(1, (int)(MostPhase * grid.Size / (2 * Math.PI * samples))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Complex> atNodes, Span<Complex> bins)
    {
        var values = MemoryMarshal.Cast<Complex, Vector128<double>>(atNodes);
        var results = MemoryMarshal.Cast<Complex, Vector128<double>>(bins);
        for (int bin = 0; bin < stencils.Length; bin++)
        {
            var (first, weights) = stencils[bin];
            var near = values.Slice(first, weights.Length);
            var sum = Vector128<double>.Zero;
            for (int point = 0; point < weights.Length; point++)
            {
                sum += near[point] * weights[point];
            }

            results[bin] = sum;
        }
    }

    private (int First, double[] Weights) Stencil(int bin)
    {
        int index = Array.BinarySearch(Nodes, bin);
        if (index >= 0)
        {
            return (index, [1]);
        }

        // A lopsided stencil amplifies errors, so it is shortened near the top.
        int above = Math.Min(Points / 2, Nodes.Length - ~index), first = ~index - Math.Min(Points / 2, above + 3);
        int[] near = Nodes[first..(~index + above)];
        double Lagrange(int node) => near.Where(other => other != node).Aggregate(1.0, (sum, other) => sum * (bin - other) / (node - other));
        return (first, Array.ConvertAll(near, Lagrange));
    }
}
