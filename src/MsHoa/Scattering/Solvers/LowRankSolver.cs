using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>
/// Solves on the ranks of the pairs' couplings instead of the spheres' coefficients. With weights w, the system is I − G (w (S|R) w) E, for
/// G = g / w and E = e / w. Its middle is F P Fᵀ: each sphere's block of F holds its factor of every <see cref="PairCoupling"/>, and P
/// swaps the two ends of each. By Woodbury's identity the inverse is I + G F (P − Fᵀ E G F)⁻¹ Fᵀ E.
/// </summary>
internal sealed class LowRankSolver : ISurfaceSolver
{
    /// <summary>The part of the residual's goal by which one entry of a coupling may be off. Many such entries add up.</summary>
    private const double EntryShare = 1;

    /// <summary>
    /// Where resonance amplifies what was dropped past the goal, the tolerance is cut by this factor, up to this many times.
    /// </summary>
    private const double Tightening = 0.03;
    private const int MostTightenings = 4;

    private readonly BlockSystem system;
    private readonly Complex[] gain, emission;
    private readonly MatrixView<Complex>[] factors;

    /// <summary>Where each sphere's columns of F start.</summary>
    private readonly int[] offsets;
    private readonly Lu? reduced;

    private LowRankSolver(BlockSystem system, double tolerance, Workers workers)
    {
        int spheres = system.Spheres.Length;
        var weights = Enumerable.Range(0, spheres).Select(sphere => Weights(system, sphere)).ToArray();
        var stacked = BlockSystem.ByRow(weights);
        (this.system, gain, emission) =
            (system, [.. system.ScaledGain.Zip(stacked, Complex.Divide)], [.. system.ScaledEmission.Zip(stacked, Complex.Divide)]);

        var ends =
            (from target in Enumerable.Range(0, spheres) from source in Enumerable.Range(0, target) select (target, source)).ToArray();
        var pairs = new PairCoupling[ends.Length];
        workers.Each(ends.Length, pair => pairs[pair] = new(system, ends[pair].target, ends[pair].source, weights, tolerance));
        var ofSphere = Enumerable.Range(0, spheres)
            .Select(sphere => Array.FindAll(pairs, pair => pair.Target == sphere || pair.Source == sphere)).ToArray();
        offsets = Stacking.Offsets(ofSphere.Select(own => own.Sum(pair => pair.Rank)));
        MemoryBudget.Require($"Couplings of rank {offsets[^1]} between {spheres} spheres", Footprint.Square(offsets[^1]));

        factors = new MatrixView<Complex>[spheres];
        var matrix = new MatrixView<Complex>(offsets[^1], offsets[^1]);
        workers.Each(spheres, (sphere, inner) => Assemble(sphere, ofSphere[sphere], matrix, inner));
        AddSwaps(pairs, matrix);
        reduced = matrix.Rows == 0
            ? null
            : Lu.Of(matrix, workers) ?? throw new ArithmeticException("The scattering system is singular to working precision.");
        Convergence = new(Solver.LowRank, 0, system.TestResidual(this, workers));
    }

    public Convergence Convergence { get; }

    /// <summary>The solver whose residual meets the system's goal. No array may be open.</summary>
    public static LowRankSolver Of(BlockSystem system, Workers workers)
    {
        double tolerance = EntryShare * system.ResidualGoal;
        var solver = new LowRankSolver(system, tolerance, workers);
        for (int tightening = 0; tightening < MostTightenings && solver.Convergence.Residual > system.ResidualGoal; tightening++)
        {
            solver = new(system, tolerance *= Tightening, workers);
        }

        return solver;
    }

    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => Solve(columns, emission, gain, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => Solve(columns, gain, emission, workers);

    /// <summary>
    /// The larger of g and e for each degree, brought to one size by ka. Their geometric mean would vanish with e, and so drop a degree
    /// that
    /// scatters nothing but that the capsules hear.
    /// </summary>
    private static Complex[] Weights(BlockSystem system, int sphere)
    {
        var (response, ka) = (system.Spheres[sphere], system.Basis.Wavenumber.Value * system.Frame.Rig.Arrays[sphere].Radius);
        double balance = Math.Max(1, ka);
        return [.. response.ScaledGain.Zip(response.ScaledEmission, (g, e) =>
            (Complex)Math.Max(g.Magnitude * balance, e.Magnitude / balance))];
    }

    /// <summary>Fills in one sphere's block of F, and of −Fᵀ E G F.</summary>
    private void Assemble(int sphere, PairCoupling[] pairs, MatrixView<Complex> matrix, Workers workers)
    {
        int rank = offsets[sphere + 1] - offsets[sphere], first = 0;
        var factor = factors[sphere] = MatrixView<Complex>.Uninitialized(SphericalHarmonics.Count(system.Basis.Orders[sphere]), rank);
        foreach (var pair in pairs.Where(pair => pair.Rank > 0))
        {
            pair.Fill(sphere, factor.ColumnRange(first, pair.Rank));
            first += pair.Rank;
        }

        if (rank > 0)
        {
            var (rows, weighted, block) =
                (system.Basis.Offsets.Part(sphere), factor.Copy(), matrix.Slice(offsets[sphere], offsets[sphere], rank, rank));
            weighted.ScaleRows([.. gain[rows].Zip(emission[rows], (g, e) => -g * e)], workers);
            Product.MultiplyLower(factor.Transposed, weighted, block, workers);
            block.MirrorLower(hermitian: false);
        }
    }

    /// <summary>Adds P. Each sphere has its pairs in their common order.</summary>
    private void AddSwaps(PairCoupling[] pairs, MatrixView<Complex> matrix)
    {
        int[] next = [.. offsets];
        foreach (var pair in pairs)
        {
            for (int term = 0; term < pair.Rank; term++)
            {
                var (row, column) = (next[pair.Target]++, next[pair.Source]++);
                matrix[row, column] = matrix[column, row] = 1;
            }
        }
    }

    private Convergence Solve(MatrixView<Complex> columns, Complex[] before, Complex[] after, Workers workers)
    {
        if (reduced is null)
        {
            return Convergence;
        }

        var (waves, ranks) = (columns.Copy(), MatrixView<Complex>.Uninitialized(offsets[^1], columns.Columns));
        int[] coupled = [.. Enumerable.Range(0, factors.Length).Where(sphere => factors[sphere].Columns > 0)];
        MatrixView<Complex> WavesOf(int sphere) => waves.RowRange(system.Basis.Offsets[sphere], factors[sphere].Rows);
        MatrixView<Complex> RanksOf(int sphere) => ranks.RowRange(offsets[sphere], factors[sphere].Columns);
        waves.ScaleRows(before, workers);
        Array.ForEach(coupled, sphere => Product.Multiply(factors[sphere].Transposed, WavesOf(sphere), RanksOf(sphere), workers));
        reduced.Solve(ranks, workers);
        waves.Clear();
        Array.ForEach(coupled, sphere => Product.Multiply(factors[sphere], RanksOf(sphere), WavesOf(sphere), workers));
        waves.ScaleRows(after, workers);
        for (int column = 0; column < columns.Columns; column++)
        {
            Vectors.AddScaled(1, waves.Column(column), columns.Column(column));
        }

        return Convergence;
    }
}
