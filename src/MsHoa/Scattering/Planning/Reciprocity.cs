using MsHoa.Dense;
using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>
/// When W K Wᴴ can be had without K or W. Spheres that absorb nothing radiate all the power that a source at a capsule gives them, and
/// by reciprocity what radiates is what a diffuse field excites. So the covariance of two capsules is the lossy part of the response from
/// one to the other: W K Wᴴ = Re[Y (I − g (S|R) e)⁻¹ (g / e) Yᵀ].
/// </summary>
/// <remarks>
/// A product W K Wᴴ is positive whatever the error of W. This form is not, so its error must be small against the weakest direction of
/// the covariance, which a caller's σ props up.
/// </remarks>
internal static class Reciprocity
{
    /// <summary>
    /// The error that rounding leaves, as a part of the largest g / e: the imaginary part, which is dropped, can be far larger.
    /// </summary>
    private const double RoundingError = 2e-15;

    /// <summary>What rounding leaves in a product too.</summary>
    private const double ProductError = 3e-15;

    /// <summary>A close neighbour's capsules resolve a sphere's field too. They count as if it had so many times its own.</summary>
    private const double CapsulesInReach = 2;

    /// <summary>The error that is aimed at, at most, as a part of the weakest direction: −50 dB in an inverse.</summary>
    private const double MostErrorOfWeakest = 0.003;

    /// <summary>
    /// The relative error of the covariance that does as much harm to an inverse with this σ as the solver's own error would in W. It is
    /// zero if the rig absorbs, or if rounding alone would be more.
    /// </summary>
    /// <param name="system">The system.</param>
    /// <param name="sigma">What is added to the covariance.</param>
    /// <param name="leastEigenvalue">That of the sum, or a bound on it such as σ. If null it is guessed from each sphere alone.</param>
    public static double AllowedError(BlockSystem system, double sigma, double? leastEigenvalue)
    {
        var arrays = system.Frame.Rig.Arrays;
        if (sigma == 0 || system.Options.Coupling != Coupling.Full || !arrays.All(IsLossless))
        {
            return 0;
        }

        var listening = arrays.Zip(system.Spheres).Where(sphere => sphere.First.CapsuleCount > 0).ToArray();
        double weakest = listening.Select(sphere => WeakestShare(sphere.First, sphere.Second, sigma, leastEigenvalue)).Append(1).Min();
        double asInProduct = Math.Max(system.Options.ResidualGoal * Math.Sqrt(weakest), ProductError);
        double allowed = Math.Min(asInProduct, MostErrorOfWeakest * weakest);
        return listening.All(sphere => RoundingError * LargestReactance(sphere.Second) <= allowed) ? allowed : 0;
    }

    private static bool IsLossless(SphericalArray array) => array.Surface == Surface.Rigid || array.Surface == Surface.Soft;

    /// <summary>
    /// The weakest direction of a sphere's covariance plus σ, as a part of a capsule's power. The degrees that the capsules cannot tell
    /// apart act on them as white noise does.
    /// </summary>
    private static double WeakestShare(SphericalArray array, SphereResponse response, double sigma, double? leastEigenvalue)
    {
        double whole = 0, aliased = 0, scale = 1;
        for (int n = 0; n <= response.Order; n++, scale *= response.Scale)
        {
            double power = (2 * n + 1) * response.ScaledGain[n].Times(scale).SquaredMagnitude() / (4 * Math.PI);
            whole += power;
            aliased += n * n >= CapsulesInReach * array.CapsuleCount ? power : 0;
        }

        return (leastEigenvalue ?? sigma + aliased) / whole;
    }

    private static double LargestReactance(SphereResponse response) =>
        response.ScaledGain.Zip(response.ScaledEmission, (g, e) => g.Magnitude / e.Magnitude).Max();
}
