using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Scattering;

/// <summary>The solution of a system, with a column for each incident field.</summary>
/// <param name="System">The system.</param>
/// <param name="Heard">The u that the capsules sample.</param>
/// <param name="Radiating">The u that scatters. It differs only under <see cref="Coupling.Single"/>, where nothing scatters twice.</param>
/// <param name="Convergence">How the solve went.</param>
internal sealed record SolvedSurfaces(BlockSystem System, MatrixView<Complex> Heard, MatrixView<Complex> Radiating, Convergence Convergence)
{
    /// <summary>The paper's forward problem: expand the fields about the spheres, and solve equation (11).</summary>
    public static SolvedSurfaces Of(BlockSystem system, SoundField[] incident, Workers workers)
    {
        var plan = ForwardPlan.ForFields(system, incident.Length);
        var solver = SurfaceSolvers.Start(system, plan, $"Solving for {system.Size} unknowns", workers);
        var alone = system.Excite(incident, workers);
        var together = alone.Copy();
        var convergence = solver.Solve(together, workers);
        return new(system, together, system.Options.Coupling == Coupling.Single ? alone : together, convergence);
    }

    /// <summary>Equation (13): the total field at the capsules.</summary>
    public MatrixView<Complex> AtCapsules(Workers workers) => System.Sampling.Apply(Heard, workers);
}
