using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary><see cref="Coupling.None"/>, and any lone sphere: u = g·A′.</summary>
internal sealed class IsolatedSolver : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false) => default;
}

/// <summary>
/// <see cref="Coupling.Single"/>: each sphere scatters as if alone, and its waves reach the others' capsules as if no body were there.
/// </summary>
internal sealed class SingleScatteringSolver(BlockSystem system) : ISurfaceSolver
{
    public Convergence Solve(MatrixView<Complex> columns, Workers workers, bool transposed = false)
    {
        var bounce = system.Bounce(workers) with { Gain = system.ByRow(sphere => sphere.ScaledTransparentGain) };
        bounce.TransposedIf(transposed).Apply(columns, columns, Update.Add, workers);
        return default;
    }
}
