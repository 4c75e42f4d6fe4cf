using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary><see cref="Coupling.None"/>, and any lone sphere: u = g·A′.</summary>
internal sealed class IsolatedSolver : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => default;

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => default;
}

/// <summary>
/// <see cref="Coupling.Single"/>: u = (I + j (S|R) e) g·A′. The others' waves reach a surface as if it did not scatter them.
/// </summary>
internal sealed class SingleScatteringSolver(BlockSystem system) : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers) =>
        AddOneBounce(system.ScaledBessel, system.ScaledEmission, columns, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) =>
        AddOneBounce(system.ScaledEmission, system.ScaledBessel, columns, workers);

    private Convergence AddOneBounce(Complex[] left, Complex[] right, MatrixView<Complex> columns, Workers workers)
    {
        system.Interaction(workers).Apply(left, right, columns, columns, Update.Add, workers);
        return default;
    }
}
