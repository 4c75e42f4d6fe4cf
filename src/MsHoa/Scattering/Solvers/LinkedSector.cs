using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// One sector of a <see cref="LowRankSolver"/>: each sphere's block of F, which takes its links to its harmonics, and the network of
/// those links. Vectors by row are those of the whole system, and arrays of blocks are by sphere.
/// </summary>
internal sealed class LinkedSector
{
    private readonly MatrixView<Complex>[] factors;

    /// <param name="system">The system.</param>
    /// <param name="index">Which of its sectors.</param>
    /// <param name="pairs">The coupling of each two spheres, and null for a sphere with itself.</param>
    /// <param name="scattering">E G for each row.</param>
    /// <param name="workers">The threads.</param>
    public LinkedSector(BlockSystem system, int index, PairCoupling?[][] pairs, Complex[] scattering, Workers workers)
    {
        int[][] links = Array.ConvertAll(pairs, own => Array.ConvertAll(own, pair => pair?.Rank(index) ?? 0));
        int[] order = JoiningOrder.Of(links);
        (Sector, factors) = (system.Sectors[index], new MatrixView<Complex>[order.Length]);

        var (echoes, byRow) = (new MatrixView<Complex>[order.Length], Sector.Gather(scattering));
        workers.Each(order.Length, (sphere, inner) =>
        {
            int[] ports = Stacking.Offsets(order.Select(partner => links[sphere][partner]));
            factors[sphere] = MatrixView<Complex>.Uninitialized(Sector.Count(sphere), ports[^1]);
            foreach (var (place, partner) in order.Index())
            {
                pairs[sphere][partner]?.Fill(sphere, index, factors[sphere].ColumnRange(ports[place], links[sphere][partner]));
            }

            using var weighted = Weighted(sphere, byRow, inner);
            echoes[sphere] = MatrixView<Complex>.Uninitialized(ports[^1], ports[^1]);
            Product.MultiplyLower(factors[sphere].Transposed, weighted.Matrix, echoes[sphere], inner);
            echoes[sphere].MirrorLower(hermitian: false);
        });
        Network = new(echoes, links, order, workers);
    }

    public Sector Sector { get; }

    public LinkNetwork Network { get; }

    /// <summary>Fᵀ times this sector's rows of some stacked waves.</summary>
    public MatrixView<Complex>[] ToLinks(MatrixView<Complex> stacked, Workers workers)
    {
        var (waves, onLinks) = (Sector.Gather(stacked), new MatrixView<Complex>[factors.Length]);
        workers.Each(factors.Length, (sphere, inner) => onLinks[sphere] = Product.Of(factors[sphere].Transposed, Of(sphere, waves), inner));
        return onLinks;
    }

    /// <summary>Overwrites this sector's rows of some stacked waves with F times the waves on the links.</summary>
    public void FromLinks(MatrixView<Complex>[] onLinks, MatrixView<Complex> stacked, Workers workers)
    {
        var waves = Sector.Gather(stacked);
        workers.Each(factors.Length, (sphere, inner) => Product.Multiply(factors[sphere], onLinks[sphere], Of(sphere, waves), inner));
        Sector.Scatter(waves, stacked);
    }

    /// <summary>Vᵀ, for V = Y G F: what each capsule hears of the waves that enter its sphere on the links.</summary>
    public MatrixView<Complex>[] Taps(CapsuleSampling sampling, Complex[] gain, Workers workers)
    {
        var (taps, byRow) = (new MatrixView<Complex>[factors.Length], Sector.Gather(gain));
        workers.Each(factors.Length, (sphere, inner) =>
        {
            using var weighted = Weighted(sphere, byRow, inner);
            taps[sphere] = Product.Of(weighted.Matrix.Transposed, sampling.Block(sphere, Sector).Transposed, inner);
        });
        return taps;
    }

    private MatrixView<Complex> Of(int sphere, MatrixView<Complex> waves) => waves.RowRange(Sector.Offsets[sphere], Sector.Count(sphere));

    /// <summary>A sphere's block of F with a factor on each row.</summary>
    private Scratch<Complex> Weighted(int sphere, Complex[] byRow, Workers workers)
    {
        var weighted = new Scratch<Complex>(factors[sphere].Rows, factors[sphere].Columns);
        factors[sphere].CopyTo(weighted.Matrix);
        weighted.Matrix.ScaleRows(byRow[Sector.Offsets.Part(sphere)], workers);
        return weighted;
    }
}
