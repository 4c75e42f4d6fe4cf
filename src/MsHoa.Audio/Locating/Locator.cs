using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>The one locator. It searches a take passage by passage, and keeps only what it finds.</summary>
internal static class Locator
{
    /// <summary>A passage is at most this long: enough for every player to have some onsets, and little to hold in memory.</summary>
    private const double PassageSeconds = 16;

    /// <summary>Above this many hertz real sources have little power, and real capsules differ.</summary>
    private const double HighHertz = 8000;

    /// <summary>Enough to find a floor, which all sources share.</summary>
    private const double FloorSeconds = 8;

    public static IReadOnlyList<LocatedSource> Locate(
        RecordingRig rig, AudioSource recording, ICollection<string> warnings, Workers workers, IProgress<double>? progress)
    {
        int rate = Limits.Rate(recording.SampleRate, nameof(recording));
        double seconds = (double)recording.Length / rate;
        var (take, band) = (WholeSamples.Aligned(recording, rig, rate), new SearchBand(rig, rate, seconds, HighHertz, workers));
        int passages = (int)Math.Max(1, Math.Ceiling(seconds / PassageSeconds));
        var (passage, roster) = (new Passage(band, (int)(take.Length / band.Hop / passages) + 1), new Roster(band, passages));
        var (setting, mostTried, searched) = (new Setting(Clocks.Either), 0, 0.0);
        long StartOf(int index) => (long)index * passage.Frames * band.Hop;
        void SearchPassage(int index, Place[] settled)
        {
            var tiles = new Tiles(band, passage, workers);
            Place[] candidates = [.. Candidates.Of(band, tiles, workers), .. roster.Places.Where(band.IsClear)];
            List<Finding> Search() =>
                new PassageSearch(band, passage, (double)StartOf(index) / rate, tiles, candidates, setting, workers).Run(settled);
            var found = Search();
            Place[] still = [.. found.Where(finding => finding is { IsEcho: false, Path: [] }).Select(finding => finding.Place)];

            // One group's ranges are too rough to place a floor by, and a wrong floor would pull them further off. Where there seems
            // to be none, only more sources can tell otherwise.
            if (setting.Floor is null && band.Groups.Length - passage.Absentees > 1 && still.Length > mostTried)
            {
                var better = BestSetting(band, tiles, still, workers)!;
                (mostTried, bool hasChanged, setting) = (still.Length, better != setting, better);
                found = hasChanged ? Search() : found;
            }

            roster.Add(found);
            progress?.Report(++searched / passages);
        }

        // Passages that some groups missed come last, so that what all of them heard has its place by then.
        List<(int Absentees, int Index)> postponed = [];
        for (int index = 0; index < passages; index++)
        {
            passage.Read(take, StartOf(index), workers);
            if (passage.Absentees is > 0 and var absentees && absentees < band.Groups.Length)
            {
                postponed.Add((absentees, index));
            }
            else
            {
                SearchPassage(index, settled: []);
            }
        }

        foreach (var alike in postponed.Order().GroupBy(own => own.Absentees, own => own.Index))
        {
            Place[] settled = [.. roster.Settled.Where(band.IsClear)];
            foreach (int index in alike)
            {
                passage.Read(take, StartOf(index), workers);
                SearchPassage(index, settled);
            }
        }

        return roster.Finish(seconds, warnings);
    }

    /// <summary>The floor under some known sources, from the first seconds of those that stay in a take that has been aligned.</summary>
    public static Floor? FindFloor(Cast cast, AudioSource take, Workers workers)
    {
        var still = cast.Sources.Where(source => source.Path.IsEmpty && !source.IsPlaneWave).ToArray();
        double from = Math.Max(0, still.Select(source => source.From).DefaultIfEmpty(double.MaxValue).Min());
        double seconds = Math.Min(FloorSeconds, (double)take.Length / take.SampleRate - from);
        if (seconds <= 0)
        {
            return null;
        }

        var band = new SearchBand(cast.Rig, take.SampleRate, seconds, Tiles.CoherentHertz, workers);
        var passage = new Passage(band, (int)(seconds * take.SampleRate / band.Hop) + 1);
        passage.Read(take, (long)(from * take.SampleRate), workers);
        var heard = still.Where(source => source.From < from + seconds).Select(source => band.PlaceAt(source.Position));
        return BestSetting(band, new(band, passage, workers), [.. heard.Where(band.IsClear)], workers)?.Floor;
    }

    /// <summary>Whether the clocks agree, and the floor, as some places explain the tiles best; null if there are no places.</summary>
    private static Setting? BestSetting(SearchBand band, Tiles tiles, Place[] places, Workers workers)
    {
        if (places.Length == 0)
        {
            return null;
        }

        float Explained(Setting setting) => Claims.Best(tiles.Evidence(places, setting, workers)).Sum();
        var clocks = Explained(new(Clocks.AsOne)) > Explained(new(Clocks.Apart)) ? Clocks.Either : Clocks.Apart;
        return Floor.Under(band.Rig).Prepend(null).Select(floor => new Setting(clocks, floor)).MaxBy(Explained);
    }
}
