using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>
/// All of an encoder that does not depend on σ: the unknown field's basis, and the forward map in a form that can be inverted.
/// </summary>
internal abstract class InverseProblem(WaveBasis basis, SolverDiagnostics diagnostics)
{
    public WaveBasis Basis => basis;

    public SolverDiagnostics Diagnostics => diagnostics;

    /// <summary>The inverse for one σ. It may use up the problem's own matrix, so nothing can be inverted afterwards.</summary>
    public abstract IRegularizedInverse InvertOnce(double sigma, Workers workers);

    /// <summary>A function from σ to its inverse. The inverses may share storage: each is good until the next is asked for.</summary>
    public abstract Func<double, IRegularizedInverse> Sweep(Workers workers);

    /// <summary>The model's system, with the weak degrees that a published encoder, or one with a small σ, would miss.</summary>
    protected static BlockSystem SystemOf(ScatteringModel model, int? incidentOrder, double sigma) =>
        model.SystemResolving(
            incidentOrder ?? (sigma < 100 * Math.Pow(model.Options.Tolerance, 2) ? int.MaxValue : model.Options.ResolvedOrder));
}
