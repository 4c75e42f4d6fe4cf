using System.Numerics.Tensors;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Checking;

/// <summary>One bin of one frame.</summary>
internal readonly record struct Tile(int Bin, int Frame);

/// <summary>A direction of a sphere's grid from which it hears some tiles.</summary>
internal sealed record Bearing(int Sphere, int Direction, Tile[] Tiles);

/// <summary>Some seconds of a take, with the bearing that each lone sphere gives each of their onsets, in its own frame.</summary>
internal sealed class Excerpt
{
    /// <summary>At each bin.</summary>
    private const double OnsetsPerSecond = 8;

    /// <summary>A tile has a bearing if one beam holds this part of its power. A diffuse field gives about a quarter.</summary>
    private const float LeastShare = 0.4f;

    /// <summary>The cosine of 12°. Bearings this near are of one source: the grid is 9° apart, and the room adds to that.</summary>
    private const double NearCosine = 0.978;

    /// <summary>For each sphere and direction of its grid, the tiles that come from there.</summary>
    private readonly ILookup<int, Tile>[] tiles;

    /// <summary>From a take whose stated delays have been taken out.</summary>
    public Excerpt(Ears ears, AudioSource take, long start, long frames, Workers workers)
    {
        var band = ears.Band;
        (Ears, Passage, Time) = (ears, new(band, (int)(frames / band.Hop) + 1), (start + frames / 2.0) / band.SampleRate);
        Passage.Read(take, start, workers);
        int count = (int)Math.Ceiling(OnsetsPerSecond * frames / band.SampleRate);
        var found = new List<(int Direction, Tile Tile)>[band.Bins.Length][];
        workers.Each(band.Bins.Length, bin =>
        {
            int[] onsets = Passage.Onsets(bin, count);
            found[bin] = [.. ears.Grids.Select((_, sphere) => Directions(sphere, bin, onsets))];
        });
        tiles = [.. ears.Grids.Select((_, sphere) => found.SelectMany(bin => bin[sphere]).ToLookup(own => own.Direction, own => own.Tile))];
    }

    public Ears Ears { get; }

    public Passage Passage { get; }

    /// <summary>The second at its middle.</summary>
    public double Time { get; }

    public static bool AreNear(Vector3D one, Vector3D other) => one.Dot(other) > NearCosine;

    /// <summary>The whitened pressures of a sphere in a tile.</summary>
    public Span<float> Pressures(int sphere, Tile tile) => Passage.Whitened[sphere][tile.Bin].Column(tile.Frame);

    /// <summary>The tiles that a sphere hears from near a direction of its grid.</summary>
    public Bearing From(int sphere, int direction)
    {
        var directions = Ears.Grids[sphere].Directions;
        return new(
            sphere, direction, [.. tiles[sphere].Where(own => AreNear(directions[own.Key], directions[direction])).SelectMany(own => own)]);
    }

    /// <summary>The bearings from which a sphere hears more tiles than from any that is near, the commonest first.</summary>
    public IEnumerable<Bearing> Commonest(int sphere)
    {
        var (directions, own) = (Ears.Grids[sphere].Directions, tiles[sphere].Select(own => (own.Key, Count: own.Count())).ToArray());
        bool IsTop((int Key, int Count) one) =>
            !Array.Exists(own, other =>
                (other.Count, other.Key).CompareTo((one.Count, one.Key)) > 0 && AreNear(directions[other.Key], directions[one.Key]));
        return own.Where(IsTop).Select(top => From(sphere, top.Key)).OrderByDescending(bearing => bearing.Tiles.Length);
    }

    /// <summary>The direction, between those of the grid, whose beam holds most of a bearing's tiles.</summary>
    public Vector3D Refined(Bearing bearing)
    {
        var grid = Ears.Grids[bearing.Sphere];
        double Share(Tile tile, int direction) => Pressures(bearing.Sphere, tile) is var own
            ? grid.Beam(tile.Bin, own, direction).SquaredMagnitude() / TensorPrimitives.SumOfSquares<float>(own)
            : 0;
        return grid.Top(bearing.Direction, direction => Math.Log(bearing.Tiles.Sum(tile => Share(tile, direction))));
    }

    private List<(int Direction, Tile Tile)> Directions(int sphere, int bin, int[] frames)
    {
        var (grid, all) = (Ears.Grids[sphere], Passage.Whitened[sphere][bin]);
        using var chosen = new Scratch<float>(all.Rows, frames.Length);
        for (int tile = 0; tile < frames.Length; tile++)
        {
            all.Column(frames[tile]).CopyTo(chosen.Matrix.Column(tile));
        }

        using var beams = grid.Beams(bin, chosen.Matrix);
        float[] powers = new float[grid.Directions.Length];
        List<(int, Tile)> found = [];
        for (int tile = 0; tile < frames.Length; tile++)
        {
            grid.Powers(beams.Matrix.Column(tile), powers);
            float most = TensorPrimitives.MaxNumber<float>(powers);
            if (most > LeastShare * TensorPrimitives.SumOfSquares<float>(chosen.Matrix.Column(tile)))
            {
                found.Add((powers.AsSpan().IndexOf(most), new(bin, frames[tile])));
            }
        }

        return found;
    }
}
