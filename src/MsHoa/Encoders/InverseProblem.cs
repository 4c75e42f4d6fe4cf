using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Encoders;

/// <summary>What an encoder estimates, and how the forward map for it was solved.</summary>
/// <param name="Basis">The waves whose coefficients are the unknowns.</param>
/// <param name="Diagnostics">The solver and its orders.</param>
internal sealed record Unknowns(WaveBasis Basis, SolverDiagnostics Diagnostics);

/// <summary>The least-squares problem of the paper's equation (9), min ‖p − T A‖² + σ‖A‖², and the ways to solve it.</summary>
internal sealed class InverseProblem(RigResponse response, int? incidentOrder)
{
    /// <summary>Down to this σ a Gram matrix, whose norm is of order one, leaves about six digits in the weakest directions.</summary>
    public const double LeastPreciseSigma = 1e-10;

    /// <summary>A wave that reaches the spheres at this part of √σ, or at the level of rounding, plays no part in the estimate.</summary>
    private const double NegligibleShare = 1e-6, Rounding = 1e-17;

    /// <summary>For this σ or more, with the weak degrees that it would amplify. It is null if it is not known yet.</summary>
    public static InverseProblem For(ScatteringModel model, int? incidentOrder, double? sigma) =>
        incidentOrder is null && sigma is { } known
            ? new(new(model.Inverting(known), known, mayLoosen: known >= LeastPreciseSigma), incidentOrder)
            : new(new(model.Resolving(incidentOrder ?? int.MaxValue), sigma ?? 0), incidentOrder);

    /// <summary>The fast form for one σ: the smaller of the Gram matrices T Tᴴ and TᴴT, factored by Cholesky.</summary>
    public (Unknowns Unknowns, IRegularizedInverse Inverse) ByCholesky(double sigma, Workers workers, Action factoring)
    {
        IFactor Factor(GramMatrix gram)
        {
            // A Gram matrix that nobody else has seen is factored where it lies.
            factoring();
            return (incidentOrder is null ? gram.Factor(sigma, workers) : gram.FactorInPlace(sigma, workers)) ?? throw Require.Invalid(
                nameof(Regularization), $"σ = {sigma} is lost in the rounding of this encoder's Gram matrix. Use a larger one.");
        }

        var basis = Basis();
        if ((incidentOrder is null ? response.Diffuse(workers) : response.CapsuleGram(basis, Footprint.None, workers)) is { } covariance)
        {
            return (UnknownsOf(basis, covariance.Convergence), new CapsuleSpaceInverse(covariance.Map, Factor(covariance.Gram)));
        }

        var (matrix, convergence) = response.Operator(basis, Footprint.Square(Math.Min(response.CapsuleCount, basis.Count)), workers);
        var (map, isWide) = (new StoredMap(matrix), matrix.Columns > matrix.Rows);
        var factor = Factor(GramMatrix.Of(Product.Gram(isWide ? matrix : matrix.Adjoint, workers)));
        return (UnknownsOf(basis, convergence), isWide ? new CapsuleSpaceInverse(map, factor) : new CoefficientSpaceInverse(map, factor));
    }

    /// <summary>The plain form, good for any σ: T_F itself, factored by QR. It serves this σ and any that is larger.</summary>
    public (Unknowns Unknowns, Func<double, IRegularizedInverse> Invert) ByQr(double leastSigma, Workers workers)
    {
        var basis = incidentOrder is null ? ExpansionCovering(leastSigma) : Basis();
        double longer = Math.Max(basis.Count, response.CapsuleCount), shorter = Math.Min(basis.Count, response.CapsuleCount);
        var (matrix, convergence) = response.Operator(basis, reserved: Footprint.Of(DampedQr.Entries(longer, shorter)), workers);
        return (UnknownsOf(basis, convergence), sigma => new OrthogonalInverse(matrix, sigma, workers));
    }

    /// <summary>The form for many σ. It takes about as long as five of <see cref="ByCholesky"/>'s factors.</summary>
    public BandedProblem ByBands(Workers workers)
    {
        var (basis, capsules) = (Basis(), response.CapsuleCount);
        var own = incidentOrder is null ? response.OwnDiffuse(workers) : response.CapsuleGram(basis, Footprint.Square(capsules), workers);
        if (own is { } covariance)
        {
            return new(UnknownsOf(basis, covariance.Convergence), covariance.Map, covariance.Gram.ToBands(workers));
        }

        var (matrix, convergence) = response.Operator(basis, Footprint.Matrix(capsules, Math.Min(capsules, 2 * basis.Count)), workers);
        return new(UnknownsOf(basis, convergence), new StoredMap(matrix), BandForm.OfProduct(matrix, workers));
    }

    private WaveBasis Basis() => incidentOrder is { } order ? response.BasisAbout(Vector3D.Zero, order) : response.SphereBasis;

    private Unknowns UnknownsOf(WaveBasis basis, Convergence convergence) => new(basis, new(convergence, response.Model.Orders));

    /// <summary>
    /// The untruncated form has no matrix T, so QR takes one expansion about the middle of the rig, to the order past which no wave
    /// reaches a sphere with a strength that this σ would let through.
    /// </summary>
    private WaveBasis ExpansionCovering(double sigma)
    {
        var rig = response.Model.Rig;
        double[] bessel = new double[CoaxialSteps.MaxOrder + 2];
        SphericalBessel.J(response.Model.Wavenumber.Value * rig.Radius, bessel);
        double negligible = Math.Max(NegligibleShare * Math.Sqrt(sigma), Rounding);
        int order = Array.FindLastIndex(bessel, value => Math.Abs(value) > negligible);
        if (order > CoaxialSteps.MaxOrder)
        {
            string advice = FormattableString.Invariant($"Use a σ of {LeastPreciseSigma} or more, or give an IncidentOrder.");
            throw Require.Invalid(
                nameof(Regularization),
                $"σ = {sigma} needs an incident order above the limit of {CoaxialSteps.MaxOrder} for a rig this wide. {advice}");
        }

        return response.BasisAbout(response.SphereBasis.InFrame(rig.Middle), Math.Max(order, 0));
    }
}
