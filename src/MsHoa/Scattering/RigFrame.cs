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
    private readonly ConcurrentDictionary<Vector3D, Shift> shifts = new();
    private readonly ConcurrentDictionary<ImmutableArray<Vector3D>, MatrixView<double>> harmonics = new();

    /// <summary>Takes <paramref name="axis"/>, the direction of the line or the normal of the plane, to z.</summary>
    public RigFrame(Rig rig, Solver symmetry, Vector3D axis)
    {
        (Rig, Symmetry) = (rig, symmetry);
        ToWorld = axis is { X: 0, Y: 0 } ? Orientation.Identity : Orientation.FromUpTo(axis);
        Vector3D[] turned = [.. rig.Arrays.Select(array => ToWorld.Inverse.Apply(array.Centre))];
        Rounding = 4e-15 * turned.Max(centre => centre.Length);
        Vector3D Across(Vector3D point) => symmetry switch
        {
            Solver.Line => point with { Z = 0 },
            Solver.Plane => new(0, 0, point.Z),
            _ => Vector3D.Zero,
        };

        HoldsOrigin = Across(turned[0]).Length <= Rounding;
        var level = HoldsOrigin ? Vector3D.Zero : Across(turned[0]);
        Centres = Array.ConvertAll(turned, centre => centre - Across(centre) + level);
        Deviation = turned.Max(centre => (Across(centre) - level).Length);
    }

    public Rig Rig { get; }

    /// <summary>
    /// The direct solver that this frame serves: <see cref="Solver.Line"/>, <see cref="Solver.Plane"/> or <see cref="Solver.Dense"/>.
    /// </summary>
    public Solver Symmetry { get; }

    public Orientation ToWorld { get; }

    public Vector3D[] Centres { get; }

    /// <summary>The furthest that a centre was moved, in metres.</summary>
    public double Deviation { get; }

    /// <summary>The distance in metres that rounding alone can put between two centres' coordinates.</summary>
    public double Rounding { get; }

    /// <summary>Whether the origin is on the line or plane, so that an expansion about it splits as the system does.</summary>
    public bool HoldsOrigin { get; }

    /// <summary>The shift by an offset: the same object for all offsets that are equal but for rounding.</summary>
    public Shift ShiftBy(Vector3D offset)
    {
        var steps = offset / Math.Max(Rounding, double.Epsilon);
        return shifts.GetOrAdd(
            new(Math.Round(steps.X), Math.Round(steps.Y), Math.Round(steps.Z)), static (_, offset) => new(offset), offset);
    }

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
}
