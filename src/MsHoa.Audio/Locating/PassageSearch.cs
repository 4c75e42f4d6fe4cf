using System.Numerics.Tensors;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>Searches one passage: takes the place that explains most, refines or follows it, sets its tiles aside, and repeats.</summary>
internal sealed class PassageSearch
{
    /// <summary>What the place of this rank gains is put down to chance: to reverberation, a crowd, or the model's own error.</summary>
    private const int RankOfChance = 32;

    /// <summary>Where the tiles run out first, chance still gains what a few of them can, and a part of what all places do.</summary>
    private const double LeastChance = 4, LeastChanceOfAll = 1e-3;

    /// <summary>A place is looked into if it gains this many times what chance does.</summary>
    private const double Worthwhile = 2.5;

    /// <summary>
    /// Under this, the bearings that proposed a place may be poor ones of a low source, whose true peak lies elsewhere nearby.
    /// </summary>
    private const double WeakProminence = 20;

    /// <summary>A source moves if following it gains this many times what its best place does.</summary>
    private const double MovingGain = 1.5;

    /// <summary>An echo gains less than this part of what its source does.</summary>
    private const double EchoOfSource = 0.25;

    private const int RoundsForStill = 7, RoundsForMoving = 3;

    private readonly SearchBand band;
    private readonly Passage passage;
    private readonly Workers workers;
    private readonly Tiles tiles;
    private readonly Setting setting;
    private readonly Place[] candidates;
    private readonly MatrixView<float> table;
    private readonly Claims claims;
    private readonly List<Finding> found = [];

    /// <summary>The tiles of each window.</summary>
    private readonly int[][] windows;
    private readonly double start;

    /// <summary>For a passage that has been read from this second on, with its tiles and their candidates.</summary>
    public PassageSearch(SearchBand band, Passage passage, double start, Tiles tiles, Place[] places, Setting setting, Workers workers)
    {
        (this.band, this.passage, this.start, this.tiles, this.setting, this.workers) = (band, passage, start, tiles, setting, workers);
        candidates = [.. Possible(places)];
        table = Evidence(candidates);
        claims = new(table);
        var byWindow = Enumerable.Range(0, table.Rows).ToLookup(tile => WindowOf(tiles.Frames[tile]));
        windows = [.. Enumerable.Range(0, WindowOf(passage.Frames - 1) + 1).Select(window => byWindow[window].ToArray())];
    }

    /// <summary>Some settled places, which are known better than this passage could tell them, have the first claim on its tiles.</summary>
    public List<Finding> Run(Place[] settled)
    {
        double chance = candidates.Length > 0 ? Chance() : 0;
        var ofSettled = Evidence(settled);
        while (chance > 0 && settled.Length > 0 && claims.Strongest(ofSettled) is var (best, gain) && gain > Worthwhile * chance)
        {
            Claim(settled[best], path: [], [.. ofSettled.Column(best)], chance);
        }

        while (chance > 0 && found.Count < RankOfChance && claims.Strongest(table) is var (best, gain) && gain > Worthwhile * chance)
        {
            var seed = gain < WeakProminence * chance ? BestAround(candidates[best]) : candidates[best];
            var still = Refinement.Climb(band, Evidence, [seed], (_, own) => claims.Gain(own), RoundsForStill)[0];
            float[] evidence = Evidence([still]).Data;
            var (path, followed) = Follow(best, claims.Gain(evidence));

            // The candidate's own tiles go too, or it would be the best again.
            TensorPrimitives.Max(followed ?? evidence, table.Column(best), evidence);
            Claim(still, path, evidence, chance);
        }

        return Verdict.Sources(found, leftOver: found.Count > 0 ? claims.Strongest(table).Gain : 0);
    }

    /// <summary>Sets aside the tiles that some evidence explains, and notes what was found in them.</summary>
    private void Claim(Place place, (double, Vector3D)[] path, float[] evidence, double chance)
    {
        double[] gains = Array.ConvertAll(windows, window => claims.Gain(evidence, window));
        double least = Tracer.LeastHeard(gains), total = gains.Sum();
        double concentration = claims.Concentration(evidence);
        var own = claims.Take(evidence);
        if (own.Sum(claim => tiles.EvidenceOfWires(claim.Tile) - evidence[claim.Tile]) > 0)
        {
            // Hum and hiss that all channels share are in no place at all.
            return;
        }

        bool isEcho = found.Exists(source =>
            !source.IsEcho && total < EchoOfSource * source.Gain && EchoTest.IsEcho(band, passage, tiles, own, place, source.Place));
        double directness = own.Sum(claim => claim.Gain * evidence[claim.Tile] / tiles.Tempering(claim.Tile)) / total;
        int first = Array.FindIndex(gains, one => one >= least), last = Array.FindLastIndex(gains, one => one >= least);
        found.Add(new(place, path, Seconds(first), Seconds(last + 1), total, total / chance, concentration, directness, isEcho));
    }

    private MatrixView<float> Evidence(Place[] places) => tiles.Evidence(places, setting, workers);

    private IEnumerable<Place> Possible(IEnumerable<Place> places) =>
        places.Select(place => setting.Floor?.Above(place) ?? place).Where(band.IsClear);

    private int WindowOf(int frame) => (int)((double)frame * band.Hop / band.SampleRate / Tracer.WindowSeconds);

    private double Seconds(double window) => start + window * Tracer.WindowSeconds;

    private double Chance()
    {
        var trial = new Claims(table);
        double gain = 0, total = 0;
        for (int rank = 0; rank < RankOfChance; rank++)
        {
            (int best, gain) = trial.Strongest(table);
            trial.Take(table.Column(best));
            total += gain;
        }

        return Math.Max(gain, Math.Max(LeastChance, LeastChanceOfAll * total));
    }

    /// <summary>The best of a grid of directions around a place, at nearnesses from a tenth to one and a half over metres.</summary>
    private Place BestAround(Place place)
    {
        double[] turns = [0, -0.2, 0.2, -0.4, 0.4], nearnesses = [0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.25, 1.5];
        var around = from across in turns
                     from up in turns
                     from nearness in nearnesses
                     select place.Moved(across, up, nearness - place.Nearness);
        Place[] grid = [place, .. Possible(around)];
        return grid[claims.Strongest(Evidence(grid)).Place];
    }

    /// <summary>The path through a candidate with each tile's evidence along it, if that beats standing still by enough.</summary>
    private ((double, Vector3D)[] Path, float[]? Evidence) Follow(int candidate, double gainOfStill)
    {
        var glimpses = new Tracer(candidates, table, claims, windows).Through(candidate);
        if (glimpses.Sum(glimpse => glimpse.Gain) < MovingGain * gainOfStill)
        {
            return ([], null);
        }

        double GainOf(int index, ReadOnlySpan<float> evidence) => claims.Gain(evidence, windows[glimpses[index].Window]);
        Place[] starts = [.. glimpses.Select(glimpse => band.PlaceAt(glimpse.Position))];
        var refined = Refinement.Climb(band, Evidence, starts, GainOf, RoundsForMoving);
        glimpses = [.. glimpses.Zip(refined, (glimpse, place) => glimpse with { Position = place.Position })];

        var path = (
            from window in Enumerable.Range(glimpses[0].Window, glimpses[^1].Window - glimpses[0].Window + 1)
            let place = band.PlaceAt(Tracer.Smoothed(glimpses, window))
            where band.IsClear(place)
            select (Window: window, Place: place)).ToArray();
        var along = Evidence([.. path.Select(point => point.Place)]);
        float[] evidence = new float[table.Rows];
        foreach (var (index, point) in path.Index())
        {
            Array.ForEach(windows[point.Window], tile => evidence[tile] = along[tile, index]);
        }

        return claims.Gain(evidence) < MovingGain * gainOfStill
            ? ([], null)
            : ([.. path.Select(point => (Seconds(point.Window + 0.5), point.Place.Position))], evidence);
    }
}
