using System.Runtime.CompilerServices;
using MsHoa.Geometry;

namespace MsHoa.Fields;

/// <summary>
/// Where a source is, as a listener at <paramref name="Origin"/> can tell: a direction, and one over the distance. Its wave changes
/// smoothly as that nearness passes through zero, where it is plane, so a fit needs no bound there.
/// </summary>
/// <param name="Origin">Metres.</param>
/// <param name="Direction">The unit vector from there to the source.</param>
/// <param name="Nearness">One over the metres from there to the source.</param>
internal readonly record struct Place(Vector3D Origin, Vector3D Direction, double Nearness)
{
    /// <summary>Stands for the distance of a plane wave, in metres, where a position must be given.</summary>
    public const double PlaneWaveDistance = 10_000;

    public bool IsPlaneWave => Nearness <= 0;

    public Vector3D Position => Origin + Direction * (IsPlaneWave ? PlaneWaveDistance : 1 / Nearness);

    public static Place At(Vector3D position, Vector3D origin) =>
        new(origin, (position - origin).DirectionOrUp(), 1 / (position - origin).Length);

    /// <summary>This place turned by two small angles across its direction, in radians, and brought nearer.</summary>
    public Place Moved(double across, double up, double nearer) =>
        new(Origin, Orientation.FromUpTo(Direction).Apply(new(across, up, 1)).DirectionOrUp(), Nearness + nearer);

    /// <summary>How the source's wave arrives at a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arrival ArrivalAt(Vector3D point)
    {
        var offset = point - Origin;
        var way = Direction - Nearness * offset;
        double ratio = Math.Sqrt(way.Dot(way));

        // The difference of two distances, written so that it stays exact as both grow without bound.
        double farther = (Nearness * offset.Dot(offset) - 2 * Direction.Dot(offset)) / (ratio + 1);
        return new(way * (1 / ratio), 1 / ratio, farther, Nearness / ratio);
    }

    /// <summary>Whether the source is at least this many radii from the centre of every sphere.</summary>
    public bool IsClearOf(Rig rig, double radii)
    {
        var place = this;
        return rig.Arrays.All(array => place.ArrivalAt(array.Centre).Nearness * radii * array.Radius <= 1);
    }
}

/// <summary>The wave of a <see cref="Place"/> at a point, against the same at its origin.</summary>
/// <param name="Direction">The unit vector from the point to the source.</param>
/// <param name="Gain">The ratio of the pressures.</param>
/// <param name="ExtraPath">The metres by which the point is farther from the source.</param>
/// <param name="Nearness">One over the metres from the point to the source.</param>
internal readonly record struct Arrival(Vector3D Direction, double Gain, double ExtraPath, double Nearness)
{
    public Complex Pressure(double wavenumber) => Complex.FromPolarCoordinates(Gain, wavenumber * ExtraPath);

    /// <summary>For each degree, sⁿ iⁿ h_n(kr) / h_0(kr): how the curved wavefront differs from a plane one.</summary>
    public void NearField(double wavenumber, double scale, Span<Complex> byDegree)
    {
        var step = new Complex(0, scale * Nearness / wavenumber);
        Complex lower = 1 / scale, value = 1;
        for (int n = 0; n < byDegree.Length; n++)
        {
            byDegree[n] = value;
            (lower, value) = (value, scale * scale * lower + (2 * n + 1) * step * value);
        }
    }
}
