using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>The degrees of an expansion about the origin that lie past its order and still reach the rig.</summary>
/// <param name="Order">The order of the expansion.</param>
/// <param name="LastDegree">The last that reaches the rig; the order itself if none does.</param>
/// <param name="NegligiblePower">
/// What may be left out of one harmonic of a sphere's pressure, in a diffuse field of unit coefficients.
/// </param>
internal sealed record IncidentTail(int Order, int LastDegree, double NegligiblePower)
{
    /// <summary>What is left out of the harmonics adds up, and the capsules see it about twenty times over.</summary>
    private const double HarmonicShare = 0.01;

    /// <summary>The rank of the tail over its columns: a sixth on the 3 × 3 rigs, and more where more spheres stand at the rim.</summary>
    private const double RankShare = 0.25;

    public int Columns => SphericalHarmonics.Count(LastDegree) - SphericalHarmonics.Count(Order);

    /// <summary>About how many columns are left when it is compressed.</summary>
    public int Rank => (int)(RankShare * Columns);

    /// <summary>For a covariance with this error. Null if the tail runs past the highest order that can be translated.</summary>
    public static IncidentTail? Of(BlockSystem system, int order, double allowedError)
    {
        // Degree n has the power (2n + 1) j_n² at a distance from the origin, and falls steadily once n is past kr.
        double kr = system.Basis.Wavenumber.Value * system.Frame.Rig.Arrays.Max(array => array.Centre.Length + array.Radius);
        double[] bessel = new double[1 + (system.Basis.Orders.Max() > CoaxialSteps.MaxSharedOrder ? 0 : CoaxialSteps.MaxOrder)];
        SphericalBessel.J(kr, bessel);
        for (int next = order + 1; next < bessel.Length; next++)
        {
            if (next > kr && (2 * next + 1) * bessel[next] * bessel[next] <= allowedError)
            {
                return new(order, next - 1, HarmonicShare * allowedError);
            }
        }

        return null;
    }
}
