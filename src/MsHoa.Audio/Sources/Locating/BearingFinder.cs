using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Dense;

namespace MsHoa.Audio.Sources;

/// <summary>Finds the directions from which one group hears sources, one window after another. One thread at a time may use it.</summary>
internal sealed class BearingFinder
{
    private const int MostBearings = 6;

    /// <summary>
    /// Votes count for a peak within these radians, or within this many over the group's kR if its beam is wider than that.
    /// </summary>
    private const double LeastRadius = 0.24, RadiusOfBeam = 1.1;

    /// <summary>Once a peak is found, votes within this many of its radii are set aside.</summary>
    private const double ClearedRadii = 1.4;

    /// <summary>A peak needs this much weight, and this part of the window's. Spread evenly, a usual cone would get 1.4 %.</summary>
    private const double LeastWeight = 0.15, LeastShare = 0.025;

    /// <summary>A peak whose direction is less sure than these radians is chance.</summary>
    private const double MostDeviation = 0.03;

    /// <summary>Votes of less weight are not cast.</summary>
    private const double LeastVote = 1e-3;

    /// <summary>
    /// A room takes about this many seconds to lose half of a sound's power. A tile that is no louder than what may be left is mostly
    /// reflections.
    /// </summary>
    private const double HalfLife = 0.03;

    /// <summary>Activity is told apart in octaves, and in runs of this many frames.</summary>
    private const int Octaves = 8, FramesInRun = 2;

    private readonly SearchBand band;
    private readonly ShortTimeGrid grid;
    private readonly int[] channels;
    private readonly Complex[][] compensations;
    private readonly Tiles[] tiles;
    private readonly double[] lingering;
    private readonly float[] signal;
    private readonly int frames;
    private readonly double radius;

    public BearingFinder(SearchBand band, int sampleRate, int frames)
    {
        var (rig, inWhole) = band.Group;
        (this.band, this.frames, grid) = (band, frames, ShortTimeGrid.ForSearch(sampleRate));
        radius = Math.Clamp(RadiusOfBeam / band.Size, LeastRadius, 2 * LeastRadius);
        channels = Array.ConvertAll(rig.EnabledChannels, channel => inWhole[channel]);
        compensations = new FirGrid(sampleRate, grid.Size).Compensations(rig, grid.Size, grid.Bins);
        tiles = Array.ConvertAll(band.Responses, response => new Tiles(response.Rows, frames));
        (lingering, signal) = (new double[tiles.Length], new float[Length(grid.Size, frames)]);
    }

    /// <summary>As <see cref="Bearing.Coarseness"/>.</summary>
    private double Coarseness => radius / LeastRadius;

    /// <summary>The samples that a window of some frames reads. Frames overlap by half.</summary>
    public static int Length(int size, int frames) => (frames + 1) * size / 2;

    /// <summary>The bearings of the next window, strongest first, and the weight of all its votes.</summary>
    /// <param name="input">Interleaved frames of the whole rig.</param>
    /// <param name="seconds">The time of the first.</param>
    public (List<FreshBearing> Bearings, double Weight) Listen(ReadOnlySpan<float> input, double seconds)
    {
        Transform(input);
        List<Vote> votes = [.. Enumerable.Range(0, tiles.Length).SelectMany(Votes)];
        double total = votes.Sum(vote => vote.Weight);
        List<FreshBearing> bearings = [];
        for (int peaks = 0; peaks < MostBearings && votes.Count > 0; peaks++)
        {
            var peak = band.Places[Peak(votes)];
            var own = votes.FindAll(vote => IsWithin(vote, peak.Direction, radius));
            double weight = own.Sum(vote => vote.Weight);
            if (weight < Math.Max(LeastWeight, LeastShare * total))
            {
                break;
            }

            var bearing = new BearingFit(band, tiles, own).From(peak) with { Coarseness = Coarseness };
            double frame = own.Sum(vote => vote.Weight * vote.Frame) / weight;
            if (bearing.Variance <= MostDeviation * MostDeviation)
            {
                bearings.Add(new(bearing, seconds + (frame + 1) * grid.Size / 2 / grid.SampleRate, Activity(own)));
            }

            votes.RemoveAll(vote => IsWithin(vote, peak.Direction, radius) || IsWithin(vote, bearing.Direction, ClearedRadii * radius));
        }

        return (bearings, total);
    }

    private bool IsWithin(Vote vote, Vector3D direction, double radians) =>
        band.Places[vote.Place].Direction.Dot(direction) > Math.Cos(radians);

    /// <summary>Fills the tiles, in the model's sign of time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(ReadOnlySpan<float> input)
    {
        for (int capsule = 0, width = input.Length / signal.Length; capsule < channels.Length; capsule++)
        {
            for (int sample = 0; sample < signal.Length; sample++)
            {
                signal[sample] = input[sample * width + channels[capsule]];
            }

            for (int frame = 0; frame < frames; frame++)
            {
                var bins = grid.Analyze(signal.AsSpan(frame * grid.Size / 2));
                for (int index = 0; index < tiles.Length; index++)
                {
                    var pressure = bins[band.Bins[index]] * compensations[capsule][band.Bins[index]];
                    var raw = tiles[index].Turned.Column(frame);
                    (raw[2 * capsule], raw[2 * capsule + 1]) =
                        (SingleProduct.Flushed(pressure.Real), SingleProduct.Flushed(-pressure.Imaginary));
                }
            }
        }

        foreach (var (response, own) in band.Responses.Zip(tiles))
        {
            SingleProduct.MultiplyComplex(response.Whitening, own.Turned, own.Plain);
            own.Finish();
        }
    }

    private List<Vote> Votes(int index)
    {
        Span<(int Place, double Share)> best = stackalloc (int, double)[frames];
        band.Match(index, tiles[index], best);
        double decay = Math.Pow(0.5, grid.Size / 2.0 / grid.SampleRate / HalfLife), chance = band.Chance[index];

        // A wide beam takes two sources for one between them, so it trusts only its purest tiles.
        double strictness = 1 + Coarseness;
        List<Vote> votes = [];
        for (int frame = 0; frame < frames; frame++)
        {
            double power = tiles[index].Powers[frame];
            double onset = power / (power + lingering[index]), purity = (best[frame].Share - chance) / (1 - chance);
            lingering[index] = decay * Math.Max(lingering[index], power);
            if (purity > 0 && Math.Pow(Math.Min(purity, 1), strictness) * onset * onset is > LeastVote and var weight)
            {
                votes.Add(new(index, frame, best[frame].Place, weight));
            }
        }

        return votes;
    }

    /// <summary>The place with the most weight around it, where nearer votes count for more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Peak(List<Vote> votes)
    {
        KeyValuePair<int, double>[] cells = [.. votes.AggregateBy(vote => vote.Place, 0.0, (sum, vote) => sum + vote.Weight)];
        var directions = Array.ConvertAll(cells, cell => band.Places[cell.Key].Direction);
        var (best, most, edge) = (0, 0.0, Math.Cos(radius));
        for (int centre = 0; centre < cells.Length; centre++)
        {
            double support = 0;
            for (int other = 0; other < cells.Length; other++)
            {
                double within = directions[centre].Dot(directions[other]) - edge;
                support += within > 0 ? cells[other].Value * within : 0;
            }

            (best, most) = support > most ? (centre, support) : (best, most);
        }

        return cells[best].Key;
    }

    private float[] Activity(List<Vote> votes)
    {
        float[] activity = new float[Octaves * (frames / FramesInRun + 1)];
        foreach (var (index, frame, _, weight) in votes)
        {
            activity[frame / FramesInRun * Octaves + Math.Min(Octaves - 1, int.Log2(band.Bins[index]))] += (float)weight;
        }

        SearchBand.Normalize(activity);
        return activity;
    }
}
