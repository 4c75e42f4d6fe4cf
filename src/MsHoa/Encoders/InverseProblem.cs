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
    /// <summary>Under this many times the square of the tolerance, σ lets through degrees that the model's orders leave out.</summary>
    private const double WeakSigma = 100;

    public Unknowns Unknowns => unknowns;

    /// <summary>The response of a model, with the weak degrees that a published encoder, or one with a small σ, would miss.</summary>
    public static RigResponse ResponseFor(ScatteringModel model, int? incidentOrder, double sigma)
    {
        bool isWeak = sigma < WeakSigma * Math.Pow(model.Options.Tolerance, 2);
        return new(model.Resolving(incidentOrder ?? (isWeak ? int.MaxValue : 0)), sigma);
    }

    /// <summary>A function from σ to its inverse. The inverses may share storage: each is good until the next is asked for.</summary>
    public abstract Func<double, IRegularizedInverse> Sweep(Workers workers);
}
