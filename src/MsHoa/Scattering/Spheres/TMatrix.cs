using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>How one sphere by itself scatters.</summary>
public static class TMatrix
{
    /// <summary>
    /// T_n for each degree: a regular wave A R_n^m about the sphere's centre makes it send out T_n A S_n^m, with the time factor exp(−iωt).
    /// It is −j_n′(ka) / h_n′(ka) for a rigid sphere, and 0 for an open one.
    /// </summary>
    /// <param name="sphere">Its radius and surface count.</param>
    /// <param name="k">The wavenumber.</param>
    /// <param name="order">The highest degree, from 0 to 300.</param>
    /// <returns>order + 1 values. Those too small for a double are 0.</returns>
    /// <exception cref="ArgumentException">An argument is out of range, or a user's own response is not finite.</exception>
    public static Complex[] Diagonal(SphericalArray sphere, Wavenumber k, int order)
    {
        ArgumentNullException.ThrowIfNull(sphere);
        ScatteringModel.RequireSize(sphere, k);
        return new SphereResponse(sphere, k, Require.InRange(order, 0, CoaxialSteps.MaxOrder)).Scattering;
    }
}
