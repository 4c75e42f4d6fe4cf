using System.Collections.Concurrent;
using System.Collections.Immutable;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// A rig turned so that its centres lie along z, or level, and moved onto that line or plane exactly. It keeps the tables that are the
/// same at every frequency.
/// </summary>
internal sealed class RigFrame
{
    /// <summary>What turning a coordinate can change it by, as a part of its size: a few units in the last place.</summary>
    private const double RelativeRounding = 4e-15;

    /// <summary>A listener, that listener's anchor, and the middle of the rig.</summary>
    private const int KeptPoints = 3;

    private readonly ConcurrentDictionary<Vector3D, Shift> shifts = new(), passingShifts = new();
    private readonly ConcurrentDictionary<ImmutableArray<Vector3D>, MatrixView<double>> harmonics = new();
    private readonly Lazy<RigFrame?> scatterers;

    /// <summary>Takes <paramref name="axis"/>, the direction of the line or the normal of the plane, to z.</summary>
    public RigFrame(Rig rig, Symmetry symmetry, Vector3D axis)
    {
        (Rig, Symmetry) = (rig, symmetry);
        ToWorld = axis is { X: 0, Y: 0 } ? Orientation.Identity : Orientation.FromUpTo(axis);
        Vector3D[] turned = [.. rig.Arrays.Select(array => ToWorld.Inverse.Apply(array.Centre))];

        // The radius gives a lone sphere at the origin a size too.
        Rounding = RelativeRounding * rig.Arrays.Max(array => Math.Max(array.Centre.Length, array.Radius));
        HoldsOrigin = Across(turned[0]).Length <= Rounding;
        var level = HoldsOrigin ? Vector3D.Zero : Across(turned[0]);
        Centres = Array.ConvertAll(turned, centre => centre - Across(centre) + level);
        Deviation = turned.Max(centre => (Across(centre) - level).Length);

        ScattererIndices = [.. Enumerable.Range(0, rig.Arrays.Length).Where(sphere => rig.Arrays[sphere].Scatters)];
        scatterers = new(() => ScattererIndices.Length == 0 ? null
            : ScattererIndices.Length == rig.Arrays.Length ? this
            : new(new(rig.Arrays.Where(array => array.Scatters)), symmetry, axis));
    }

    public Rig Rig { get; }

    public Symmetry Symmetry { get; }

    /// <summary>The spheres that are not open.</summary>
    public int[] ScattererIndices { get; }

    /// <summary>The frame of those spheres alone, turned as this one is; null if there are none.</summary>
    public RigFrame? Scatterers => scatterers.Value;

    public Orientation ToWorld { get; }

    public Vector3D[] Centres { get; }

    /// <summary>The furthest that a centre was moved, in metres.</summary>
    public double Deviation { get; }

    /// <summary>The distance in metres that rounding alone can put between two centres' coordinates.</summary>
    public double Rounding { get; }

    /// <summary>Whether the origin is on the line or plane, so that an expansion about it splits as the system does.</summary>
    public bool HoldsOrigin { get; }

    /// <summary>The shift from one centre to another: the same object for all offsets that are equal but for rounding.</summary>
    public Shift ShiftBy(Vector3D offset)
    {
        var steps = offset / Rounding;
        var key = new Vector3D(Math.Round(steps.X), Math.Round(steps.Y), Math.Round(steps.Z));
        return shifts.GetOrAdd(key, static (_, offset) => new(offset), offset);
    }

    /// <summary>
    /// The shift from a centre to a listener, who can be anywhere. A sweep asks for the same few at every frequency, so the latest are
    /// kept.
    /// </summary>
    public Shift PassingShiftBy(Vector3D offset)
    {
        if (passingShifts.Count > KeptPoints * Centres.Length)
        {
            passingShifts.Clear();
        }

        return passingShifts.GetOrAdd(offset, static offset => new(offset));
    }

    /// <summary>
    /// The shift of an incident expansion to a centre. Its rotations can be large, so only those from the origin are kept.
    /// </summary>
    public Shift ShiftFrom(Vector3D point, int sphere) => point == Vector3D.Zero ? ShiftBy(Centres[sphere]) : new(Centres[sphere] - point);

    /// <summary>Y of one sphere: a row for each capsule and a column for each real harmonic. Copies of an array share it.</summary>
    public MatrixView<double> Harmonics(int sphere, int order)
    {
        var (directions, count) = (Rig.Arrays[sphere].Directions, SphericalHarmonics.Count(order));
        if (!harmonics.TryGetValue(directions, out var known) || known.Columns < count)
        {
            var (byCapsule, toFrame) = (MatrixView<double>.Uninitialized(count, directions.Length), ToWorld.Inverse);
            for (int capsule = 0; capsule < directions.Length; capsule++)
            {
                SphericalHarmonics.EvaluateReal(order, toFrame.Apply(directions[capsule]), byCapsule.Column(capsule));
            }

            harmonics[directions] = known = byCapsule.Transposed.Copy();
        }

        return known.ColumnRange(0, count);
    }

    /// <summary>The part of a point that takes it off the z-axis, or off the xy-plane.</summary>
    private Vector3D Across(Vector3D point) => Symmetry switch
    {
        Symmetry.Line => point with { Z = 0 },
        Symmetry.Plane => new(0, 0, point.Z),
        _ => Vector3D.Zero,
    };
}
