using System.Collections.Immutable;
using System.Runtime.InteropServices;
using MsHoa.Fields;

namespace MsHoa.Scattering;

/// <summary>What happens when one field meets a rig.</summary>
public sealed class ScatteringSolution
{
    private readonly BlockSystem system;
    private readonly Complex[] radiating;

    internal ScatteringSolution(SoundField incident, BlockSystem system, Complex[] radiating, Complex[] pressures, Convergence convergence)
    {
        (Incident, this.system, this.radiating) = (incident, system, radiating);
        CapsulePressures = ImmutableCollectionsMarshal.AsImmutableArray(pressures);
        Diagnostics = new(convergence, system.Basis.Orders);
    }

    /// <summary>The field that would be there without the rig.</summary>
    public SoundField Incident { get; }

    /// <summary>The pressure at every capsule, in rig order.</summary>
    public ImmutableArray<Complex> CapsulePressures { get; }

    /// <summary>The solver and orders that were used, and how well it converged.</summary>
    public SolverDiagnostics Diagnostics { get; }

    /// <summary>The pressure that the spheres add at a point, in metres, outside or on them.</summary>
    /// <exception cref="ArgumentException">The point is inside a sphere, NaN or infinite.</exception>
    public Complex ScatteredPressureAt(Vector3D point)
    {
        system.Frame.Rig.RequireOutside(point, clearOfSurface: false, "The point", nameof(point));
        return system.Radiate(radiating, point);
    }

    /// <summary>The incident and the scattered pressure together at a point, in metres, outside or on the spheres.</summary>
    /// <exception cref="ArgumentException">The point is inside a sphere, on a source, NaN or infinite.</exception>
    public Complex TotalPressureAt(Vector3D point) => ScatteredPressureAt(point) + Incident.PressureAt(point);
}
