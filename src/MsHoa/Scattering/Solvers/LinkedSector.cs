using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// One sector of a <see cref="LowRankSolver"/>: each sphere's block of F, and the network of their links. Weights are by sphere and degree,
/// and waves on the links are by sphere.
/// </summary>
internal sealed class LinkedSector
{
    private readonly Sector sector;
    private readonly SpherePorts[] spheres;

    /// <param name="system">The system.</param>
    /// <param name="index">Which of its sectors.</param>
    /// <param name="pairs">The coupling of each two spheres, and null for a sphere with itself.</param>
    /// <param name="scattering">E G.</param>
    /// <param name="workers">The threads.</param>
    public LinkedSector(BlockSystem system, int index, PairCoupling?[][] pairs, Complex[][] scattering, Workers workers)
    {
        int[][] links = Array.ConvertAll(pairs, own => Array.ConvertAll(own, pair => pair?.Rank(index) ?? 0));
        int[] order = JoiningOrder.Of(links);
        (sector, spheres) = (system.Sectors[index], new SpherePorts[order.Length]);

        var echoes = new MatrixView<Complex>[order.Length];
        workers.Each(order.Length, sphere =>
        {
            Port[] ports = [.. order.SelectMany(partner => pairs[sphere][partner]?.PortsOf(sphere, index) ?? [])];
            spheres[sphere] = new(ports, sector.Harmonics(sphere), system.Basis.Orders[sphere]);
            echoes[sphere] = spheres[sphere].Echo(scattering[sphere]);
        });
        Network = new(echoes, links, order, workers);
    }

    public LinkNetwork Network { get; }

    /// <summary>Fᵀ diag(weights) times this sector's rows of some stacked waves.</summary>
    public MatrixView<Complex>[] Sent<T>(Complex[][] weights, MatrixView<T> stacked, Workers workers)
        where T : unmanaged
    {
        var (waves, sent) = (sector.Gather(stacked), new MatrixView<Complex>[spheres.Length]);
        workers.Each(spheres.Length, sphere => sent[sphere] = spheres[sphere].Gather(weights[sphere], Of(sphere, waves)));
        return sent;
    }

    /// <summary>Adds diag(weights) F times the waves on the links to this sector's rows of some stacked waves.</summary>
    public void AddReceived(Complex[][] weights, MatrixView<Complex>[] entering, MatrixView<Complex> stacked, Workers workers)
    {
        var waves = sector.Gather(stacked);
        workers.Each(spheres.Length, sphere => spheres[sphere].Spread(weights[sphere], entering[sphere], Of(sphere, waves)));
        sector.Scatter(waves, stacked);
    }

    /// <summary>(Y G F)ᵀ: what each capsule hears of the waves that enter its sphere, and by reciprocity what it sends.</summary>
    public MatrixView<Complex>[] Taps(CapsuleSampling sampling, Complex[][] gain, Workers workers)
    {
        var taps = new MatrixView<Complex>[spheres.Length];
        workers.Each(spheres.Length, sphere =>
            taps[sphere] = spheres[sphere].Gather(gain[sphere], sampling.Block(sphere, sector).Transposed));
        return taps;
    }

    private MatrixView<T> Of<T>(int sphere, MatrixView<T> waves)
        where T : unmanaged => waves.RowRange(sector.Offsets[sphere], sector.Count(sphere));
}
