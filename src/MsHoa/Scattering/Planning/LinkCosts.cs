using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>What a <see cref="LowRankSolver"/> will take, from estimates of its ranks, in the unit of <see cref="Costs"/>.</summary>
internal sealed class LinkCosts
{
    /// <summary>
    /// A multiplication and addition in products of a few dozen terms, where packing and substitution count: complex, and real.
    /// </summary>
    private const double SmallMultiplyAdd = 1.2 * Costs.MultiplyAdd, SmallRealMultiplyAdd = 5;

    /// <summary>One entry that is filled, scaled or gathered.</summary>
    private const double MovedEntry = 60;

    /// <summary>Making and compressing a pair's blocks, for each entry of one block and each root of the rank.</summary>
    private const double CompressedEntry = 600;

    /// <summary>Setting up the small products of one degree of a sphere, whatever their size.</summary>
    private const double PassesOfDegree = 6e5;

    /// <summary>A pair's channels, which are its values of m, over the root of its rank.</summary>
    private const double ChannelsPerRoot = 2.3;

    /// <summary>
    /// The terms of the root of a pair's rank. They were fitted to the ranks of 192 pairs, with ka from 0.05 to 36, gaps from a tenth of a
    /// radius to eighteen radii, and 3 to 10 digits. The typical error of the rank is 16 %.
    /// </summary>
    private const double PerFresnel = 0.38, PerDigit = 0.38, PerDigitAndCloseness = 1.17, PerRootOfBoth = 0.92;
    private const double ExtraDigits = 0.6, DigitsPerDecadeOfKa = 0.57;

    public LinkCosts(BlockSystem system)
    {
        int[] spheres = [.. Enumerable.Range(0, system.Spheres.Length)];
        double sectors = system.SectorSizes.Length, tolerance = LowRankSolver.FirstTolerance(system);
        int Links(int one, int other) => one == other ? 0 : (int)Math.Round(Rank(system, one, other, tolerance) / sectors);
        int[][] links = Array.ConvertAll(spheres, one => Array.ConvertAll(spheres, other => Links(one, other)));
        double open = 0, heard = 0, kept = 0, widest = 0;
        List<int> cluster = [];
        foreach (int sphere in JoiningOrder.Of(links))
        {
            double harmonics = SphericalHarmonics.Count(system.Basis.Orders[sphere]) / sectors;
            double ports = links[sphere].Sum(), linked = cluster.Sum(earlier => links[sphere][earlier]);
            double capsules = system.Frame.Rig.Arrays[sphere].CapsuleCount;
            cluster.Add(sphere);
            (open, heard) = (open + ports - 2 * linked, heard + capsules);

            double roots = links[sphere].Sum(rank => Math.Sqrt(rank * sectors)), channels = ChannelsPerRoot * roots / sectors;
            double degrees = system.Basis.Orders[sphere] + 1;
            double gathering = SmallRealMultiplyAdd * channels * harmonics + MovedEntry * ports * degrees;

            double compressing = (CompressedEntry / 2 * roots + MovedEntry * channels) * harmonics;
            double echoing = channels * gathering + (SmallMultiplyAdd * ports * ports + PassesOfDegree) * degrees;
            double joining = linked * (4.0 / 3 * linked * linked + 2.5 * linked * open + open * open / 2);
            Factoring += sectors * (compressing + echoing + SmallMultiplyAdd * joining + MovedEntry * open * open);

            Solving += sectors * (2 * gathering + SmallMultiplyAdd * linked * (6 * linked + 2 * open));

            double passing = linked * heard * (2 * linked + open + heard / 3);
            Responding += sectors * (capsules * gathering + SmallMultiplyAdd * passing + MovedEntry * heard * (open + capsules));

            kept += sectors * (channels * harmonics / 2 + ports * (ports + capsules) + linked * (2 * linked + open));
            widest = Math.Max(widest, open * (open + heard));
        }

        Memory = new(kept + 2 * widest, widest);
    }

    /// <summary>Making the solver.</summary>
    public double Factoring { get; }

    /// <summary>Solving for one more column.</summary>
    public double Solving { get; }

    /// <summary>The covariance by <see cref="Reciprocity"/>.</summary>
    public double Responding { get; }

    public Footprint Memory { get; }

    /// <summary>About the rank of a pair's coupling. Its root grows with the Fresnel number k a b / d, and with the digits.</summary>
    private static double Rank(BlockSystem system, int sphere, int other, double tolerance)
    {
        var (one, another) = (system.Frame.Rig.Arrays[sphere], system.Frame.Rig.Arrays[other]);
        double distance = (one.Centre - another.Centre).Length, closeness = (one.Radius + another.Radius) / distance;
        double k = system.Basis.Wavenumber.Value, fresnel = k * one.Radius * another.Radius / distance;
        double digits = ExtraDigits - Math.Log10(tolerance) - DigitsPerDecadeOfKa * Math.Log10(Math.Min(1, k * one.Radius));
        double root = PerFresnel * fresnel + digits * (PerDigit + PerDigitAndCloseness * closeness * closeness)
            + PerRootOfBoth * Math.Sqrt(digits * fresnel);
        return Math.Pow(Math.Min(root, 1 + Math.Min(system.Basis.Orders[sphere], system.Basis.Orders[other])), 2);
    }
}
