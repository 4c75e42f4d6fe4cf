using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>The fast form: the smaller of the Gram matrices T Tᴴ and TᴴT, to be factored by Cholesky. It never changes.</summary>
internal sealed class GramProblem : InverseProblem
{
    /// <summary>Down to this σ a Gram matrix, whose norm is of order one, leaves about six digits in the weakest directions.</summary>
    public const double LeastPreciseSigma = 1e-10;

    private readonly IForwardMap map;
    private readonly GramMatrix gram;
    private readonly bool ofCapsules;

    private GramProblem(Unknowns unknowns, IForwardMap map, GramMatrix gram, bool ofCapsules)
        : base(unknowns) => (this.map, this.gram, this.ofCapsules) = (map, gram, ofCapsules);

    /// <summary>The σ below which rounding swamps it: 1e-14 of a bound on the norm, which is the trace, about Q / 4π.</summary>
    public static double LeastUsableSigma(int capsules) => 1e-14 * Math.Max(10, capsules / (4 * Math.PI));

    /// <summary>The problem for any number of σ, with room for the copy that is factored.</summary>
    public static GramProblem Create(RigResponse response, int? incidentOrder, Workers workers) =>
        incidentOrder is { } order ? Truncated(response, order, gramMatrices: 2, workers) : Untruncated(response, workers);

    /// <summary>The inverse for one σ. A Gram matrix that nobody else has seen is factored where it lies.</summary>
    public static (Unknowns Unknowns, IRegularizedInverse Inverse) Invert(
        RigResponse response, int? incidentOrder, double sigma, Workers workers, Action factoring)
    {
        var problem = incidentOrder is { } order ? Truncated(response, order, gramMatrices: 1, workers) : Untruncated(response, workers);
        factoring();
        var factor = incidentOrder is null ? problem.gram.Sweep(workers)(sigma) : problem.gram.FactorInPlace(sigma, workers);
        return (problem.Unknowns, problem.Inverse(factor ?? throw Lost(sigma), sigma));
    }

    public override Func<double, IRegularizedInverse> Sweep(Workers workers)
    {
        var tryInvert = TrySweep(workers);
        return sigma => tryInvert(sigma) ?? throw Lost(sigma);
    }

    /// <summary>As <see cref="Sweep"/>, but null for a σ at which rounding leaves the matrix indefinite.</summary>
    public Func<double, GramInverse?> TrySweep(Workers workers)
    {
        var tryFactor = gram.Sweep(workers);
        return sigma => tryFactor(sigma) is { } factor ? Inverse(factor, sigma) : null;
    }

    private static GramProblem Untruncated(RigResponse response, Workers workers)
    {
        var (map, covariance, convergence) = response.Diffuse(workers);
        return new(Unknowns.Of(response.SphereBasis, response, convergence), map, covariance, ofCapsules: true);
    }

    private static GramProblem Truncated(RigResponse response, int incidentOrder, int gramMatrices, Workers workers)
    {
        var basis = response.BasisAbout(Vector3D.Zero, incidentOrder);
        var copies = (gramMatrices - 1) * Footprint.Square(response.CapsuleCount);
        if (response.CapsuleGram(basis, reserved: copies, workers) is { } covariance)
        {
            return new(Unknowns.Of(basis, response, covariance.Convergence), covariance.Map, covariance.Gram, ofCapsules: true);
        }

        int smaller = Math.Min(response.CapsuleCount, SphericalHarmonics.Count(incidentOrder));
        var (matrix, convergence) = response.Operator(basis, reserved: gramMatrices * Footprint.Square(smaller), workers);
        bool isWide = matrix.Columns > matrix.Rows;
        var lower = Product.Gram(isWide ? matrix : matrix.Adjoint, workers);
        return new(Unknowns.Of(basis, response, convergence), new StoredMap(matrix), new ComplexGram(lower), ofCapsules: isWide);
    }

    private static ArgumentException Lost(double sigma) =>
        Require.Invalid(nameof(Regularization), $"σ = {sigma} is lost in the rounding of this encoder's Gram matrix. Use a larger one.");

    private GramInverse Inverse(IHermitianFactor factor, double sigma) =>
        ofCapsules ? new CapsuleSpaceInverse(map, factor) : new CoefficientSpaceInverse(map, factor, sigma);
}
