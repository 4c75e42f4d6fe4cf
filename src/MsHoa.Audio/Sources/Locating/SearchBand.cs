using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Audio.Sources;

/// <summary>The bins at which one group looks for sources, and what it would hear there from each place of a grid.</summary>
internal sealed class SearchBand
{
    /// <summary>The kR of the group at the top of the band. A narrower beam would fall between the directions of the grid.</summary>
    private const double MostSize = 18;

    /// <summary>The ka, over the root of its capsules, up to which a sphere has no strong grating lobe.</summary>
    private const double AliasingKa = 1.5;

    /// <summary>Above this many hertz, or this part of the sample rate, real sources have little power and real capsules differ.</summary>
    private const double MostHertz = 10_000, MostOfRate = 0.42;

    /// <summary>The band reaches down to this many hertz, or to this part of its top if that is lower.</summary>
    private const double LowHertz = 600, LowPart = 1 / 6.0;

    /// <summary>
    /// The gain limit of the whitening. The usual 20 dB trusts the faintest degrees, in which capsules that differ by 0.3 dB look like a
    /// near field: ranges then come out 15 % short.
    /// </summary>
    private const double MaxGainDb = 3;

    private const int MostBins = 40;

    /// <summary>A source is looked for from this many metres away, or this many radii of the group if that is more.</summary>
    private const double NearestMetres = 0.3, NearestRadii = 1.5;

    /// <summary>Radians across the group by which the wavefronts of neighbouring distances may differ.</summary>
    private const double CurvatureStep = 2.5;

    /// <summary>Metres to a usual source, which is assumed by a group that is too small to tell.</summary>
    private const double UsualDistance = 1.5;

    /// <summary>The diffuse tiles by which chance is measured, and the plane waves in each.</summary>
    private const int DiffuseTiles = 48, DiffuseWaves = 100;

    public SearchBand(RigGroup group, ShortTimeGrid grid, Workers workers)
    {
        var rig = group.Rig;
        double perHertz = 2 * Math.PI / rig.SpeedOfSound;
        double aliasing = rig.EnabledGeometry.Arrays.Max(array => AliasingKa * Math.Sqrt(array.CapsuleCount) / array.Radius);
        double top = Math.Min(Math.Min(MostSize / group.Radius, aliasing) / perHertz, Math.Min(MostHertz, MostOfRate * grid.SampleRate));
        double bottom = Math.Min(LowHertz, LowPart * top);
        int BinAt(int step) =>
            Math.Max(1, (int)Math.Round(double.Lerp(bottom, top, Math.Pow(step / (MostBins - 1.0), 1.5)) / grid.Frequency(1)));
        (Group, Bins) = (group, [.. Enumerable.Range(0, MostBins).Select(BinAt).Distinct()]);
        MostNearness = 1 / Math.Max(NearestMetres, NearestRadii * group.Radius);
        Size = perHertz * top * group.Radius;
        Places = Grid();

        var options = new FilterOptions { Order = 0, MaxGainDb = MaxGainDb };
        Responses = FrequencySweep.Run(
            Array.ConvertAll(Bins, grid.Frequency),
            hertz => BinEncoder.DemandAt(rig, hertz, options),
            workers,
            _ => { },
            (hertz, inner) => new WhitenedResponse(BinEncoder.At(rig, hertz, options, inner), inner));

        Limits.RequireFloats($"Searching with {rig.Channels} capsules", (double)Bins.Length * Places.Length * Responses[0].Rows);
        var fronts = WhitenedResponse.WavefrontsOf(Places, Responses);
        (Dictionaries, Chance) = (new MatrixView<float>[Bins.Length], new double[Bins.Length]);
        workers.Each(Bins.Length, index => Tabulate(index, fronts));
    }

    public RigGroup Group { get; }

    /// <summary>The bins of the short-time transform, ascending.</summary>
    public int[] Bins { get; }

    /// <summary>For each of those.</summary>
    public WhitenedResponse[] Responses { get; }

    /// <summary>The kR of the group at the top of the band.</summary>
    public double Size { get; }

    public Place[] Places { get; }

    /// <summary>One over the metres to the nearest source that can be found.</summary>
    public double MostNearness { get; }

    /// <summary>For each bin, the share of a diffuse tile that the best place explains, on average.</summary>
    public double[] Chance { get; }

    /// <summary>For each bin, a row for each place: its whitened steering vector, of unit length.</summary>
    private MatrixView<float>[] Dictionaries { get; }

    /// <summary>Makes a vector of unit length, unless it is zero, and returns the power that it had.</summary>
    public static double Normalize(Span<float> vector)
    {
        float peak = Math.Abs(TensorPrimitives.MaxMagnitude<float>(vector));
        if (!float.IsNormal(peak))
        {
            vector.Clear();
            return 0;
        }

        TensorPrimitives.Divide(vector, peak, vector);
        float norm = TensorPrimitives.Norm<float>(vector);
        TensorPrimitives.Divide(vector, norm, vector);
        return Math.Pow((double)peak * norm, 2);
    }

    /// <summary>For each of some tiles of one bin, the place that explains most of it, with that share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Match(int index, Tiles tiles, Span<(int Place, double Share)> best)
    {
        var dictionary = Dictionaries[index];
        using var products = new Scratch<float>(dictionary.Rows, tiles.Both.Columns);
        SingleProduct.Multiply(dictionary, tiles.Both.RowRange(0, dictionary.Columns), products.Matrix);
        for (int tile = 0; tile < tiles.Count; tile++)
        {
            Span<float> real = products.Matrix.Column(tile), imaginary = products.Matrix.Column(tiles.Count + tile);
            TensorPrimitives.Multiply(imaginary, imaginary, imaginary);
            TensorPrimitives.MultiplyAdd(real, real, imaginary, real);
            float share = TensorPrimitives.Max<float>(real);
            best[tile] = (real.IndexOf(share), share);
        }
    }

    /// <summary>Directions about half a beam apart, at as many distances as the group can tell apart.</summary>
    private Place[] Grid()
    {
        int directions = (int)Math.Max(300, 5 * (Size + 2) * (Size + 2));
        int shells = (int)Math.Round(Size * Group.Radius / 2 * MostNearness / CurvatureStep);
        IEnumerable<double> nearnesses = shells <= 1
            ? [Math.Min(1 / UsualDistance, MostNearness / 2)]
            : Enumerable.Range(0, shells).Select(shell => (shell + 0.5) / shells * MostNearness);
        return
        [
            .. from nearness in nearnesses
               from direction in CapsuleLayouts.Fibonacci(directions)
               select new Place(Group.Middle, direction, nearness),
        ];
    }

    private void Tabulate(int index, WhitenedResponse.Wavefronts fronts)
    {
        var (response, parts) = (Responses[index], 2 * Group.Rig.EnabledChannels.Length);
        var steering = new MatrixView<float>(response.Rows, Places.Length);
        response.Steer(fronts, steering);

        var (random, diffuse) = (new Random(index), new Tiles(response.Rows, DiffuseTiles));
        for (int wave = 0; wave < DiffuseTiles * DiffuseWaves; wave++)
        {
            var sum = diffuse.Both.Column(wave % diffuse.Both.Columns);
            TensorPrimitives.MultiplyAdd(steering.Column(random.Next(Places.Length)), random.NextSingle() - 0.5f, sum, sum);
        }

        SingleProduct.TimesI(diffuse.Turned);
        TensorPrimitives.Add(diffuse.Plain.AsSpan(), diffuse.Turned.AsSpan(), diffuse.Plain.AsSpan());
        diffuse.Finish();

        Enumerable.Range(0, Places.Length).ToList().ForEach(place => Normalize(steering.Column(place)));
        Dictionaries[index] = SingleProduct.Aligned(SingleProduct.Padded(Places.Length), parts);
        steering.RowRange(0, parts).Transposed.CopyTo(Dictionaries[index].RowRange(0, Places.Length));
        var best = new (int Place, double Share)[DiffuseTiles];
        Match(index, diffuse, best);
        Chance[index] = best.Average(tile => tile.Share);
    }
}
