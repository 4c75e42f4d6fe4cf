using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Scattering;

namespace MsHoa.Encoders;

/// <summary>The fast form: the smaller Gram matrix, built from the block structure where that pays.</summary>
internal sealed class GramProblem(
    WaveBasis basis, SolverDiagnostics diagnostics, IForwardMap map, MatrixView<Complex> gram, bool ofCapsules)
    : InverseProblem(basis, diagnostics)
{
    /// <summary>Down to this σ a Gram matrix, whose norm is of order one, leaves about six digits in the weakest directions.</summary>
    public const double LeastPreciseSigma = 1e-10;

    public IForwardMap Map => map;

    /// <summary>The Gram matrix, of which only the lower triangle is set.</summary>
    public MatrixView<Complex> Gram => gram;

    /// <summary>The σ below which rounding swamps it: 1e-14 of a bound on the norm, which is the trace, about Q / 4π.</summary>
    public static double LeastUsableSigma(int capsules) => 1e-14 * Math.Max(10, capsules / (4 * Math.PI));

    /// <summary>Builds the problem for this σ or more. A sweep needs room for a second matrix.</summary>
    public static GramProblem Create(ScatteringModel model, int? incidentOrder, double sigma, bool forSweep, Workers workers)
    {
        var system = SystemOf(model, incidentOrder, sigma);
        double size = Math.Min(system.CapsuleCount, incidentOrder is { } order ? SphericalHarmonics.Count(order) : int.MaxValue);
        var forward = new ForwardProblem(system, [forSweep ? size * size : 0, incidentOrder is null ? 0 : size * size], workers);
        var basis = incidentOrder is null ? system.Basis : forward.IncidentBasis(Vector3D.Zero, incidentOrder.Value);
        if ((incidentOrder is null ? forward.Untruncated() : forward.TruncatedBySectors(basis)) is { } covariance)
        {
            return new(basis, new(covariance.Convergence, system.Basis.Orders), covariance.Map, covariance.Gram, ofCapsules: true);
        }

        var (matrix, convergence) = forward.Operator(basis);
        bool wide = matrix.Columns > matrix.Rows;
        return new(
            basis,
            new(convergence, system.Basis.Orders),
            new StoredMap(matrix),
            Product.Gram(wide ? matrix : matrix.Adjoint, workers),
            wide);
    }

    public override IRegularizedInverse InvertOnce(double sigma, Workers workers) => TryInvert(gram, sigma, workers) ?? throw Lost(sigma);

    public override Func<double, IRegularizedInverse> Sweep(Workers workers)
    {
        var tryInvert = TrySweep(workers);
        return sigma => tryInvert(sigma) ?? throw Lost(sigma);
    }

    /// <summary>As <see cref="Sweep"/>, but null for a σ at which rounding leaves the matrix indefinite.</summary>
    public Func<double, GramInverse?> TrySweep(Workers workers)
    {
        var copy = MatrixView<Complex>.Uninitialized(gram.Rows, gram.Columns);
        return sigma =>
        {
            workers.For(10.0 * gram.Data.Length)
                .Each(gram.Columns, column => gram.Column(column)[column..].CopyTo(copy.Column(column)[column..]));
            return TryInvert(copy, sigma, workers);
        };
    }

    private static ArgumentException Lost(double sigma) =>
        Require.Invalid(nameof(Regularization), $"σ = {sigma} is lost in the rounding of this encoder's Gram matrix. Use a larger one.");

    private GramInverse? TryInvert(MatrixView<Complex> shifted, double sigma, Workers workers)
    {
        shifted.AddToDiagonal(sigma);
        return Cholesky.OfHermitian(shifted, workers) is not { } factor ? null
            : ofCapsules ? new CapsuleSpaceInverse(map, factor)
            : new CoefficientSpaceInverse(map, factor, sigma);
    }
}
