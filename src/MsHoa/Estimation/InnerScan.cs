using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Estimation;

/// <summary>
/// Looks for a source among the spheres, where directions from the rig's middle mean nothing. The bearings of single spheres say roughly
/// where it is, and the phases between them then say exactly.
/// </summary>
/// <param name="rig">The spheres.</param>
/// <param name="k">The wavenumber.</param>
/// <param name="loudest">A sphere's strongest beam.</param>
/// <param name="byBearings">How well a place matches, with the phases left out.</param>
/// <param name="byPhases">The same with them.</param>
internal sealed class InnerScan(
    Rig rig, Wavenumber k, Func<int, (Vector3D Direction, double Power)> loudest, Func<Place, double> byBearings,
    Func<Place, double> byPhases)
{
    /// <summary>
    /// The bearings of so many of the loudest spheres are followed, in steps of this ratio, out to so many radii of the rig.
    /// </summary>
    private const int MostBearings = 3;
    private const double RangeStep = 1.08, MostRadii = 3;

    /// <summary>The part of its distance from the sphere by which a place from bearings may be off.</summary>
    private const double Doubt = 0.4;

    /// <summary>Around that place, the phases are tried in steps of this many radians, and at most so many to each side.</summary>
    private const double PhaseStep = 1;
    private const int MostSteps = 20;

    /// <summary>
    /// A few far spheres match nearly as well a wavelength off, so this many places are left to their true steering vectors.
    /// </summary>
    private const int MostByPhases = 64;

    /// <summary>Places within this many radians of a better one are on its peak.</summary>
    private const double PeakRadius = 2;

    /// <summary>Past this many radii of the rig, the scan from its middle does better.</summary>
    private const double NearRadii = 2;

    /// <summary>The lattice over the whole rig has so many steps to each side of its middle, and so many of its places are kept.</summary>
    private const int LatticeSteps = 2, MostOfLattice = 4;

    public static bool Covers(Rig rig, Place place) => (place.Position - rig.Middle).Length < NearRadii * rig.Radius;

    /// <summary>Each is reckoned from the centre of a sphere, where no source can be.</summary>
    /// <param name="outside">The best places from outside the rig, which a candidate must beat.</param>
    public IEnumerable<Place> Candidates(Place[] outside)
    {
        var (bearingsToBeat, phasesToBeat) = (outside.Max(byBearings), outside.Max(byPhases));
        Place[] rough = [.. AlongBearings().Where(place => byBearings(place) > bearingsToBeat)];
        var exact = Best(rough, byBearings, count: 1).SelectMany(place => Best(Around(place), byPhases, MostByPhases));
        return rough.Concat(exact.Concat(OnLattice()).Where(place => byPhases(place) > phasesToBeat));
    }

    /// <summary>Points in even steps, out to some reach along each axis.</summary>
    private static IEnumerable<Vector3D> Lattice(Vector3D middle, double reach, int steps)
    {
        var offsets = Enumerable.Range(-steps, 2 * steps + 1).Select(step => step * reach / steps);
        return from x in offsets
               from y in offsets
               from z in offsets
               select middle + new Vector3D(x, y, z);
    }

    /// <summary>The best place on the bearing of each of the loudest spheres.</summary>
    private IEnumerable<Place> AlongBearings() => rig.Arrays.Select((array, sphere) => (Array: array, Beam: loudest(sphere)))
        .OrderByDescending(own => own.Beam.Power).Take(MostBearings)
        .SelectMany(own => Best(Along(own.Array, own.Beam.Direction), byBearings, count: 1))
        .Where(place => Covers(rig, place));

    /// <summary>At low frequencies one sphere has no bearing to speak of, but then the phases change slowly across the rig.</summary>
    private IEnumerable<Place> OnLattice() => Lattice(rig.Middle, rig.Radius, LatticeSteps)
        .Select(point => Place.At(point, rig.Arrays.MinBy(array => (array.Centre - point).Length)!.Centre))
        .Where(place => place.IsClearOf(rig, SourceScan.LeastRadii))
        .OrderByDescending(byPhases).Take(MostOfLattice);

    /// <summary>Those that match best, of the places that are clear of the spheres: one for each peak.</summary>
    private List<Place> Best(IEnumerable<Place> places, Func<Place, double> match, int count)
    {
        List<Place> peaks = [];
        bool IsNew(Place place) => peaks.All(peak => k.Value * (peak.Position - place.Position).Length > PeakRadius);
        var allowed = places.OrderByDescending(match).Where(place => place.IsClearOf(rig, SourceScan.LeastRadii));
        foreach (var place in allowed.Where(IsNew).Take(count))
        {
            peaks.Add(place);
        }

        return peaks;
    }

    private IEnumerable<Place> Along(SphericalArray array, Vector3D direction)
    {
        for (double range = RangeStep * SourceScan.LeastRadii * array.Radius; range < MostRadii * rig.Radius; range *= RangeStep)
        {
            yield return new(array.Centre, direction, 1 / range);
        }
    }

    private IEnumerable<Place> Around(Place place)
    {
        double reach = Doubt / place.Nearness;
        int steps = (int)Math.Clamp(Math.Ceiling(reach * k.Value / PhaseStep), 1, MostSteps);
        return Lattice(place.Position, reach, steps).Select(point => Place.At(point, place.Origin));
    }
}
