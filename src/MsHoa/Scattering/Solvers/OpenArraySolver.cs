using MsHoa.Dense;

namespace MsHoa.Scattering;

/// <summary>
/// For a rig with open arrays. They scatter nothing, so the system is block triangular: the scatterers are solved without them, and
/// they then listen to the result.
/// </summary>
internal sealed class OpenArraySolver(BlockSystem system, ISurfaceSolver ofScatterers) : ISurfaceSolver
{
    private readonly Sector scatterers = Sector.OfParts(system.Basis.Orders, system.Frame.ScattererIndices);

    /// <summary>The scaled g of the open arrays, and zero for the others.</summary>
    private readonly Complex[] listening = BlockSystem.ByRow(system.Spheres.Zip(
        system.Frame.Rig.Arrays, (sphere, array) => array.Scatters ? new Complex[sphere.Order + 1] : sphere.ScaledGain));

    public Convergence Solve(MatrixView<Complex> columns, Workers workers)
    {
        var convergence = SolveScatterers(ofScatterers.Solve, columns, workers);
        system.Interaction(workers).Apply(listening, system.ScaledEmission, columns, columns, Update.Add, workers);
        return convergence;
    }

    public Convergence SolveTransposed(MatrixView<Complex> columns, Workers workers)
    {
        system.Interaction(workers).Apply(system.ScaledEmission, listening, columns, columns, Update.Add, workers);
        return SolveScatterers(ofScatterers.SolveTransposed, columns, workers);
    }

    private Convergence SolveScatterers(Func<MatrixView<Complex>, Workers, Convergence> solve, MatrixView<Complex> columns, Workers workers)
    {
        var own = scatterers.Gather(columns);
        var convergence = solve(own, workers);
        scatterers.Scatter(own, columns);
        return convergence;
    }
}
