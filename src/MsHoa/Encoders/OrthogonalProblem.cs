using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Encoders;

/// <summary>The plain form, good for any σ: T_F itself, to be factored by QR.</summary>
internal sealed class OrthogonalProblem(
    WaveBasis basis, SolverDiagnostics diagnostics, MatrixView<Complex> matrix) : InverseProblem(basis, diagnostics)
{
    public static OrthogonalProblem Create(ScatteringModel model, int? incidentOrder, double sigma, Workers workers)
    {
        var system = SystemOf(model, incidentOrder, sigma);
        var (origin, order) = incidentOrder is { } given ? (Vector3D.Zero, given) : ExpansionCovering(system, sigma);
        double count = SphericalHarmonics.Count(order);
        var forward = new ForwardProblem(
            system, [DampedQr.Entries(Math.Max(count, system.CapsuleCount), Math.Min(count, system.CapsuleCount))], workers);
        var basis = forward.IncidentBasis(origin, order);
        var (matrix, convergence) = forward.Operator(basis);
        return new(basis, new(convergence, system.Basis.Orders), matrix);
    }

    public override IRegularizedInverse InvertOnce(double sigma, Workers workers) => new OrthogonalInverse(matrix, sigma, workers);

    public override Func<double, IRegularizedInverse> Sweep(Workers workers) => sigma => InvertOnce(sigma, workers);

    /// <summary>
    /// The untruncated form has no matrix T, so it takes one expansion about the middle of the rig, to the order past which no wave
    /// reaches a sphere with a strength that this σ would let through.
    /// </summary>
    private static (Vector3D Origin, int Order) ExpansionCovering(BlockSystem system, double sigma)
    {
        var (centres, arrays) = (system.Basis.Centres, system.Frame.Rig.Arrays);
        var middle = centres.Aggregate((sum, centre) => sum + centre) / centres.Length;
        double reach = system.Basis.Wavenumber.Value
            * centres.Select((centre, sphere) => (centre - middle).Length + arrays[sphere].Radius).Max();
        double[] bessel = new double[CoaxialSteps.MaxOrder + 2];
        SphericalBessel.J(reach, bessel);
        int order = Array.FindLastIndex(bessel, value => Math.Abs(value) > Math.Max(1e-6 * Math.Sqrt(sigma), 1e-17));
        return order <= CoaxialSteps.MaxOrder
            ? (middle, Math.Max(order, 0))
            : throw Require.Invalid(
                nameof(Regularization),
                $"σ = {sigma} needs an incident order above the limit of {CoaxialSteps.MaxOrder} for a rig this wide. Use a σ of {GramProblem.LeastPreciseSigma} or more, or give an IncidentOrder.");
    }
}
