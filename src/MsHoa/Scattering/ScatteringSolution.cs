using System.Collections.Immutable;
using System.Runtime.InteropServices;
using MsHoa.Fields;

namespace MsHoa.Scattering;

/// <summary>What happens when one field meets a rig.</summary>
public sealed class ScatteringSolution
{
    private readonly SolvedSurfaces solved;
    private readonly Lazy<ImmutableArray<Complex>> scattered;

    internal ScatteringSolution(SoundField incident, SolvedSurfaces solved, Complex[] pressures, Func<SolvedSurfaces> atModelOrders)
    {
        (Incident, this.solved) = (incident, solved);
        CapsulePressures = ImmutableCollectionsMarshal.AsImmutableArray(pressures);
        Diagnostics = new(solved.Convergence, solved.System.Basis.Orders);
        scattered = new(() =>
        {
            var own = atModelOrders();
            return [.. new PublishedSystem(own.System).Scattered(own.Radiating.Data)];
        });
    }

    /// <summary>The field that would be there without the rig.</summary>
    public SoundField Incident { get; }

    /// <summary>The signal of every capsule, in rig order: the pressure there, unless the capsule has a pattern.</summary>
    public ImmutableArray<Complex> CapsulePressures { get; }

    /// <summary>
    /// B′, the solution of S B′ = A′: the coefficients of the outgoing waves h_n(kr) Y_n^m about each sphere, stacked as in
    /// <see cref="ScatteringModel.SystemMatrix"/>. They are always those of <see cref="ScatteringModel.Orders"/>, also where a near
    /// source made the pressures use higher orders. Those of an open array are zero.
    /// </summary>
    public ImmutableArray<Complex> ScatteredCoefficients => scattered.Value;

    /// <summary>The solver and orders that were used, and how well it converged.</summary>
    public SolverDiagnostics Diagnostics { get; }

    /// <summary>The pressure that the spheres add at a point, in metres, outside or on them. It may be inside an open array.</summary>
    /// <exception cref="ArgumentException">The point is inside a sphere, NaN or infinite.</exception>
    public Complex ScatteredPressureAt(Vector3D point)
    {
        solved.System.Frame.Rig.RequireInAir(point, nameof(point));
        return solved.System.Radiate(solved.Radiating.Data, point);
    }

    /// <summary>The incident and the scattered pressure together at a point, in metres, outside or on the spheres.</summary>
    /// <exception cref="ArgumentException">The point is inside a sphere, on a source, NaN or infinite.</exception>
    public Complex TotalPressureAt(Vector3D point) => ScatteredPressureAt(point) + Incident.PressureAt(point);
}
