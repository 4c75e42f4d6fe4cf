namespace MsHoa.Audio.Sources;

/// <summary>Links each window's sightings to those before, and in the end tells sources from reflections and chance.</summary>
internal sealed class Tracker(double windowSeconds)
{
    /// <summary>
    /// Radians between sightings of a source that stays, the deviations that are added, and the most that its movement adds.
    /// </summary>
    private const double Gate = 0.09, GateDeviations = 4, MostDrift = 0.35;

    /// <summary>Metres a second: a slow walk. A source that cannot be ranged is taken to be at no more than this many metres.</summary>
    private const double Speed = 1, UsualDistance = 2;

    /// <summary>Seconds of silence after which a source that sounds again must be in the same place to be the same.</summary>
    private const double LongestPause = 1.5;

    /// <summary>The sightings that a source needs if it stays, and if it moves. Chance strings a few together.</summary>
    private const int LeastStaying = 3, LeastMoving = 6;

    /// <summary>Those of them that must not be lone, if it is sustained. For a brief sound none may be.</summary>
    private const int LeastPlacings = 2;

    /// <summary>The frames that a source needs in all: a syllable, or half a dozen claps.</summary>
    private const double LeastFrames = 10;

    /// <summary>In a take too short for those, such as an impulse response, a source's frames must agree to these radians.</summary>
    private const double MostBriefSpread = 0.015;

    /// <summary>The part of all votes that a source needs while it sounds. A wall's reflection gets less.</summary>
    private const double LeastShare = 0.04;

    /// <summary>
    /// No part of a crowd has this share. A sustained sound that does is a source, even if others pull its bearings about.
    /// </summary>
    private const double DominantShare = 0.35;

    /// <summary>The votes that its bearings need, each. Where a diffuse field is a little stronger they have a third of this.</summary>
    private const double LeastWeight = 1;

    private readonly List<List<Sighting>> open = [];
    private readonly List<Track> closed = [];

    /// <summary>The weight of all votes before each window.</summary>
    private readonly List<double> votesBefore = [0];

    private int Windows => votesBefore.Count - 1;

    /// <summary>Takes the next window's sightings, and the weight of all its votes.</summary>
    public void Add(List<Sighting> sightings, double votes)
    {
        votesBefore.Add(votesBefore[^1] + votes);
        var links = (from chain in open
                     from sighting in sightings
                     let last = Reference(chain, sighting)
                     where last is not null
                     let stretch = sighting.Miss(last) / Reach(last, sighting)
                     where stretch < 1
                     orderby sighting.IsLone, chain.Count < LeastStaying, stretch
                     select (chain, sighting)).ToArray();
        foreach (var (chain, sighting) in links)
        {
            if (chain[^1].Window != sighting.Window && sightings.Remove(sighting))
            {
                chain.Add(sighting);
            }
        }

        open.AddRange(sightings.Select(sighting => new List<Sighting> { sighting }));
        Close(chain => (Windows - 1 - chain[^1].Window) * windowSeconds > LongestPause);
    }

    /// <summary>The sources, strongest first. One that stays in place is one entry however long it pauses.</summary>
    public List<Track[]> Finish()
    {
        Close(_ => true);
        List<List<Track>> sources = [];
        var judged = closed.Select(track => (Track: track, IsConvincing: IsConvincing(track)));
        foreach (var (track, isConvincing) in judged.OrderByDescending(one => (one.IsConvincing, one.Track.Weight)))
        {
            if (sources.Find(source => IsSamePlace(source[0], track)) is { } known)
            {
                known.Add(track);
            }
            else if (isConvincing)
            {
                sources.Add([track]);
            }
            else
            {
                sources.ForEach(source => Salvage(track, source));
            }
        }

        return sources.ConvertAll(source => source.OrderBy(track => track.Heard[0].Window).ToArray());
    }

    /// <summary>
    /// What a sighting must agree with to continue a chain: the last that has a place, or else a lone one that it can be held against.
    /// </summary>
    private static Sighting? Reference(List<Sighting> chain, Sighting next) =>
        chain.FindLast(sighting => !sighting.IsLone)
        ?? (!next.IsLone || next.Bearings[0].Origin == chain[^1].Bearings[0].Origin ? chain[^1] : null);

    private static double Reach(Sighting last, Sighting next)
    {
        double nearness = next.Bearings.Average(bearing => Math.Max(last.Place.ArrivalAt(bearing.Origin).Nearness, 1 / UsualDistance));
        return Gate + GateDeviations * next.Deviation() + Math.Min(MostDrift, Speed * Math.Abs(next.Seconds - last.Seconds) * nearness);
    }

    /// <summary>A track that other sources have pulled about may still hold sightings of a known one.</summary>
    private static void Salvage(Track track, List<Track> source)
    {
        var matching = Array.FindAll(
            track.Sightings, sighting => !sighting.IsLone && source[0].RestingPlace is { } place && sighting.Miss(place) < Gate / 2);
        if (matching.Length >= LeastPlacings)
        {
            source.Add(new(matching));
        }
    }

    private static bool IsSamePlace(Track known, Track other) => known.RestingPlace is { } place && other.RestingPlace is not null
        && other.Sightings.Sum(
            sighting => sighting.Weight * (sighting.Miss(place) - GateDeviations * sighting.Deviation())) < Gate * other.Weight;

    private bool IsConvincing(Track track) => Windows <= LeastStaying
        ? track.Placings > 0 && track.Mean(bearing => bearing.Spread) <= MostBriefSpread
        : track.Placings >= (track.IsSustained ? LeastPlacings : LeastStaying)
            && track.Heard.Length >= (track.RestingPlace is null ? LeastMoving : LeastStaying)
            && track.Heard.Sum(sighting => sighting.Mean(bearing => bearing.Frames)) >= LeastFrames
            && track.Mean(bearing => bearing.Weight) >= LeastWeight
            && track.IsCompact
            && (track.IsRegular || (Share(track) >= DominantShare && track.IsSustained));

    private double Share(Track track) =>
        track.Heard.Sum(sighting => sighting.Weight) / (votesBefore[track.Heard[^1].Window + 1] - votesBefore[track.Heard[0].Window]);

    private void Close(Predicate<List<Sighting>> isOver)
    {
        var ended = open.FindAll(isOver).Select(chain => new Track(chain));
        closed.AddRange(ended.Where(track => Share(track) >= LeastShare));
        open.RemoveAll(isOver);
    }
}
