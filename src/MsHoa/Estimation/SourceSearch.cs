using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>Finds the sources of one recording: adds one at a time, for as long as that makes the recording much likelier.</summary>
internal sealed class SourceSearch(DiffuseField field, SourceScan scan, Complex[] pressures, double mountingError, Workers workers)
{
    /// <summary>A source has five real unknowns, so it needs this many capsules to be seen at all.</summary>
    private const int CapsulesPerSource = 3;

    /// <summary>
    /// The log likelihood that a source must gain, over the log of the number of capsules. It is Schwarz's price for five unknowns,
    /// rounded up.
    /// </summary>
    private const double PricePerSource = 3;

    /// <summary>A nearness within this many standard deviations of zero is not a distance.</summary>
    private const double LeastRangeDeviations = 2;

    /// <summary>Two sources more alike than this are one, whose error they mend with large amplitudes that cancel.</summary>
    private const double MostLikeness = 0.9;

    /// <summary>
    /// What the degrees that a near source adds come to at the capsules, against the first of them. A rigid sphere doubles that, and a
    /// wave adds to it.
    /// </summary>
    private const double TailAtCapsules = 5;

    /// <summary>A background whose σ moves by no more decades than this leaves the best fit where it was.</summary>
    private const double SettledDecades = 1;

    /// <summary>The factor that is allowed on each rough bound by which needless fits are skipped.</summary>
    private const double Leeway = 2;

    /// <summary>
    /// A rig that is many wavelengths wide has more places in which noise may look like a source: as the cube of kr, for its radius r. So
    /// it pays as if it had at least this many times kr capsules, which keeps false sources rare.
    /// </summary>
    private const double CapsulesPerRadian = 14;

    private readonly double price = PricePerSource * Math.Log(
        Math.Max(pressures.Length, CapsulesPerRadian * field.Response.Model.Wavenumber.Value * field.Response.Model.Rig.Radius));

    /// <summary>The sources, and the background that best explains what they leave.</summary>
    public (SourceFit Sources, Background Background) Run(int mostSources)
    {
        var asStated = new Mounting(field, Shifts: [], mountingError);
        var none = new SourceFit(asStated, [], new(pressures.Length, 0), pressures, field.Likeliest(pressures), workers);
        var (known, limit) = (Judged(none), Math.Min(mostSources, (pressures.Length - 1) / CapsulesPerSource));

        // A round that drops an earlier source as it adds one leaves room for another.
        for (int round = 0; round <= 2 * limit && !IsExplained(known.Sources); round++)
        {
            var trial = known.Sources.Places.Length < limit ? WithOneMore(known) : known;
            double profit = trial.Sources.Likeness > MostLikeness ? 0 : trial.Rest.LogLikelihood - known.Rest.LogLikelihood - price;

            // Further sources would mend the error of spheres that stand off their places, but less well than shifts do.
            var better = WithShifts(known, toBeat: profit > 0 ? profit : 0) ?? (profit > 0 ? trial : null);
            if (better is null)
            {
                break;
            }

            known = Pruned(better);
        }

        return known.Sources.Places.Length == 0 ? (known.Sources, known.Rest) : Settled(known);
    }

    /// <summary>
    /// The fit in which the spheres shift too. Null if they do already, or unless that gains more than some profit over Schwarz's price for
    /// its unknowns.
    /// </summary>
    private Explanation? WithShifts(Explanation known, double toBeat)
    {
        var (model, sources) = (field.Response.Model, known.Sources);
        int spheres = model.Rig.Arrays.Length, unknowns = 3 * (spheres - 1);
        bool canTell = spheres > 1 && 2 * unknowns < pressures.Length && model.Options.Coupling == Coupling.Full;
        if (!canTell || mountingError == 0 || sources.Places.Length == 0 || sources.Mounting.Shifts.Length > 0)
        {
            return null;
        }

        double needed = toBeat + unknowns * Math.Log(pressures.Length) / 2;

        // While far more is left than shifts could explain, further sources come first.
        bool isTooEarly = toBeat > 0 && !LeavesAtMost(sources, Leeway * model.Wavenumber.Value * mountingError);
        if (isTooEarly || MostGain(known.Rest) < needed)
        {
            return null;
        }

        var loose = new Layout(sources.Mounting with { Shifts = new Vector3D[spheres] }, sources.Places, isRanged: _ => true);
        var first = new PlaceRefinement(loose, pressures, known.Rest, workers);
        if (!(first.Promise > needed))
        {
            return null;
        }

        // The shifts were taken for a diffuse field so far, so the background changes much, and the fit must follow.
        var shifted = Refitted(Judged(first.Run().Fit));
        return shifted.Rest.LogLikelihood - known.Rest.LogLikelihood > needed ? shifted : null;
    }

    /// <summary>About the most that any account of what is left can gain: the power of its diffuse field over that of the noise.</summary>
    private double MostGain(Background rest) => Leeway * pressures.Length * field.Problem.Covariance.MeanEigenvalue / rest.Sigma;

    /// <summary>
    /// Whether what is left is no more than the model's own error. Its orders are those for plane waves, and of a source that is a few
    /// radii from a sphere they leave out a series that falls by the ratio of the radius to the distance.
    /// </summary>
    private bool IsExplained(SourceFit sources)
    {
        var model = field.Response.Model;
        var tails =
            from place in sources.Places
            from sphere in model.Rig.Arrays.Zip(model.Orders, (array, order) => (array, order))
            select TailAtCapsules * Math.Pow(sphere.array.Radius * place.ArrivalAt(sphere.array.Centre).Nearness, sphere.order + 1);
        return LeavesAtMost(sources, model.Options.Tolerance + tails.Where(tail => tail > 0).DefaultIfEmpty().Max());
    }

    private bool LeavesAtMost(SourceFit sources, double part) => Vectors.Norm(sources.Residual) <= part * Vectors.Norm(pressures);

    private Explanation Judged(SourceFit sources) => new(sources, field.Likeliest(sources.Residual));

    /// <summary>Finds a source in what the others leave, and then moves all together. If there is none, nothing changes.</summary>
    private Explanation WithOneMore(Explanation known)
    {
        var (sources, mayBeInside) = (known.Sources, MostGain(known.Rest) > price);
        if (new NextSource(scan, sources.Mounting, sources.Residual, known.Rest, workers).Find(price / Leeway, mayBeInside) is not { } next)
        {
            return known;
        }

        var alone = Judged(next);
        var together = Judged(Refine(sources.Mounting, [.. sources.Places, .. next.Places], alone.Rest).Fit);

        // Unless the fit follows a background that has changed, the next source is credited with what that alone would gain.
        return Math.Abs(Math.Log10(together.Rest.Sigma / alone.Rest.Sigma)) > SettledDecades ? Refitted(together) : together;
    }

    /// <summary>Drops any source that later ones have made needless, such as one that started on a side lobe.</summary>
    private Explanation Pruned(Explanation known)
    {
        var fewer = known.Sources.Places.Select((_, source) => Judged(known.Sources.Without(source, workers)))
            .MaxBy(less => less.Rest.LogLikelihood);
        bool isEnough = fewer is not null && (known.Rest.LogLikelihood - fewer.Rest.LogLikelihood < price || IsExplained(fewer.Sources));
        return isEnough ? Pruned(fewer!) : known;
    }

    /// <summary>Fits once more against the final background, and then with plane waves for the sources that are too far to range.</summary>
    private (SourceFit, Background) Settled(Explanation known)
    {
        var free = Refine(known.Sources.Mounting, known.Sources.Places, known.Rest);
        Place[] places = [.. free.Fit.Places.Select((place, source) =>
            place.Nearness > LeastRangeDeviations * free.NearnessDeviation(source) ? place : place with { Nearness = 0 })];
        var settled = free.Fit;
        while (!places.SequenceEqual(settled.Places))
        {
            settled = new PlaceRefinement(new(settled.Mounting, places, place => !place.IsPlaneWave), pressures, known.Rest, workers)
                .Run().Fit;
            places = Array.ConvertAll(settled.Places, place => place.IsPlaneWave ? place with { Nearness = 0 } : place);
        }

        return (settled, field.Likeliest(settled.Residual));
    }

    private Explanation Refitted(Explanation known) =>
        Judged(Refine(known.Sources.Mounting, known.Sources.Places, known.Rest).Fit);

    private PlaceRefinement Refine(Mounting mounting, Place[] places, Background background) =>
        new PlaceRefinement(new(mounting, places, isRanged: _ => true), pressures, background, workers).Run();

    private sealed record Explanation(SourceFit Sources, Background Rest);
}
