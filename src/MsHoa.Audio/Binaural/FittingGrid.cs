using System.Runtime.CompilerServices;
using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Audio.Binaural;

/// <summary>
/// A direction at which a decoder is fitted, the measurement that it should give there, and the share of the sphere it stands for.
/// </summary>
internal readonly record struct FittingPoint(Vector3D Direction, int Measurement, double Weight);

/// <summary>Weights for any grid of directions, however uneven, with its gaps filled so that a fit cannot run wild in them.</summary>
internal static class FittingGrid
{
    /// <summary>The weight of a guess in a gap, against that of a measurement.</summary>
    private const double GapWeight = 0.03;

    /// <summary>
    /// Each of many evenly spread probes gives its weight to the nearest measurement or, if that is far, borrows its response.
    /// </summary>
    public static FittingPoint[] For(IReadOnlyList<Vector3D> measured, int order, Workers workers)
    {
        var probes = SphericalArray.Fibonacci(Math.Max(6000, 8 * SphericalHarmonics.Count(order)), 1).Directions;
        var (directions, nearest) = (measured.ToArray(), new int[probes.Length]);
        workers.Each(probes.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (probe) =>
        {
            double best = double.MinValue;
            for (int index = 0; index < directions.Length; index++)
            {
                double closeness = directions[index].Dot(probes[probe]);
                (best, nearest[probe]) = closeness > best ? (closeness, index) : (best, nearest[probe]);
            }
        });

        // The harmonics of this order cannot change much within this many degrees.
        double reach = 60.0 / (order + 1), share = 1.0 / probes.Length;
        var byGap = Enumerable.Range(0, probes.Length).ToLookup(probe => probes[probe].AngleTo(directions[nearest[probe]]) > reach);
        return
        [
            .. byGap[false].CountBy(probe => nearest[probe])
                .Select(near => new FittingPoint(directions[near.Key], near.Key, near.Value * share)),
            .. byGap[true].Select(probe => new FittingPoint(probes[probe], nearest[probe], GapWeight * share)),
        ];
    }
}
