using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Calibration;
using MsHoa.Dense;

namespace MsHoa.Audio.Checking;

/// <summary>
/// Finds the sources of an excerpt with no geometry at all. One sphere's beam towards a source gives its signal. At every other sphere,
/// wherever that stands and however it faces, the same signal arrives from one bearing and with one delay, and all else averages out.
/// </summary>
internal sealed class Sighter(Excerpt excerpt, Workers workers)
{
    /// <summary>So many bearings are tried as sources, and each needs so many tiles.</summary>
    private const int MostTried = 10, LeastTiles = 20;

    /// <summary>At another sphere, delays are tried for so many of the directions that hold most of the signal.</summary>
    private const int MostDirections = 2;

    /// <summary>Delays are tried within this part of a frame, in steps of these seconds, and believed at so many deviations.</summary>
    private const double MostDelay = 0.25, DelayStep = 1.5e-5, LeastDeviations = 4.5;

    /// <summary>
    /// A held note measures one bin again and again, with the same error from the room. So many tiles make a bin count half.
    /// </summary>
    private const int TilesForBin = 3;

    /// <summary>Radians by which a bearing errs however clear it is, and at one deviation over the other directions.</summary>
    private const double SteadyError = 0.01, ChanceError = 0.3;

    /// <summary>Seconds by which a delay errs: 7 mm, since no source is a point.</summary>
    private const double DelayError = 2e-5;

    private BeamGrid[] Grids => excerpt.Ears.Grids;

    /// <summary>Whether a source shares half of its bearings with another, and so is that one again, or a mix of it and its echo.</summary>
    public static bool Repeats(Sighting one, Sighting other)
    {
        var both = one.Views.Zip(other.Views).Where(pair => pair.First.HasBearing && pair.Second.HasBearing);
        return 2 * both.Count(pair => Excerpt.AreNear(pair.First.Bearing, pair.Second.Bearing)) >= one.Views.Count(view => view.HasBearing);
    }

    public List<Sighting> Run()
    {
        List<Sighting> sightings = [];
        bool IsNew(Bearing bearing) => !sightings.Exists(own =>
            own.Views[bearing.Sphere] is { HasBearing: true } view
                && Excerpt.AreNear(view.Bearing, Grids[bearing.Sphere].Directions[bearing.Direction]));
        var commonest = Enumerable.Range(0, Grids.Length).SelectMany(sphere => excerpt.Commonest(sphere).Take(MostTried))
            .Where(bearing => bearing.Tiles.Length >= LeastTiles).OrderByDescending(bearing => bearing.Tiles.Length);
        foreach (var bearing in commonest.Where(IsNew).Take(MostTried))
        {
            if (Sight(bearing) is { } sighting && !sightings.Exists(other => Repeats(sighting, other)))
            {
                sightings.Add(sighting);
            }
        }

        return sightings;
    }

    /// <summary>The index of each top of a function on a grid, highest first.</summary>
    private static IEnumerable<int> Tops(Vector3D[] directions, float[] heights)
    {
        const double ApartCosine = 0.9;
        while (true)
        {
            int top = heights.AsSpan().IndexOf(TensorPrimitives.MaxNumber<float>(heights));
            yield return top;
            heights = [.. heights.Select((height, own) => directions[own].Dot(directions[top]) > ApartCosine ? 0 : height)];
        }
    }

    /// <summary>Null if no other sphere hears it.</summary>
    private Sighting? Sight(Bearing lead)
    {
        var arrivals = new Arrival?[Grids.Length];
        workers.Each(Grids.Length, sphere => arrivals[sphere] = sphere == lead.Sphere ? null : ArrivalOf(lead, sphere));
        if (arrivals.OfType<Arrival>().MinBy(own => own.View.BearingError) is not { } clearest
            || ArrivalOf(clearest.Bearing, lead.Sphere) is not { } back)
        {
            return null;
        }

        // The lead is judged in the same way, which corrects one that had heard an echo.
        arrivals[lead.Sphere] = back with { View = back.View with { Delay = back.View.Delay + clearest.View.Delay } };
        return new(excerpt.Time, [.. arrivals.Select(own => own is null ? View.None : own.View with { LevelDb = LevelDb(own.Bearing) })]);
    }

    private Complex Beam(Bearing bearing, Tile tile) =>
        Grids[bearing.Sphere].Beam(tile.Bin, excerpt.Pressures(bearing.Sphere, tile), bearing.Direction);

    private double LevelDb(Bearing bearing) => bearing.Tiles
        .Select(tile => Filters.OrderQuality.Decibels((Beam(bearing, tile) / Grids[bearing.Sphere].Norms[tile.Bin]).SquaredMagnitude()))
        .Median();

    /// <summary>How the signal of one sphere's bearing arrives at another sphere; null if that may be chance.</summary>
    private Arrival? ArrivalOf(Bearing lead, int sphere)
    {
        var (grid, hertz) = (Grids[sphere], excerpt.Ears.Band.Hertz);
        var beams = new MatrixView<float>(2 * grid.Stride, hertz.Length);
        float[] powers = new float[grid.Directions.Length], own = new float[grid.Directions.Length];
        foreach (var ofBin in lead.Tiles.GroupBy(tile => tile.Bin))
        {
            using var coherent = grid.Beams(ofBin.Key, InPhase(lead, sphere, [.. ofBin]));
            coherent.Matrix.Column(0).CopyTo(beams.Column(ofBin.Key));
            grid.Powers(beams.Column(ofBin.Key), own);
            TensorPrimitives.Add(powers, own, powers);
        }

        Complex[] Spectrum(int direction) =>
            [.. hertz.Select((_, bin) => new Complex(beams[direction, bin], beams[grid.Stride + direction, bin]))];
        var (top, (delay, height)) = Tops(grid.Directions, powers).Take(MostDirections)
            .Select(direction => (direction, Best: BestDelay(Spectrum(direction)))).MaxBy(trial => trial.Best.Height);
        if (!(height > LeastDeviations * Math.Sqrt(powers[top] / 2)))
        {
            return null;
        }

        Complex[] wave = [.. hertz.Select(frequency => Complex.FromPolarCoordinates(1, 2 * Math.PI * frequency * delay))];
        double Height(int direction) => Vectors.Dot(wave, Spectrum(direction)).Magnitude;
        top = Enumerable.Range(0, powers.Length).Where(near => Excerpt.AreNear(grid.Directions[near], grid.Directions[top])).MaxBy(Height);
        double error = double.Hypot(SteadyError, ChanceError * Math.Sqrt(powers.Median() / 2) / Height(top));
        return new(new(sphere, top, lead.Tiles), new(grid.Top(top, direction => Math.Log(Height(direction))), error, delay, DelayError));
    }

    /// <summary>
    /// The mean of a sphere's pressures in some tiles of one bin, each of unit length and turned back by the lead's phase.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private MatrixView<float> InPhase(Bearing lead, int sphere, Tile[] tiles)
    {
        var sum = new MatrixView<float>(excerpt.Pressures(sphere, tiles[0]).Length, 1);
        foreach (var tile in tiles)
        {
            var (signal, turned) = (Beam(lead, tile), sum.Data);
            var pressures = excerpt.Pressures(sphere, tile);
            double scale = signal.Magnitude * TensorPrimitives.Norm<float>(pressures) * (tiles.Length + TilesForBin);
            for (int part = 0; part < pressures.Length && scale > 0; part += 2)
            {
                var value = new Complex(pressures[part], pressures[part + 1]) * Complex.Conjugate(signal) / scale;
                (turned[part], turned[part + 1]) = (turned[part] + (float)value.Real, turned[part + 1] + (float)value.Imaginary);
            }
        }

        return sum;
    }

    /// <summary>The seconds by which a spectrum is most like a pure delay, and its sum with that taken out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Delay, double Height) BestDelay(Complex[] spectrum)
    {
        var band = excerpt.Ears.Band;
        int steps = (int)(MostDelay * band.Size / band.SampleRate / DelayStep);
        Complex[] Wave(double seconds) =>
            Array.ConvertAll(band.Hertz, hertz => Complex.FromPolarCoordinates(1, 2 * Math.PI * hertz * seconds));
        Complex[] wave = Wave(-steps * DelayStep), turn = Wave(DelayStep);
        double[] heights = new double[2 * steps + 1];
        for (int step = 0; step < heights.Length; step++, Vectors.Multiply(turn, wave))
        {
            heights[step] = Vectors.Dot(wave, spectrum).Real;
        }

        int best = 1 + heights.AsSpan(1..^1).IndexOf(TensorPrimitives.MaxNumber<double>(heights.AsSpan(1..^1)));
        return ((best - steps + Peak.Fraction(heights[best - 1], heights[best], heights[best + 1])) * DelayStep, heights[best]);
    }

    /// <summary>A source at one sphere, on its grid and between.</summary>
    private sealed record Arrival(Bearing Bearing, View View);
}
