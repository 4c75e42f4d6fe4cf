using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>What an encoder estimates, and how the forward map for it was solved.</summary>
/// <param name="Basis">The waves whose coefficients are the unknowns.</param>
/// <param name="Diagnostics">The solver and its orders.</param>
internal sealed record Unknowns(WaveBasis Basis, SolverDiagnostics Diagnostics)
{
    public static Unknowns Of(WaveBasis basis, RigResponse response, Convergence convergence) =>
        new(basis, new(convergence, response.Model.Orders));
}

/// <summary>The least-squares problem of the paper's equation (9), min ‖p − T A‖² + σ‖A‖², before σ is chosen.</summary>
internal abstract class InverseProblem(Unknowns unknowns)
{
    public Unknowns Unknowns => unknowns;

    /// <summary>The response of a model, with the weak degrees that the encoder would amplify. σ is null if it is not known yet.</summary>
    public static RigResponse ResponseFor(ScatteringModel model, int? incidentOrder, double? sigma) =>
        new(incidentOrder is null
            && sigma is { } known ? model.Inverting(known) : model.Resolving(incidentOrder ?? int.MaxValue), sigma ?? 0);

    /// <summary>A function from σ to its inverse. The inverses may share storage: each is good until the next is asked for.</summary>
    public abstract Func<double, IRegularizedInverse> Sweep(Workers workers);
}
