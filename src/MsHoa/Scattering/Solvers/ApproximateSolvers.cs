using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary><see cref="Coupling.None"/>, and any lone sphere: u = g·A′.</summary>
internal sealed class IsolatedSolver : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers) => default;

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) => default;
}

/// <summary>
/// <see cref="Coupling.Single"/>: each sphere scatters as if alone, and its waves reach the others' capsules as if no body were there.
/// </summary>
internal sealed class SingleScatteringSolver(BlockSystem system) : ISurfaceSolver
{
    private readonly Complex[] transparentGain = system.ByRow(sphere => sphere.ScaledTransparentGain);

    public Convergence Solve(MatrixView<Complex> columns, Workers workers) =>
        AddOneBounce(transparentGain, system.ScaledEmission, columns, workers);

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers) =>
        AddOneBounce(system.ScaledEmission, transparentGain, columns, workers);

    private Convergence AddOneBounce(Complex[] left, Complex[] right, MatrixView<Complex> columns, Workers workers)
    {
        system.Interaction(workers).Apply(left, right, columns, columns, Update.Add, workers);
        return default;
    }
}
