using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Encoders;

/// <summary>All of an encoder that does not depend on σ: the unknown field's basis, and the forward map in a form that can be inverted.</summary>
internal abstract class InverseProblem(WaveBasis basis, SolverDiagnostics diagnostics)
{
    public WaveBasis Basis => basis;

    public SolverDiagnostics Diagnostics => diagnostics;

    public abstract IRegularizedInverse Invert(double sigma, Workers workers);

    /// <summary>The model's system, with the weak degrees that a published encoder, or one with a small σ, would miss.</summary>
    protected static BlockSystem SystemOf(ScatteringModel model, int? incidentOrder, double sigma) =>
        model.SystemResolving(incidentOrder ?? (sigma < 100 * model.Options.Tolerance * model.Options.Tolerance ? int.MaxValue : 0));
}

/// <summary>The fast form: the smaller Gram matrix, built from the block structure where that pays.</summary>
internal sealed class GramProblem(WaveBasis basis, SolverDiagnostics diagnostics, IForwardMap map, MatrixView<Complex> gram, bool ofCapsules, bool reusable)
    : InverseProblem(basis, diagnostics)
{
    /// <summary>Down to this σ a Gram matrix, whose norm is of order one, leaves about six digits in the weakest directions.</summary>
    public const double LeastPreciseSigma = 1e-10;

    /// <summary>The σ below which rounding swamps it: 1e-14 of a bound on the norm, which is the trace, about Q / 4π.</summary>
    public static double LeastUsableSigma(int capsules) => 1e-14 * Math.Max(10, capsules / (4 * Math.PI));

    /// <summary>Builds the problem for this σ or more. Unless it is <paramref name="reusable"/>, it can be inverted only once, in place.</summary>
    public static GramProblem Create(ScatteringModel model, int? incidentOrder, double sigma, bool reusable, Workers workers)
    {
        var system = SystemOf(model, incidentOrder, sigma);
        double size = Math.Min(system.CapsuleCount, incidentOrder is { } order ? SphericalHarmonics.Count(order) : int.MaxValue);
        var forward = new ForwardProblem(system, [reusable ? size * size : 0, incidentOrder is null ? 0 : size * size], workers);
        var basis = incidentOrder is null ? system.Basis : forward.IncidentBasis(Vector3D.Zero, incidentOrder.Value);
        if ((incidentOrder is null ? forward.Untruncated() : forward.TruncatedBySectors(basis)) is { } covariance)
        {
            return new(basis, new(covariance.Convergence, system.Basis.Orders), covariance.Map, covariance.Gram, ofCapsules: true, reusable);
        }

        var (matrix, convergence) = forward.Operator(basis);
        bool wide = matrix.Columns > matrix.Rows;
        return new(basis, new(convergence, system.Basis.Orders), new StoredMap(matrix), Product.Gram(wide ? matrix : matrix.Adjoint, workers), wide, reusable);
    }

    public override IRegularizedInverse Invert(double sigma, Workers workers) => TryInvert(sigma, workers)
        ?? throw Require.Invalid(nameof(Regularization), $"σ = {sigma} is lost in the rounding of this encoder's Gram matrix. Use a larger one.");

    /// <summary>Null if rounding has left the matrix indefinite at this σ.</summary>
    public GramInverse? TryInvert(double sigma, Workers workers)
    {
        var shifted = reusable ? gram.Copy() : gram;
        shifted.AddToDiagonal(sigma);
        return Cholesky.OfHermitian(shifted, workers) is not { } factor ? null
            : ofCapsules ? new CapsuleSpaceInverse(map, factor)
            : new CoefficientSpaceInverse(map, factor, sigma);
    }
}

/// <summary>The plain form, good for any σ: T_F itself, to be factored by QR.</summary>
internal sealed class OrthogonalProblem(WaveBasis basis, SolverDiagnostics diagnostics, MatrixView<Complex> matrix) : InverseProblem(basis, diagnostics)
{
    public static OrthogonalProblem Create(ScatteringModel model, int? incidentOrder, double sigma, Workers workers)
    {
        var system = SystemOf(model, incidentOrder, sigma);
        var (origin, order) = incidentOrder is { } given ? (Vector3D.Zero, given) : ExpansionCovering(system, sigma);
        double count = SphericalHarmonics.Count(order);
        var forward = new ForwardProblem(system, [DampedQr.Entries(Math.Max(count, system.CapsuleCount), Math.Min(count, system.CapsuleCount))], workers);
        var basis = forward.IncidentBasis(origin, order);
        var (matrix, convergence) = forward.Operator(basis);
        return new(basis, new(convergence, system.Basis.Orders), matrix);
    }

    public override IRegularizedInverse Invert(double sigma, Workers workers) => new OrthogonalInverse(matrix, sigma, workers);

    /// <summary>
    /// The untruncated form has no matrix T, so it takes one expansion about the middle of the rig, to the order past which no wave
    /// reaches a sphere with a strength that this σ would let through.
    /// </summary>
    private static (Vector3D Origin, int Order) ExpansionCovering(BlockSystem system, double sigma)
    {
        var (centres, arrays) = (system.Basis.Centres, system.Frame.Rig.Arrays);
        var middle = centres.Aggregate((sum, centre) => sum + centre) / centres.Length;
        double reach = system.Basis.Wavenumber.Value * centres.Select((centre, sphere) => (centre - middle).Length + arrays[sphere].Radius).Max();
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
