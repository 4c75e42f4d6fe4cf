using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>One end of a link: a sum over the degrees, from |m| up, of the harmonics of one m about the axis of a shift.</summary>
internal readonly record struct Port(Shift Axis, int M, Complex[] ByDegree);

/// <summary>
/// The weighted S|R between two spheres as U Vᵀ, with as few columns as a tolerance allows. With the pair on the z-axis it splits by m.
/// Only small |m| matter, and each of those blocks has low rank: each sphere sees the other in a narrow cone. A column of U with the same
/// column of V is a <em>link</em>: one wave that passes between the two, in either direction.
/// </summary>
internal sealed class PairCoupling
{
    private readonly int target;
    private readonly Shift shift;

    /// <summary>The links of each sector.</summary>
    private readonly List<Link>[] links;

    /// <summary>
    /// For weights by degree, scaled as in <see cref="SphereResponse"/>. Singular values under the tolerance are dropped. The frame's
    /// symmetry is none, or a plane.
    /// </summary>
    public PairCoupling(BlockSystem system, int target, int source, double[][] weights, double tolerance)
    {
        (this.target, shift) = (target, system.Frame.ShiftBy(system.Basis.Centres[target] - system.Basis.Centres[source]));
        var (fromOrder, toOrder) = (system.Basis.Orders[source], system.Basis.Orders[target]);
        double kd = system.Basis.Wavenumber.Value * shift.Length, scale = SphericalBessel.ScaleFor(kd, fromOrder + toOrder);
        double[] Weights(int sphere) =>
            [.. weights[sphere].Select((weight, n) => weight * Math.Pow(system.Spheres[sphere].Scale / scale, n))];
        var (rowWeights, columnWeights) = (Weights(target), Weights(source));

        // The y-axis of a level pair's frame is vertical, so its cosine harmonics are even about the plane, and its sines are odd.
        links = system.Frame.Symmetry == Symmetry.Plane ? [[], []] : [[]];
        var (cosines, sines) = (links[0], links[^1]);
        var blocks = new CoaxialBlocks(kd, fromOrder, toOrder, scale);
        for (int m = 0; m <= Math.Min(fromOrder, toOrder); m++)
        {
            var block = blocks.Next();
            Weigh(block, rowWeights.AsSpan(m), columnWeights.AsSpan(m));
            var terms = RankOneTerms.TakeFrom(block, tolerance);
            if (terms.Count == 0)
            {
                break;
            }

            foreach (var term in terms)
            {
                cosines.Add(new(m, term));
                sines.AddRange(m == 0 ? [] : [new(-m, term)]);
            }
        }
    }

    /// <summary>The links of one sector.</summary>
    public int Rank(int sector) => links[sector].Count;

    /// <summary>One sector's columns of U if the sphere is the target, and of V if it is the source.</summary>
    public IEnumerable<Port> PortsOf(int sphere, int sector) =>
        links[sector].Select(link => new Port(shift, link.M, sphere == target ? link.Term.Left : link.Term.Right));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Weigh(MatrixView<Complex> block, ReadOnlySpan<double> rowWeights, ReadOnlySpan<double> columnWeights)
    {
        for (int column = 0; column < block.Columns; column++)
        {
            var values = block.Column(column);
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = values[row].Times(rowWeights[row]).Times(columnWeights[column]);
            }
        }
    }

    /// <summary>One column of U and of V. The blocks of m and −m are the same.</summary>
    private readonly record struct Link(int M, RankOne Term);
}
