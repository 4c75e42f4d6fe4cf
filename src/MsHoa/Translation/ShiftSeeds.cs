using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Translation;

/// <summary>Fills in f_l(kd) s^l for all degrees l, and returns the s of <see cref="CoaxialSteps"/>.</summary>
internal delegate double RadialFunction(double distance, Span<Complex> values);

/// <summary>What <see cref="LaneShift{TLanes}"/> needs to know of one offset at one frequency.</summary>
/// <param name="Azimuth">exp(iφ), for the turn about z that brings the offset into the yz-plane.</param>
/// <param name="Tilt">exp(iθ), for the turn about x that then brings it onto z.</param>
/// <param name="Scale">The s of <see cref="CoaxialSteps"/>.</param>
/// <param name="Seeds">√(2l + 1) f_l(kd) s^l.</param>
internal readonly record struct ShiftSeeds(Complex Azimuth, Complex Tilt, double Scale, Complex[] Seeds)
{
    /// <summary>Making one takes about as long as so many floating-point operations.</summary>
    private const double Operations = 1e4;

    /// <summary>Those between all centres, by target and then source. The two directions of a pair share their seeds.</summary>
    public static ShiftSeeds[][] Between(Vector3D[] centres, int[] orders, RadialFunction radial, Workers workers)
    {
        var shifts = Array.ConvertAll(centres, _ => new ShiftSeeds[centres.Length]);
        workers.For(Operations * centres.Length * centres.Length / 2).Each(centres.Length, target =>
        {
            for (int source = 0; source < target; source++)
            {
                var shift = shifts[target][source] = Of(centres[target] - centres[source], orders[target] + orders[source], radial);
                shifts[source][target] = shift with { Azimuth = -shift.Azimuth, Tilt = -Complex.Conjugate(shift.Tilt) };
            }
        });
        return shifts;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ShiftSeeds Of(Vector3D offset, int top, RadialFunction radial)
    {
        var (seeds, distance, ring) = (new Complex[top + 1], offset.Length, double.Hypot(offset.X, offset.Y));
        double scale = radial(distance, seeds);
        for (int l = 0; l <= top; l++)
        {
            seeds[l] = seeds[l].Times(Math.Sqrt(2 * l + 1));
        }

        return new(ring == 0 ? 1 : new Complex(offset.Y / ring, offset.X / ring), new(offset.Z / distance, ring / distance), scale, seeds);
    }
}
