using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// A surface that is a spring carries slow waves, which resonate at degrees far above ka. Such a degree barely radiates, so the least
/// excitation makes it ring, and its near field then reaches the neighbours. The order rule must look for it.
/// </summary>
internal static class Resonance
{
    /// <summary>
    /// A user's own surface is searched as if its waves were this many times slower than sound, and for so many degrees more.
    /// </summary>
    private const int SlownessOfCustom = 3, PastCustom = 8;

    /// <summary>Neighbours detune a resonance that would be sharper than this.</summary>
    private const double MostSensitivity = 1e5;

    /// <summary>The highest degree at which a sphere may resonate. On a spring of the reactance X that is about ka / X.</summary>
    public static int LastDegree(SphericalArray array, Wavenumber k)
    {
        double ka = k.Value * array.Radius;
        double degree = array.Surface switch
        {
            { IsCustom: true } => Math.Min(SlownessOfCustom * ka + PastCustom, CoaxialSteps.MaxSharedOrder / 2),
            { SpecificImpedance: { Imaginary: > 0 } zeta } => double.Hypot(ka, ka / zeta.Imaginary),
            _ => 0,
        };

        // Past half of the highest order, no resonance is wide enough for a double to fall on.
        return degree <= CoaxialSteps.MaxSharedOrder / 2 ? (int)degree + 1 : 0;
    }

    /// <summary>
    /// The factor by which a sphere's resonance amplifies an error in the field around it: what its degrees ring with in a plane wave and
    /// in the waves of its neighbours, times how sharply they do. It is at least 1.
    /// </summary>
    public static double Sensitivity(SphericalArray array, Neighbour[] neighbours, Wavenumber k)
    {
        var response = new SphereResponse(array, k, LastDegree(array, k));
        double[][] fromNeighbours = Array.ConvertAll(neighbours, neighbour => neighbour.ScaledLevels(array, response, k));
        double Excited(int n) => Math.Sqrt(2 * n + 1) * response.ScaledGain[n].Magnitude
            * (Math.Pow(response.Scale, n) + fromNeighbours.Sum(levels => levels[n]));
        return Math.Clamp(response.Ringing.Select((ringing, n) => ringing * (ringing - 1) * Excited(n)).Max(), 1, MostSensitivity);
    }
}
