using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>Finds the one source that best explains what the known ones leave of a recording.</summary>
/// <param name="scan">It gives the places to start from.</param>
/// <param name="mounting">Where the spheres stand.</param>
/// <param name="rest">What is left.</param>
/// <param name="likeliest">The background that explains that best.</param>
/// <param name="workers">The threads.</param>
internal sealed class NextSource(SourceScan scan, Mounting mounting, Complex[] rest, Background likeliest, Workers workers)
{
    /// <summary>Among far spheres, the best start may lie in a dip a wavelength from the true one. So this many are fitted.</summary>
    private const int StartsAmongSpheres = 8;

    /// <summary>A fit that gains less log likelihood than this over another has come to rest in the same dip.</summary>
    private const double LeastGainOfHop = 0.5;

    /// <summary>Against a background of a very small σ, a start would have to be almost exact to gain anything.</summary>
    private readonly Background smooth = mounting.Field.Smoothed(rest, likeliest);

    private ScatteringModel Model => mounting.Field.Response.Model;

    /// <summary>Null if no start gains some least log likelihood, and the smooth background hides nothing.</summary>
    public SourceFit? Find(double leastGain, bool looksInside)
    {
        var candidates = scan.Candidates(mounting.Field.LeastSquares(rest, smooth, workers), looksInside, workers);
        var steering = mounting.Steering(candidates, workers);
        var starts = candidates
            .Select((place, index) => new SourceFit(mounting, [place], steering.ColumnRange(index, 1), rest, smooth, workers))
            .OrderBy(fit => fit.NoisePower).ToArray();
        if (smooth == likeliest && starts[0].Gain < leastGain)
        {
            return null;
        }

        Place[] places = [.. starts.Take(StartsAmongSpheres).Select(start => start.Places[0])];
        return InnerScan.Covers(Model.Rig, places[0]) ? Hopped(BestFrom(places)!) : FittedFrom(places[0]);
    }

    /// <summary>
    /// Between two spheres the phases repeat every half wavelength, and only the levels tell those dips apart. So the next dip on each
    /// side is tried, for as long as that is deeper.
    /// </summary>
    private SourceFit Hopped(SourceFit fit)
    {
        var place = fit.Places[0];
        var hop = Math.PI / Model.Wavenumber.Value * place.Direction;
        Vector3D[] beside = place.IsPlaneWave ? [] : [place.Position + hop, place.Position - hop];
        var starts = beside.Select(point => Place.At(point, place.Origin))
            .Where(start => start.IsClearOf(Model.Rig, SourceScan.LeastRadii));
        return BestFrom(starts) is { } next && next.Gain > fit.Gain + LeastGainOfHop ? Hopped(next) : fit;
    }

    private SourceFit? BestFrom(IEnumerable<Place> starts) => starts.Select(FittedFrom).MinBy(fit => fit.NoisePower);

    /// <summary>The spheres' shifts are too small to matter here, and would be unknowns too.</summary>
    private SourceFit FittedFrom(Place start) =>
        new PlaceRefinement(new(mounting with { Shifts = [] }, [start], isRanged: _ => true), rest, smooth, workers).Run().Fit;
}
