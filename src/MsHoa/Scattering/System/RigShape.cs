using System.Runtime.CompilerServices;
using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>The line and the plane that a rig's centres lie nearest to, and whether they lie near enough.</summary>
internal sealed class RigShape
{
    /// <summary>Models of one rig at many frequencies share its frames, and so its tables.</summary>
    private static readonly ConditionalWeakTable<Rig, RigShape> Shapes = [];

    private readonly RigFrame line;
    private readonly RigFrame plane;
    private readonly RigFrame general;
    private readonly double narrowestGap;

    private RigShape(Rig rig)
    {
        Vector3D[] offsets = [.. rig.Arrays.Select(array => array.Centre - rig.Arrays[0].Centre)];
        var axis = offsets.MaxBy(offset => offset.Length).DirectionOrUp();
        var normal = offsets.Select(axis.Cross).MaxBy(across => across.Length);
        line = new(rig, Symmetry.Line, axis);

        // Every plane through a line holds it, and there the cross products are only rounding.
        bool isStraight = line.Deviation <= line.Rounding;
        plane = new(rig, Symmetry.Plane, isStraight ? line.ToWorld.Apply(Vector3D.UnitX) : normal - normal.Dot(axis) * axis);
        general = new(rig, Symmetry.None, Vector3D.UnitZ);

        var gaps = from one in rig.Arrays
                   from other in rig.Arrays
                   where !ReferenceEquals(one, other)
                   select (one.Centre - other.Centre).Length - one.Radius - other.Radius;
        narrowestGap = gaps.DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    /// <summary>The frame with the most symmetry that the options allow.</summary>
    public static RigFrame FrameFor(Rig rig, Wavenumber k, ScatteringOptions options)
    {
        var shape = Shapes.GetValue(rig, key => new(key));
        if (options.Coupling != Coupling.Full || rig.Arrays.Length == 1
            || options.Solver is Solver.Dense or Solver.Iterative or Solver.LowRank)
        {
            return shape.general;
        }

        // Moving a centre changes the phase of its waves, and the near field across a gap.
        double errorPerMetre = 2 * (k.Value + 1 / shape.narrowestGap);
        bool Holds(RigFrame frame) => frame.Deviation <= Math.Max(frame.Rounding, options.ResidualGoal / errorPerMetre);

        if (options.Solver == Solver.Automatic)
        {
            return Holds(shape.line) ? shape.line : Holds(shape.plane) ? shape.plane : shape.general;
        }

        var (wanted, place) = options.Solver == Solver.Line ? (shape.line, "on a line") : (shape.plane, "in a plane");
        return Holds(wanted)
            ? wanted
            : throw Require.Invalid(
                nameof(options), $"Solver.{options.Solver} needs the centres {place}, but one is {wanted.Deviation:G3} m off.");
    }
}
