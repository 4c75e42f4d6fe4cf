using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Factors the system sector by sector. By reciprocity S|R is symmetric in the real basis, so with Δ = √(g / e) and τ = Δ e the
/// system is Δ (I − τ (S|R) τ) Δ⁻¹, whose middle is symmetric and factors in half the work of LU.
/// </summary>
internal sealed class DirectSolver : IReciprocalSolver
{
    private readonly BlockSystem system;
    private readonly Sector[] sectors;
    private readonly Balance[] balance;
    private readonly IFactor[] factors;

    /// <summary>
    /// Factors the system; with <paramref name="pivoted"/>, by the LU that otherwise only takes over when pivots are needed.
    /// </summary>
    public DirectSolver(BlockSystem system, Workers workers, bool pivoted = false)
    {
        (this.system, sectors) = (system, system.Sectors);
        var delta = Array.ConvertAll(system.Spheres, Delta);
        var tau = Array.ConvertAll(system.Spheres, sphere => Delta(sphere).Zip(sphere.ScaledEmission, Complex.Multiply).ToArray());
        var stacked = BlockSystem.ByRow(delta);
        balance = Array.ConvertAll(sectors, sector => new Balance(sector.Gather(stacked)));

        var assembly = new SectorAssembly(system, workers);
        factors = (pivoted ? null : FactorEach(assembly.SymmetricSystem(tau), Cholesky.OfSymmetric, workers))
            ?? FactorEach(assembly.SymmetricSystem(tau), FactorPivoted, workers)
            ?? throw new ArithmeticException("The scattering system is singular to working precision.");
        Convergence = new(PublicName(system.Frame.Symmetry), 0, system.TestResidual(this, workers));
    }

    public Convergence Convergence { get; }

    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        workers.Each(sectors.Length, (sector, inner) =>
        {
            var own = sectors[sector].Gather(columns);
            SolveSector(sector, own, inner, transposed);
            sectors[sector].Scatter(own, columns);
        });
        return Convergence;
    }

    /// <summary>Solves for columns that hold the rows of one sector.</summary>
    public void SolveSector(int sector, MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        var (delta, inverse) = (balance[sector].Delta, balance[sector].Inverse);
        columns.ScaleRows(transposed ? delta : inverse, workers);
        factors[sector].Solve(columns, workers);
        columns.ScaleRows(transposed ? inverse : delta, workers);
    }

    /// <summary>W from the whole inverse; null unless the system is one sector with a symmetric factor.</summary>
    public MatrixView<Complex>? Response(Workers workers)
    {
        if (factors is not [Cholesky factor] || system.Frame.Symmetry != Symmetry.None)
        {
            return null;
        }

        var inverse = factor.Inverse(workers);
        inverse.ScaleRows(balance[0].Delta, workers);
        var response = system.Sampling.Apply(inverse, workers);
        workers.Each(response.Columns, column => Vectors.Scale(balance[0].Inverse[column] * system.Gain[column], response.Column(column)));
        return response;
    }

    /// <summary>
    /// (I − g (S|R) e)⁻¹ (g / e) is Δ A⁻¹ Δ for the symmetric A, so half a solve with each capsule or each harmonic is enough.
    /// </summary>
    public RealCovariance DiffuseCovariance(Workers workers) => new(
        new SolvedMap(system, this),
        CovariancePlans.IsReciprocalByCapsules(system) ? CovarianceByCapsules(workers) : CovarianceByHarmonics(workers));

    /// <summary>Adds the real part of (Δ⁻¹ U)ᵀ A⁻¹ Δ⁻¹ U to a lower triangle. The columns of U are used up.</summary>
    public void AddRealForm(MatrixView<Complex> columns, MatrixView<double> form, Workers workers)
    {
        for (int sector = 0; sector < sectors.Length; sector++)
        {
            var own = sectors[sector].Gather(columns);
            own.ScaleRows(balance[sector].Inverse, workers);
            AddRealForm(sector, [own], form, workers);
        }
    }

    private static Complex[] Delta(SphereResponse sphere) =>
        [.. sphere.ScaledGain.Zip(sphere.ScaledEmission, (g, e) => Complex.Sqrt(g / e))];

    private static Solver PublicName(Symmetry symmetry) => symmetry switch
    {
        Symmetry.Line => Solver.Line,
        Symmetry.Plane => Solver.Plane,
        _ => Solver.Dense,
    };

    private static Lu? FactorPivoted(MatrixView<Complex> matrix, Workers workers)
    {
        matrix.MirrorLower(hermitian: false);
        return Lu.Of(matrix, workers);
    }

    private static IFactor[]? FactorEach(
        MatrixView<Complex>[] matrices, Func<MatrixView<Complex>, Workers, IFactor?> factor, Workers workers)
    {
        var factors = new IFactor?[matrices.Length];
        workers.Each(matrices.Length, (sector, inner) => factors[sector] = factor(matrices[sector], inner));
        return factors.Contains(null) ? null : [.. factors.OfType<IFactor>()];
    }

    private MatrixView<double> CovarianceByCapsules(Workers workers)
    {
        var form = new MatrixView<double>(system.CapsuleCount, system.CapsuleCount);
        for (int sector = 0; sector < sectors.Length; sector++)
        {
            var blocks = new MatrixView<Complex>[system.Spheres.Length];
            workers.Each(blocks.Length, sphere =>
            {
                blocks[sphere] = system.Sampling.Block(sphere, sectors[sector]).Transposed.ToComplex();
                blocks[sphere].ScaleRows(balance[sector].Delta[sectors[sector].Offsets.Part(sphere)], workers.Serial);
            });
            AddRealForm(sector, blocks, form, workers);
        }

        return form;
    }

    private MatrixView<double> CovarianceByHarmonics(Workers workers)
    {
        var middles = new MatrixView<double>[sectors.Length];
        workers.Each(sectors.Length, (sector, inner) =>
        {
            middles[sector] = new(sectors[sector].Size, sectors[sector].Size);
            AddRealForm(sector, [.. balance[sector].Delta.Select(delta => Matrices.FromColumn([delta]))], middles[sector], inner);
        });
        return system.Sampling.Sandwich(sectors, middles, workers);
    }

    /// <summary>Adds the real part of Bᵀ A⁻¹ B to a lower triangle, for a block-diagonal B.</summary>
    private void AddRealForm(int sector, MatrixView<Complex>[] blocks, MatrixView<double> form, Workers workers)
    {
        if (factors[sector] is Cholesky<Complex> symmetric)
        {
            RealForm.Add(symmetric.Lower, blocks, form, workers);
            return;
        }

        var sides = MatrixView<Complex>.Uninitialized(sectors[sector].Size, form.Columns);
        sides.FillBlockDiagonal(blocks);
        var solved = sides.Copy();
        factors[sector].Solve(solved, workers);
        Product.MultiplyLower(sides.Transposed, solved, form, workers, Update.Add);
    }

    /// <summary>Δ for the rows of one sector.</summary>
    private sealed record Balance(Complex[] Delta)
    {
        public Complex[] Inverse { get; } = Array.ConvertAll(Delta, Complex.Reciprocal);
    }
}
