using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>How a solve went; see <see cref="SolverDiagnostics"/>.</summary>
internal readonly record struct Convergence(Solver? Solver, int Iterations = 0, double Residual = 0);

/// <summary>The seam behind which the solvers stand. Each column is overwritten with its solution.</summary>
internal interface ISurfaceSolver
{
    /// <summary>From the u that each sphere would have alone, g·A′, to the u that it has in the rig.</summary>
    Convergence Solve(MatrixView<Complex> columns, Workers workers);

    /// <summary>The transpose of <see cref="Solve"/>, with which a job can start from the capsules.</summary>
    Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers);
}
