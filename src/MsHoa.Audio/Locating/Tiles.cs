using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>How the groups count at the coherent bins.</summary>
internal enum Clocks
{
    Apart,
    AsOne,

    /// <summary>In each tile, whichever gives more evidence.</summary>
    Either,
}

/// <summary>What is taken to hold for all sources.</summary>
internal sealed record Setting(Clocks Clocks, Floor? Floor = null);

/// <summary>
/// The onset tiles of a passage, as many at each bin, and the one likelihood. A whitened tile is white noise in a diffuse field, and a
/// source puts a part T of its power along one steering vector. If the beam of a place holds a share q of a tile of rank R, the evidence
/// for that place is the log likelihood ratio ln(1 − T) − R ln(1 − T q). It is divided by √R, since the model is never exact.
/// </summary>
internal sealed class Tiles
{
    /// <summary>
    /// T. On real spheres a steering vector leaves about −15 dB of the direct sound unexplained, and the room adds to that.
    /// </summary>
    private const float Trust = 0.9f;

    /// <summary>Below this many hertz a tape measure fixes the phase between groups, and to the floor, so all may count as one.</summary>
    public const double CoherentHertz = 800;

    /// <summary>At each bin. That is most of the peaks of its rise: with fewer, a loud talker leaves none to a quiet cello.</summary>
    private const double TilesPerSecond = 8;
    private const int PlacesAtOnce = 48;

    /// <summary>Keeps the share of a silent tile at zero.</summary>
    private const float Tiny = 1e-12f;

    private readonly SearchBand band;

    /// <summary>
    /// For each group and bin. Its rows times a steering vector are the real parts of the tiles' beams, then the imaginary.
    /// </summary>
    private readonly MatrixView<float>[][] rows;
    private readonly MatrixView<float>[] powers;

    /// <summary>For each tile, whether every group has sound in it.</summary>
    private readonly bool[] isWhole;

    public Tiles(SearchBand band, Passage passage, Workers workers)
    {
        double seconds = (double)passage.Frames * band.Hop / band.SampleRate;
        (this.band, PerBin) = (band, SingleProduct.Padded(2 * (int)Math.Ceiling(TilesPerSecond * seconds)) / 2);
        (Frames, isWhole) = (new int[PerBin * band.Bins.Length], new bool[PerBin * band.Bins.Length]);
        powers = Array.ConvertAll(band.Groups, _ => new MatrixView<float>(PerBin, band.Bins.Length));
        rows = Array.ConvertAll(band.Groups, group =>
            Array.ConvertAll(band.Bins, _ => new MatrixView<float>(2 * PerBin, 2 * group.Rig.EnabledChannels.Length)));
        workers.Each(band.Bins.Length, bin => Gather(passage, bin));
    }

    public int PerBin { get; }

    /// <summary>The frame of each tile. Tiles are counted bin by bin.</summary>
    public int[] Frames { get; }

    /// <summary>The root of the rank of all groups at a tile, by which its evidence has been divided.</summary>
    public double Tempering(int tile) => Math.Sqrt(band.Responses.Sum(group => group[tile / PerBin].Rank));

    /// <summary>A column for each place, with the evidence of every tile.</summary>
    public MatrixView<float> Evidence(Place[] places, Setting setting, Workers workers)
    {
        var (clocks, floor) = setting;
        var table = new MatrixView<float>(Frames.Length, places.Length);
        foreach (var (index, some) in places.Chunk(PlacesAtOnce).Index())
        {
            Place[] images = floor is null ? [] : Array.ConvertAll(some, floor.Image);
            Paths PathsTo(RigGroup _, int group) => new(band.WavefrontsOf(some, group), band.WavefrontsOf(images, group), floor);
            Paths[] paths = [.. band.Groups.Select(PathsTo)];
            var columns = table.ColumnRange(index * PlacesAtOnce, some.Length);
            workers.Each(band.Bins.Length, bin => Judge(bin, paths, clocks, columns.RowRange(bin * PerBin, PerBin)));
        }

        return table;
    }

    /// <summary>The evidence of a tile for one signal on all channels alike, as hum and hiss come through the wires.</summary>
    public double EvidenceOfWires(int tile)
    {
        var (bin, own) = Math.DivRem(tile, PerBin);
        var (together, norms, apart) = (Complex.Zero, 0.0, 0.0);
        static double Evidence(Complex beam, double norm, double rank) =>
            Math.Max(0, Ratio(new((float)(beam.SquaredMagnitude() / (norm + Tiny))), (float)rank)[0]);
        for (int group = 0; group < rows.Length; group++)
        {
            var (response, beam) = (band.Responses[group][bin], Complex.Zero);
            foreach (var (part, common) in response.Common.Index())
            {
                beam += common * new Complex(rows[group][bin][own, part], rows[group][bin][PerBin + own, part]);
            }

            double norm = TensorPrimitives.SumOfSquares<float>(response.Common);
            (together, norms, apart) =
                (together + beam, norms + norm, apart + Evidence(beam, norm * powers[group][own, bin], response.Rank));
        }

        return Math.Max(apart, Evidence(together, norms, Math.Pow(Tempering(tile), 2))) / Tempering(tile);
    }

    /// <summary>For each tile, the place of a group's grid that the group alone finds likeliest, with its evidence.</summary>
    public (Place Place, float Evidence)[] Bearings(int group, Workers workers)
    {
        WhitenedResponse.Wavefronts[] Grid(int top) =>
            [.. band.Grid(band.Groups[group], top).Chunk(PlacesAtOnce).Select(some => band.WavefrontsOf(some, group))];

        // The lower two thirds of the bins have wide beams, and need few directions.
        int lastCoarse = band.Bins.Length * 2 / 3;
        var (coarse, fine) = (Grid(lastCoarse), Grid(band.Bins.Length - 1));
        var best = new (Place Place, float Evidence)[Frames.Length];
        workers.Each(band.Bins.Length, bin =>
        {
            float[] most = new float[PerBin], norms = new float[PlacesAtOnce];
            foreach (var some in bin <= lastCoarse ? coarse : fine)
            {
                using var beams = Beams(group, bin, new(some, some, Floor: null), norms);
                for (int place = 0; place < some.Places.Length; place++)
                {
                    KeepStrongest(beams.Matrix.Column(place), norms[place], some.Places[place], most, best.AsSpan(bin * PerBin));
                }
            }

            for (int tile = 0; tile < PerBin; tile++)
            {
                var share = new Vector<float>(most[tile] / (powers[group][tile, bin] + Tiny));
                best[bin * PerBin + tile].Evidence = Ratio(share, (float)band.Responses[group][bin].Rank)[0];
            }
        });
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Ratio(Vector<float> share, float rank) =>
        new Vector<float>(MathF.Log(1 - Trust)) - rank * Vector.Log(Vector<float>.One - Trust * Vector.MinNative(share, Vector<float>.One));

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void KeepStrongest(Span<float> beams, float norm, Place place, Span<float> most, Span<(Place Place, float)> best)
    {
        for (int tile = 0; tile < most.Length; tile++)
        {
            float power = (beams[tile] * beams[tile] + beams[most.Length + tile] * beams[most.Length + tile]) / norm;
            if (power >= most[tile])
            {
                (most[tile], best[tile].Place) = (power, place);
            }
        }
    }

    /// <summary>Adds the log likelihood ratio of one array's beams, or nothing where it speaks against the place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddRatios(Span<float> beams, float norm, Span<float> tilePowers, float rank, Span<float> evidence)
    {
        Span<Vector<float>> parts = Vectors(beams), totals = Vectors(tilePowers), sums = Vectors(evidence);
        for (int index = 0; index < sums.Length; index++)
        {
            Vector<float> real = parts[index], imaginary = parts[sums.Length + index];
            var share = (real * real + imaginary * imaginary) / (norm * (totals[index] + new Vector<float>(Tiny)));
            sums[index] += Vector.MaxNative(Ratio(share, rank), Vector<float>.Zero);
        }
    }

    /// <summary>Copies the onsets of a bin, each scaled to a power of 1 over all groups.</summary>
    private void Gather(Passage passage, int bin)
    {
        foreach (var (tile, frame) in passage.Onsets(bin, PerBin).Index())
        {
            float power = passage.Power(bin, frame), scale = power > 0 ? 1 / MathF.Sqrt(power) : 0;
            Frames[bin * PerBin + tile] = frame;
            for (int group = 0; group < rows.Length; group++)
            {
                var (pressures, own) = (passage.Whitened[group][bin].Column(frame).ToArray(), rows[group][bin]);
                TensorPrimitives.Multiply(pressures, scale, pressures);
                powers[group][tile, bin] = TensorPrimitives.SumOfSquares<float>(pressures);
                for (int part = 0; part < own.Columns; part += 2)
                {
                    (own[tile, part], own[tile, part + 1]) = (pressures[part], pressures[part + 1]);
                    (own[PerBin + tile, part], own[PerBin + tile, part + 1]) = (pressures[part + 1], -pressures[part]);
                }
            }

            isWhole[bin * PerBin + tile] = Array.TrueForAll(powers, own => own[tile, bin] > 0);
        }
    }

    /// <summary>A column for each place with aᴴp of every tile of a bin, and aᴴa.</summary>
    private Scratch<float> Beams(int group, int bin, Paths paths, Span<float> norms)
    {
        var (response, own, fronts) = (band.Responses[group][bin], rows[group][bin], paths.Direct);
        using var steering = new Scratch<float>(response.Rows, fronts.Places.Length);
        response.Steer(fronts, steering.Matrix);
        if (paths.Floor is { } floor && band.Hertz[bin] < CoherentHertz)
        {
            response.AddEchoes(paths.Reflected, (place, wavenumber) => floor.Echo(fronts.Places[place], wavenumber), steering.Matrix);
        }

        for (int place = 0; place < fronts.Places.Length; place++)
        {
            norms[place] = TensorPrimitives.SumOfSquares<float>(steering.Matrix.Column(place)) + Tiny;
        }

        var beams = new Scratch<float>(own.Rows, fronts.Places.Length);
        SingleProduct.Multiply(own, steering.Matrix.RowRange(0, own.Columns), beams.Matrix);
        return beams;
    }

    /// <summary>Sums the groups' own ratios. At a coherent bin that of all as one array may count instead.</summary>
    private void Judge(int bin, Paths[] paths, Clocks clocks, MatrixView<float> evidence)
    {
        using var together = new Scratch<float>(2 * PerBin, evidence.Columns);
        Span<float> norms = stackalloc float[evidence.Columns], normsTogether = stackalloc float[evidence.Columns];
        together.Matrix.Clear();
        float rank = 0;
        for (int group = 0; group < rows.Length; group++)
        {
            using var beams = Beams(group, bin, paths[group], norms);
            float ownRank = (float)band.Responses[group][bin].Rank;
            for (int place = 0; place < evidence.Columns; place++)
            {
                AddRatios(beams.Matrix.Column(place), norms[place], powers[group].Column(bin), ownRank, evidence.Column(place));
            }

            TensorPrimitives.Add(together.Matrix.AsSpan(), beams.Matrix.AsSpan(), together.Matrix.AsSpan());
            TensorPrimitives.Add(normsTogether, norms, normsTogether);
            rank += ownRank;
        }

        // A tile that some group missed has no share as one array. It would draw places towards the groups that heard it.
        Span<float> totals = stackalloc float[PerBin], asOne = stackalloc float[PerBin];
        for (int tile = 0; tile < PerBin; tile++)
        {
            totals[tile] = isWhole[bin * PerBin + tile] ? 1 : float.PositiveInfinity;
        }

        for (int place = 0; place < evidence.Columns; place++)
        {
            var own = evidence.Column(place);
            if (band.Hertz[bin] < CoherentHertz && clocks != Clocks.Apart)
            {
                asOne.Clear();
                AddRatios(together.Matrix.Column(place), normsTogether[place], totals, rank, asOne);
                TensorPrimitives.Max(clocks == Clocks.AsOne ? asOne : own, asOne, own);
            }

            TensorPrimitives.Divide(own, MathF.Sqrt(rank), own);
        }
    }

    /// <summary>How some places reach one group.</summary>
    private sealed record Paths(WhitenedResponse.Wavefronts Direct, WhitenedResponse.Wavefronts Reflected, Floor? Floor);
}
