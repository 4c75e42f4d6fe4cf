using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>How a solve went; see <see cref="SolverDiagnostics"/>.</summary>
internal readonly record struct Convergence(Solver? Solver, int Iterations = 0, double Residual = 0)
{
    /// <summary>That of several batches of columns. It names a direct solver if one took over for any.</summary>
    public static Convergence Worst(IEnumerable<Convergence> batches) => batches.Aggregate(
        new Convergence(Scattering.Solver.Iterative),
        (worst, next) => new(
            next.Solver is null or Scattering.Solver.Iterative ? worst.Solver : next.Solver,
            Math.Max(worst.Iterations, next.Iterations),
            Math.Max(worst.Residual, next.Residual)));
}

/// <summary>The seam behind which the solvers stand. Each column is overwritten with its solution.</summary>
internal interface ISurfaceSolver
{
    /// <summary>From the u that each sphere would have alone, g·A′, to the u that it has in the rig.</summary>
    Convergence Solve(MatrixView<Complex> columns, Workers workers);

    /// <summary>The transpose of <see cref="Solve"/>, with which a job can start from the capsules.</summary>
    Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers);
}

/// <summary>A factored solver, which can give the covariance of a lossless rig by <see cref="Reciprocity"/>.</summary>
internal interface IReciprocalSolver : ISurfaceSolver
{
    /// <summary>W with W K Wᴴ, which is the real part of Y (I − g (S|R) e)⁻¹ (g / e) Yᵀ.</summary>
    RealCovariance DiffuseCovariance(Workers workers);
}
