using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>How a solve went; see <see cref="SolverDiagnostics"/>.</summary>
internal readonly record struct Convergence(Solver? Solver, int Iterations = 0, double Residual = 0);

/// <summary>W, and the lower triangle of W K Wᴴ as the real part of Y (I − g (S|R) e)⁻¹ (g / e) Yᵀ.</summary>
internal sealed record RealCovariance(IForwardMap Map, MatrixView<double> Lower);

/// <summary>The seam behind which the solvers stand.</summary>
internal interface ISurfaceSolver
{
    /// <summary>
    /// Overwrites the u that each sphere would have alone, g·A′, with the u that it has in the rig. With the transposed system a job can
    /// start from the capsules.
    /// </summary>
    Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false);
}

/// <summary>A factored solver, which can give the covariance of a lossless rig by <see cref="Reciprocity"/>.</summary>
internal interface IReciprocalSolver : ISurfaceSolver
{
    Convergence Convergence { get; }

    RealCovariance DiffuseCovariance(Workers workers);
}
