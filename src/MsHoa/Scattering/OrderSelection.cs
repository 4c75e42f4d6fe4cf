using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// Chooses each sphere's order so that the degrees left out of its surface pressure stay under the tolerance. They come from the
/// incident field, which is known, and from the neighbours, whose field is bounded by that of a source where the images of the two
/// spheres in each other pile up.
/// </summary>
internal sealed class OrderSelection(Rig rig, Wavenumber k, ScatteringOptions options)
{
    /// <summary>The model's own orders keep this much in hand, so that a distant source needs no more than a plane wave.</summary>
    private const double Reserve = 0.8;

    /// <summary>
    /// Covers shadows, and capsules that happen to sit where the error is largest. Set from random rigs, as are the next two.
    /// </summary>
    private const double Safety = 2.0;
    private const double NeighbourWeight = 0.5;
    private const double ImageFading = 0.12;

    private const int NeighboursCounted = 6;

    private readonly (double Radius, double Distance, double ImageDistance)[][] neighbours =
        [.. rig.Arrays.Select(array => options.Coupling == Coupling.None ? [] : NearestImages(rig, array))];

    /// <summary>The orders for plane waves from any direction.</summary>
    public int[] ForPlaneWaves() => Choose(Reserve, _ => 8, (_, response) =>
        [.. Enumerable.Range(0, response.Order + 1).Select(n => Math.Sqrt(2 * n + 1) * Math.Pow(response.Scale, n))]);

    /// <summary>
    /// The orders for one field, which a near source or a high-order expansion makes higher than <paramref name="least"/>.
    /// </summary>
    public int[] For(SoundField field, int[] least, Workers workers)
    {
        int[] orders = Choose(
            1, sphere => Math.Max(least[sphere], Math.Min(field.BuiltInOrder, CoaxialSteps.MaxSharedOrder - 4)) + 4, (sphere, response) =>
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            var local = new Complex[SphericalHarmonics.Count(response.Order)];
            field.AddExpansion(rig.Arrays[sphere].Centre, 1, response.Scale, local);
            return [.. Enumerable.Range(0, response.Order + 1).Select(n => Vectors.Normalize(local.AsSpan(n * n, 2 * n + 1)))];
        });
        return Checked([.. orders.Zip(least, Math.Max)]);
    }

    private static (double Radius, double Distance, double ImageDistance)[] NearestImages(Rig rig, SphericalArray array) =>
    [
        .. (from other in rig.Arrays
            where !ReferenceEquals(other, array)
            let distance = (other.Centre - array.Centre).Length
            let midway = (distance * distance + array.Radius * array.Radius - other.Radius * other.Radius) / (2 * distance)
            let image = midway + Math.Sqrt((midway - array.Radius) * (midway + array.Radius))
            orderby image
            select (other.Radius, distance, image)).Take(NeighboursCounted),
    ];

    private int[] Choose(double share, Func<int, int> firstGuess, Func<int, SphereResponse, double[]> scaledIncident) =>
        Checked([.. Enumerable.Range(0, rig.Arrays.Length).Select(sphere =>
        {
            double ka = k.Value * rig.Arrays[sphere].Radius;
            for (int top = Math.Max(firstGuess(sphere), (int)Math.Min(ka + 4 * Math.Cbrt(ka) + 6, 1e4)); ; top += top / 2)
            {
                var response = new SphereResponse(ka, Math.Min(top, CoaxialSteps.MaxOrder));
                if (LeastOrder(sphere, response, scaledIncident(sphere, response), share * options.Tolerance / Safety) is { } order)
                {
                    return order;
                }

                if (response.Order == CoaxialSteps.MaxOrder)
                {
                    throw Unreachable(sphere, CoaxialSteps.MaxOrder);
                }
            }
        })]);

    /// <summary>Null if the degrees up to the response's order do not yet show the tail falling far enough.</summary>
    private int? LeastOrder(int sphere, SphereResponse response, double[] scaledIncident, double allowed)
    {
        double[] levels = [.. scaledIncident.Select((level, n) => level * response.Gain[n].Magnitude)];
        double largest = levels.Max();
        if (largest == 0)
        {
            return 0;
        }

        double[] squares = Array.ConvertAll(levels, level => level / largest * (level / largest));
        double total = squares.Sum(), ka = k.Value * rig.Arrays[sphere].Radius;

        // A uniform pressure scatters next to nothing from a small sphere; the other degrees do.
        AddNeighbours(sphere, response, total - squares[0] * (1 - Math.Min(1, Math.Pow(ka, 4))), squares);

        // At one capsule the degrees can add up in phase, where over many they add up in power.
        double capsules = Math.Max(rig.Arrays[sphere].CapsuleCount, 1);
        double ratio = squares[^2] == 0 ? 0 : Math.Min(squares[^1] / squares[^2], 0.999);
        double power = squares[^1] * ratio / (1 - ratio);
        double amplitude = Math.Sqrt((2 * response.Order + 3) * squares[^1] * ratio) / (1 - Math.Sqrt(ratio));
        for (int n = response.Order; n > 0; n--)
        {
            (power, amplitude) = (power + squares[n], amplitude + Math.Sqrt((2 * n + 1) * squares[n]));
            if (Math.Max(power, amplitude * amplitude / Math.Max(capsules, 16)) > allowed * allowed * total)
            {
                return n > response.Order - 2 ? null : n;
            }
        }

        return 1;
    }

    private void AddNeighbours(int sphere, SphereResponse response, double scatteringPower, double[] squares)
    {
        var radial = new Complex[squares.Length];
        foreach (var (radius, distance, image) in neighbours[sphere])
        {
            SphericalBessel.ScaledHankel(k.Value * image, response.Scale, radial);
            double size = radius / distance, ka = k.Value * rig.Arrays[sphere].Radius, kb = k.Value * radius;
            for (int n = 1; n < squares.Length; n++)
            {
                // A small neighbour acts as a dipole; a large one casts a shadow as strong as the wave itself.
                double strength = Math.Min(1, size * (size * Math.Min(n, 6) + Math.Min(kb, 1) + kb / 2))
                    * (1 + size * Math.Min(kb, 20) / 10);

                // Higher degrees come from later images, which are weaker, more so the narrower the gap, unless waves ring in it.
                double fading = 1 + Math.Max(0, n - ka - 2) * ImageFading / Math.Log(image * k.Value / ka) / (1 + ka * ka / 8);
                double level = NeighbourWeight * strength / fading * (response.Gain[n] * radial[n]).Magnitude * k.Value * image;
                squares[n] += scatteringPower * (2 * n + 1) * level * level;
            }
        }
    }

    private int[] Checked(int[] orders)
    {
        int[] high = [.. Enumerable.Range(0, orders.Length).Where(sphere => orders[sphere] > CoaxialSteps.MaxSharedOrder)];
        return high.Length < 2 ? orders : throw Unreachable(high[0], CoaxialSteps.MaxSharedOrder);
    }

    private ArgumentException Unreachable(int sphere, int limit) => Require.Invalid(
        nameof(options.Tolerance),
        $"A Tolerance of {options.Tolerance} needs an order above the limit of {limit} on sphere {sphere} at {k}: the sphere is too large for the wavelength, or too near another sphere or a source.");
}
