using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// Factors the system sector by sector. By reciprocity S|R is symmetric in the real basis, so with Δ = √(g / e) and τ = Δ e the
/// system is Δ (I − τ (S|R) τ) Δ⁻¹, whose middle is symmetric and factors in half the work of LU.
/// </summary>
internal sealed class DirectSolver : ISurfaceSolver
{
    private readonly Sector[] sectors;
    private readonly (Complex[] Delta, Complex[] Inverse)[] balance;
    private readonly Action<MatrixView<Complex>, Workers>[] factors;

    /// <summary>
    /// Factors the system; with <paramref name="pivoted"/>, by the LU that otherwise only takes over when pivots are needed.
    /// </summary>
    public DirectSolver(BlockSystem system, Workers workers, bool pivoted = false)
    {
        sectors = system.Sectors;
        Complex[][] delta = [.. system.Spheres.Select(sphere => sphere.Gain.Zip(sphere.Emission, (g, e) => Complex.Sqrt(g / e)).ToArray())];
        Complex[][] tau = [.. delta.Zip(system.Spheres, (roots, sphere) => roots.Zip(sphere.Emission, Complex.Multiply).ToArray())];
        var stacked = BlockSystem.ByRow(delta);
        balance = [.. sectors.Select(sector => sector.Gather(stacked)).Select(rows => (rows, Array.ConvertAll(rows, Complex.Reciprocal)))];
        var assembly = new SectorAssembly(system, workers);
        factors = (pivoted ? null : FactorEach(assembly.SymmetricSystem(tau), FactorSymmetric, workers))
            ?? FactorEach(assembly.SymmetricSystem(tau), FactorPivoted, workers)
            ?? throw new ArithmeticException("The scattering system is singular to working precision.");
        Convergence = new(system.Frame.Symmetry, 0, Residual(system, workers));
    }

    public Convergence Convergence { get; }

    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => SolveStacked(columns, transposed: false, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => SolveStacked(columns, transposed: true, workers);

    /// <summary>Solves for columns that hold the rows of one sector.</summary>
    public void SolveSector(int sector, MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        var (delta, inverse) = balance[sector];
        columns.ScaleRows(transposed ? delta : inverse, workers);
        factors[sector](columns, workers);
        columns.ScaleRows(transposed ? inverse : delta, workers);
    }

    private static Action<MatrixView<Complex>, Workers>? FactorSymmetric(MatrixView<Complex> matrix, Workers workers) =>
        Cholesky.OfSymmetric(matrix, workers) is { } factor ? factor.Solve : null;

    private static Action<MatrixView<Complex>, Workers>? FactorPivoted(MatrixView<Complex> matrix, Workers workers)
    {
        matrix.MirrorLower(hermitian: false);
        return Lu.Of(matrix, workers) is { } factor ? factor.Solve : null;
    }

    private static Action<MatrixView<Complex>, Workers>[]? FactorEach(
        MatrixView<Complex>[] matrices, Func<MatrixView<Complex>, Workers, Action<MatrixView<Complex>, Workers>?> factor, Workers workers)
    {
        var factors = new Action<MatrixView<Complex>, Workers>?[matrices.Length];
        workers.Each(matrices.Length, (sector, inner) => factors[sector] = factor(matrices[sector], inner));
        return factors.Contains(null) ? null : [.. factors.OfType<Action<MatrixView<Complex>, Workers>>()];
    }

    private Convergence SolveStacked(MatrixView<Complex> columns, bool transposed, Workers workers)
    {
        workers.Each(sectors.Length, (sector, inner) =>
        {
            var own = sectors[sector].Gather(columns);
            SolveSector(sector, own, inner, transposed);
            sectors[sector].Scatter(own, columns);
        });
        return Convergence;
    }

    /// <summary>The relative residual for an excitation of every harmonic, measured with the matrix-free operator.</summary>
    private double Residual(BlockSystem system, Workers workers)
    {
        var wanted = Matrices.FromColumn(system.Gain);
        var reached = wanted.Copy();
        Solve(reached, workers);
        system.Interaction(workers).Apply(system.ScaledGain, system.ScaledEmission, reached, reached, Update.Subtract, workers);
        Vectors.AddScaled(-1, wanted.Data, reached.Data);
        return Vectors.Norm(reached.Data) / Vectors.Norm(wanted.Data);
    }
}
