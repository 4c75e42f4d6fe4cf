using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// Chooses each sphere's order, the paper's N_fwd, so that the degrees left out stay under the tolerance, both in what the sphere
/// scatters and in what its capsules hear. Those degrees come from the incident field, which is known, and from each
/// <see cref="Neighbour"/>.
/// </summary>
internal sealed class OrderSelection(Rig rig, Wavenumber k, ScatteringOptions options)
{
    /// <summary>The model's own orders use this part of the tolerance, so that a distant source needs no more than a plane wave.</summary>
    private const double PlaneWaveShare = 0.8;

    /// <summary>
    /// Covers shadows, and capsules that sit where the error is largest. Fitted with the constants of <see cref="Neighbour"/>.
    /// </summary>
    private const double Safety = 2.0;

    /// <summary>With fewer capsules than this, the chance that one sits at the worst place grows no further. Fitted likewise.</summary>
    private const int FewCapsules = 16;

    /// <summary>The degrees past a field's own order, or the model's, at which the search starts.</summary>
    private const int LookAhead = 4;

    /// <summary>The tolerances by which an encoder's matrix may err. At the default tolerance it is then within 1e-3.</summary>
    private const double EncoderSlack = 5;

    /// <summary>Keeps the sum of a tail finite where it is not yet falling.</summary>
    private const double SlowestDecay = 0.999;

    private readonly Neighbour[][] neighbours =
        [.. rig.Arrays.Select(array => options.Coupling == Coupling.None ? [] : Neighbour.Of(array, rig))];

    private readonly Dictionary<SphericalArray, double> sensitivities = rig.Arrays.Where(array => array.Surface.Yields)
        .ToDictionary(array => array, array =>
            Resonance.Sensitivity(array, options.Coupling == Coupling.None ? [] : Neighbour.Of(array, rig), k));

    private readonly bool gradientIsHeard = options.Coupling != Coupling.None && rig.HearsGradient;

    /// <summary>The size of each degree of the incident field about a sphere, scaled as its response is.</summary>
    private delegate double[] IncidentLevels(SphericalArray array, SphereResponse response);

    /// <summary>The orders for plane waves from any direction.</summary>
    public int[] ForPlaneWaves() =>
        Checked([.. rig.Arrays.Select((_, sphere) => Choose(sphere, 2 * LookAhead, PlaneWaveLevels, PlaneWaveShare * options.Tolerance))]);

    /// <summary>
    /// The degrees whose scattering still reaches another sphere. Higher ones, up to the orders given, need only be heard.
    /// </summary>
    public int[] ForScattering(int[] orders, double tolerance)
    {
        int Needed(SphericalArray array, int sphere)
        {
            double nearest = rig.Arrays.Where(other => other != array).Min(other => (other.Centre - array.Centre).Length - other.Radius);
            var response = new SphereResponse(array, k, orders[sphere] + LookAhead);
            var waves = new Complex[response.Order + 1];
            SphericalBessel.ScaledHankel(k.Value * nearest, response.Scale, waves);
            double Reach(int n) => (response.ScaledEmission[n] * waves[n]).Magnitude;
            return Math.Min(
                orders[sphere], LeastOrder(sphere, response, PlaneWaveLevels(array, response), Reach, tolerance) ?? int.MaxValue);
        }

        return [.. rig.Arrays.Select(Needed)];
    }

    /// <summary>
    /// The orders for one field, which a near source or a high-order expansion makes higher than <paramref name="least"/>.
    /// </summary>
    public int[] For(SoundField field, int[] least, Workers workers)
    {
        double[] Levels(SphericalArray array, SphereResponse response)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            var local = new Complex[SphericalHarmonics.Count(response.Order)];
            field.AddExpansion(array.Centre, 1, response.Scale, local);
            return [.. Enumerable.Range(0, response.Order + 1).Select(n => Vectors.Normalize(local.AsSpan(n * n, 2 * n + 1)))];
        }

        int builtIn = Math.Min(field.BuiltInOrder, CoaxialSteps.MaxSharedOrder - LookAhead);
        int Needed(int order, int sphere) => Choose(sphere, Math.Max(order, builtIn) + LookAhead, Levels, options.Tolerance);
        return Checked([.. least.Select((order, sphere) => Math.Max(order, Needed(order, sphere)))]);
    }

    /// <summary>
    /// The orders for an encoder. It raises each pattern of sound by up to one over the root of σ, or over the weakest that the capsules
    /// can tell apart if that is more. A degree is kept while it passes the tolerance once it has been raised so far.
    /// </summary>
    public int[] ForEncoder(double sigma, int[] least)
    {
        int Needed(SphericalArray array, int order)
        {
            int weakest = (int)Math.Ceiling(Math.Sqrt(array.CapsuleCount)) - 1;
            var response = new SphereResponse(array, k, Math.Min(Math.Max(order, weakest) + 3 * LookAhead, CoaxialSteps.MaxSharedOrder));
            double[] heard = [.. response.Gain.Select((gain, n) =>
                (gain * response.Readout[n]).Magnitude * Math.Sqrt((2 * n + 1) * array.CapsuleCount / (4 * Math.PI)))];
            double floor = double.Hypot(Math.Sqrt(sigma), heard.ElementAtOrDefault(weakest));
            return Math.Max(order, Array.FindLastIndex(heard, level => level > EncoderSlack * options.Tolerance * floor));
        }

        return [.. rig.Arrays.Zip(least, Needed)];
    }

    private static double[] PlaneWaveLevels(SphericalArray array, SphereResponse response) =>
        [.. Enumerable.Range(0, response.Order + 1).Select(n => Math.Sqrt(2 * n + 1) * Math.Pow(response.Scale, n))];

    /// <summary>The last degree before a tail that is small enough; null if the degrees given do not yet show such a tail.</summary>
    private static int? LastBeforeTail(double[] powers, int capsules, double allowedPower)
    {
        // Past the last degree the tail goes on as a geometric series.
        int top = powers.Length - 1;
        double decay = powers[^2] == 0 ? 0 : Math.Min(powers[^1] / powers[^2], SlowestDecay);
        double power = powers[^1] * decay / (1 - decay);
        double amplitude = Math.Sqrt((2 * top + 3) * powers[^1] * decay) / (1 - Math.Sqrt(decay));
        for (int n = top; n > 0; n--)
        {
            // Over many capsules the degrees add up in power, but at one of them they can add up in phase.
            power += powers[n];
            amplitude += Math.Sqrt((2 * n + 1) * powers[n]);
            double atOneCapsule = amplitude * amplitude / Math.Max(capsules, FewCapsules);
            if (Math.Max(power, atOneCapsule) > allowedPower)
            {
                return n > top - 2 ? null : n;
            }
        }

        return 1;
    }

    /// <summary>Looks at more and more degrees, from those at which a plane wave has died away, until the tail shows.</summary>
    private int Choose(int sphere, int leastTop, IncidentLevels levels, double tolerance)
    {
        var array = rig.Arrays[sphere];
        double ka = k.Value * array.Radius;
        double planeWaveTop = Math.Min(ka + 4 * Math.Cbrt(ka) + 6, CoaxialSteps.MaxOrder);
        tolerance /= Sensitivity(sphere);
        for (int top = Math.Max(Math.Max(leastTop, (int)planeWaveTop), Resonance.LastDegree(array, k) + LookAhead); ; top += top / 2)
        {
            var response = new SphereResponse(array, k, Math.Min(top, CoaxialSteps.MaxOrder));
            double[] incident = levels(array, response);
            int?[] orders = [.. Weightings(array, response).Select(weights => LeastOrder(sphere, response, incident, weights, tolerance))];
            if (!orders.Contains(null))
            {
                return orders.Max() ?? 0;
            }

            if (response.Order == CoaxialSteps.MaxOrder)
            {
                throw Unreachable(sphere, CoaxialSteps.MaxOrder);
            }
        }
    }

    /// <summary>How much more than usual a sphere's truncation counts, because it or a neighbour resonates.</summary>
    private double Sensitivity(int sphere) => neighbours[sphere].Select(neighbour => neighbour.Array).Append(rig.Arrays[sphere])
        .Max(array => sensitivities.GetValueOrDefault(array, 1));

    /// <summary>For each thing that must be accurate, how much each degree of the unknown u counts in it.</summary>
    private IEnumerable<Func<int, double>> Weightings(SphericalArray array, SphereResponse response)
    {
        if (array.Scatters)
        {
            // A cardioid nearby hears the gradient of the scattered wave, to which degree n adds in proportion to n / ka.
            double ka = k.Value * array.Radius;
            yield return n => gradientIsHeard ? double.Hypot(1, n / ka) : 1;
        }

        if (array.Surface != Surface.Rigid && array.CapsuleCount > 0)
        {
            yield return n => response.Readout[n].Magnitude;
        }
    }

    private int? LeastOrder(int sphere, SphereResponse response, double[] incident, Func<int, double> weight, double tolerance)
    {
        var array = rig.Arrays[sphere];
        double[] alone = [.. incident.Select((level, n) => level * response.ScaledGain[n].Magnitude)];
        double largest = alone.Max();
        if (largest == 0)
        {
            return 0;
        }

        double[] pressures = Array.ConvertAll(alone, level => level / largest * (level / largest));
        double[] powers = [.. pressures.Select((power, n) => power * weight(n) * weight(n))];
        double allowedPower = Math.Pow(tolerance / Safety, 2) * powers.Sum();

        // A uniform pressure scatters next to nothing from a small rigid sphere; the other degrees do.
        double unscattered = pressures[0] * (1 - Math.Min(1, Math.Pow(k.Value * array.Radius, 4)));
        foreach (var neighbour in neighbours[sphere])
        {
            bool bothHard = neighbour.Array.Surface == Surface.Rigid && !array.Surface.Yields;
            double exciting = pressures.Sum() - (bothHard ? unscattered : 0);
            double[] levels = neighbour.ScaledLevels(array, response, k);
            for (int n = 1; n < powers.Length; n++)
            {
                double level = levels[n] * response.ScaledGain[n].Magnitude * weight(n);
                powers[n] += exciting * (2 * n + 1) * level * level;
            }
        }

        double[] rung = [.. powers.Zip(response.Ringing, (power, ringing) => power * ringing * ringing)];
        return LastBeforeTail(rung, array.CapsuleCount, allowedPower);
    }

    private int[] Checked(int[] orders)
    {
        int[] high = [.. Enumerable.Range(0, orders.Length).Where(sphere => orders[sphere] > CoaxialSteps.MaxSharedOrder)];
        return high.Length < 2 ? orders : throw Unreachable(high[0], CoaxialSteps.MaxSharedOrder);
    }

    private ArgumentException Unreachable(int sphere, int limit)
    {
        const string Cause = "the sphere is too large for the wavelength, or too near another sphere or a source";
        return Require.Invalid(
            nameof(options.Tolerance),
            $"A Tolerance of {options.Tolerance} needs an order above the limit of {limit} on sphere {sphere} at {k}: {Cause}.");
    }
}
