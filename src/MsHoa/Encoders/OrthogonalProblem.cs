using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Encoders;

/// <summary>The plain form, good for any σ: T_F itself, to be factored by QR.</summary>
internal sealed class OrthogonalProblem(Unknowns unknowns, MatrixView<Complex> matrix) : InverseProblem(unknowns)
{
    /// <summary>A wave that reaches the spheres at this part of √σ, or at the level of rounding, plays no part in the estimate.</summary>
    private const double NegligibleShare = 1e-6, Rounding = 1e-17;

    /// <summary>Builds the problem for this σ or more.</summary>
    public static OrthogonalProblem Create(RigResponse response, int? incidentOrder, double sigma, Workers workers)
    {
        var (origin, order) = incidentOrder is { } given ? (Vector3D.Zero, given) : ExpansionCovering(response, sigma);
        var basis = response.BasisAbout(origin, order);
        double longer = Math.Max(basis.Count, response.CapsuleCount), shorter = Math.Min(basis.Count, response.CapsuleCount);
        var (matrix, convergence) = response.Operator(basis, reserved: Footprint.Of(DampedQr.Entries(longer, shorter)), workers);
        return new(Unknowns.Of(basis, response, convergence), matrix);
    }

    public static (Unknowns Unknowns, IRegularizedInverse Inverse) Invert(
        RigResponse response, int? incidentOrder, double sigma, Workers workers)
    {
        var problem = Create(response, incidentOrder, sigma, workers);
        return (problem.Unknowns, problem.Sweep(workers)(sigma));
    }

    public override Func<double, IRegularizedInverse> Sweep(Workers workers) => sigma => new OrthogonalInverse(matrix, sigma, workers);

    /// <summary>
    /// The untruncated form has no matrix T, so it takes one expansion about the middle of the rig, to the order past which no wave
    /// reaches a sphere with a strength that this σ would let through.
    /// </summary>
    private static (Vector3D Origin, int Order) ExpansionCovering(RigResponse response, double sigma)
    {
        var rig = response.Model.Rig;
        double[] bessel = new double[CoaxialSteps.MaxOrder + 2];
        SphericalBessel.J(response.Model.Wavenumber.Value * rig.Radius, bessel);
        double negligible = Math.Max(NegligibleShare * Math.Sqrt(sigma), Rounding);
        int order = Array.FindLastIndex(bessel, value => Math.Abs(value) > negligible);
        if (order > CoaxialSteps.MaxOrder)
        {
            string advice = FormattableString.Invariant($"Use a σ of {GramProblem.LeastPreciseSigma} or more, or give an IncidentOrder.");
            throw Require.Invalid(
                nameof(Regularization),
                $"σ = {sigma} needs an incident order above the limit of {CoaxialSteps.MaxOrder} for a rig this wide. {advice}");
        }

        return (response.SphereBasis.InFrame(rig.Middle), Math.Max(order, 0));
    }
}
