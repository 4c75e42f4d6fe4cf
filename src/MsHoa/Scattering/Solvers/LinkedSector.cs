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
    private readonly LinkNetwork network;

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
        network = new(echoes, links, order, workers);
    }

    /// <summary>Adds diag(after) F (P − Fᵀ E G F)⁻¹ Fᵀ diag(before) times this sector's rows of some stacked waves to those rows.</summary>
    public void AddReceived(Complex[][] before, Complex[][] after, MatrixView<Complex> stacked, Workers workers)
    {
        var (waves, sent) = (sector.Gather(stacked), new MatrixView<Complex>[spheres.Length]);
        MatrixView<Complex> Of(int sphere) => waves.RowRange(sector.Offsets[sphere], sector.Count(sphere));

        workers.Each(spheres.Length, sphere => sent[sphere] = spheres[sphere].Gather(before[sphere], Of(sphere)));
        var entering = network.Entering(sent, workers);
        workers.Each(spheres.Length, sphere => spheres[sphere].Spread(after[sphere], entering[sphere], Of(sphere)));
        sector.Scatter(waves, stacked);
    }

    /// <summary>Adds the real part of what the capsules hear of each other through the links, on which they send (Y G F)ᵀ.</summary>
    public void AddMutualResponse(CapsuleSampling sampling, Complex[][] gain, MatrixView<double> lower, Workers workers)
    {
        var sent = new MatrixView<Complex>[spheres.Length];
        workers.Each(spheres.Length, sphere =>
            sent[sphere] = spheres[sphere].Gather(gain[sphere], sampling.Block(sphere, sector).Transposed.ToComplex()));
        network.AddMutualResponse(sent, lower, workers);
    }
}
