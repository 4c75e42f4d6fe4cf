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
        foreach (int index in JoiningOrder.Of(links))
        {
            var sphere = new Sphere(links[index], system.Basis.Orders[index] + 1, system.Frame.Rig.Arrays[index].CapsuleCount, sectors);
            double linked = cluster.Sum(earlier => links[index][earlier]);
            cluster.Add(index);
            (open, heard) = (open + sphere.Ports - 2 * linked, heard + sphere.Capsules);
            var step = new Step(linked, open, heard);

            Factoring += sectors * (sphere.Compressing + sphere.Echoing + step.Joining);
            Solving += sectors * (2 * sphere.Gathering + step.Solving);
            Responding += sectors * (sphere.Capsules * sphere.Gathering + step.Responding);
            kept += sectors * (sphere.Entries + step.Entries);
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

    /// <summary>The work on one sector of a sphere; see <see cref="SpherePorts"/>.</summary>
    private sealed record Sphere(int[] Links, double Degrees, double Capsules, double Sectors)
    {
        public double Ports { get; } = Links.Sum();

        /// <summary>Taking one column from the harmonics to the ports, or back.</summary>
        public double Gathering => SmallRealMultiplyAdd * Channels * Harmonics + MovedEntry * Ports * Degrees;

        /// <summary>Its half of each pair.</summary>
        public double Compressing => (CompressedEntry / 2 * RootsOfRanks + MovedEntry * Channels) * Harmonics;

        public double Echoing => Channels * Gathering + (SmallMultiplyAdd * Ports * Ports + PassesOfDegree) * Degrees;

        /// <summary>Its channels, its echo and taps, and half of each pair's rotations. Two real entries count as one.</summary>
        public double Entries => Channels * Harmonics / 2 + Ports * (Ports + Capsules) + Links.Length * Degrees * Harmonics / 3;

        private double Harmonics => Degrees * Degrees / Sectors;

        private double RootsOfRanks { get; } = Links.Sum(rank => Math.Sqrt(rank * Sectors));

        private double Channels => ChannelsPerRoot * RootsOfRanks / Sectors;
    }

    /// <summary>The work of one <see cref="Junction"/>, from its links, and the open ports and capsules of the cluster after it.</summary>
    private sealed record Step(double Links, double Open, double Capsules)
    {
        public double Joining =>
            SmallMultiplyAdd * Links * (4.0 / 3 * Links * Links + 2.5 * Links * Open + Open * Open / 2) + MovedEntry * Open * Open;

        public double Solving => SmallMultiplyAdd * Links * (6 * Links + 2 * Open);

        public double Responding => Capsules * (SmallMultiplyAdd * Links * (2 * Links + Open + Capsules / 3) + MovedEntry * Open);

        public double Entries => Links * (2 * Links + Open);
    }
}
