using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>
/// Another sphere, as the order rule sees it. The waves that pass between two spheres come from a series of mirror images, which
/// pile up at a limit point. A source at that point bounds how slowly their degrees fall off.
/// </summary>
/// <remarks>
/// The constants are fitted, not derived. They were set so that the chosen orders meet the tolerance on random rigs, against orders
/// twice as high; OrderSelectionTests runs that trial, and docs/method.md gives its range and its worst case.
/// </remarks>
/// <param name="Array">The neighbour.</param>
/// <param name="Distance">Metres from centre to centre.</param>
/// <param name="LimitDistance">Metres from the centre of the sphere that listens to the limit point inside the neighbour.</param>
internal sealed record Neighbour(SphericalArray Array, double Distance, double LimitDistance)
{
    /// <summary>As many as touch a sphere in a plane or on a cubic grid. Those farther off add little to the high degrees.</summary>
    private const int MostCounted = 6;

    /// <summary>The part of a neighbour's strength that acts from as near as the limit point.</summary>
    private const double ShareAtLimit = 0.5;

    /// <summary>How much weaker each later image in a rigid sphere is.</summary>
    private const double ImageFading = 0.12;

    /// <summary>The degree up to which a small neighbour's dipole grows against a monopole in its place.</summary>
    private const int DipoleDegrees = 6;

    /// <summary>A large neighbour's shadow sharpens by its angular size for each so much of kb, until kb is twice this.</summary>
    private const double ShadowSharpening = 10;

    /// <summary>The (ka)² from which waves ring in the gap, so that later images no longer fade.</summary>
    private const double RingingOnset = 8;

    /// <summary>The degrees past ka that the first image alone explains.</summary>
    private const int FirstImageDegrees = 2;

    /// <summary>The scatterers whose limit points are nearest to an array.</summary>
    public static Neighbour[] Of(SphericalArray array, Rig rig) =>
    [
        .. rig.Arrays.Where(other => other.Scatters && !ReferenceEquals(other, array))
            .Select(other => Between(array, other))
            .OrderBy(neighbour => neighbour.LimitDistance)
            .Take(MostCounted),
    ];

    /// <summary>The size of each degree of its field at a sphere, scaled as that sphere's response is, in a field of size one.</summary>
    public double[] ScaledLevels(SphericalArray sphere, SphereResponse response, Wavenumber k)
    {
        double limit = k.Value * LimitDistance;
        var radial = new Complex[response.Order + 1];
        SphericalBessel.ScaledHankel(limit, response.Scale, radial);
        return [.. radial.Select((wave, n) => ShareAtLimit * Strength(n, k) / Fading(n, sphere, k) * limit * wave.Magnitude)];
    }

    private static Neighbour Between(SphericalArray array, SphericalArray other)
    {
        // The limit points lie on either side of the plane from which the tangents to the two spheres are equally long.
        double distance = (other.Centre - array.Centre).Length;
        double toPlane = (distance * distance + array.Radius * array.Radius - other.Radius * other.Radius) / (2 * distance);
        double tangent = Math.Sqrt((toPlane - array.Radius) * (toPlane + array.Radius));
        return new(other, distance, toPlane + tangent);
    }

    /// <summary>
    /// A small rigid neighbour is a dipole, and one that yields a monopole too. A large one's shadow is as strong as the wave.
    /// </summary>
    private double Strength(int n, Wavenumber k)
    {
        double size = Array.Radius / Distance, kb = k.Value * Array.Radius;
        double dipole = size * Math.Min(n, DipoleDegrees);
        double monopole = Array.Surface == Surface.Rigid ? Math.Min(kb, 1) : 1 / ShareAtLimit;
        double shadow = kb / 2;
        double sharpening = 1 + size * Math.Min(kb / ShadowSharpening, 2);
        return Math.Min(1, size * (dipole + monopole + shadow)) * sharpening;
    }

    /// <summary>Higher degrees come from later images, which are weaker, the more so the narrower the gap.</summary>
    private double Fading(int n, SphericalArray sphere, Wavenumber k)
    {
        if (sphere.Surface.Yields || Array.Surface != Surface.Rigid)
        {
            return 1;
        }

        double ka = k.Value * sphere.Radius;
        double images = Math.Max(0, n - ka - FirstImageDegrees) / Math.Log(LimitDistance / sphere.Radius);
        double ringing = 1 + ka * ka / RingingOnset;
        return 1 + ImageFading * images / ringing;
    }
}
