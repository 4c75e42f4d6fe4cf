using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Checking;

/// <summary>
/// Finds a recorder whose gain is off. Reverberation is equally loud everywhere, and direct sound falls with the distance.
/// </summary>
internal static class GainCheck
{
    /// <summary>Decibels. Spheres of one gain differed by up to 0.7 in simulated rooms, and real rooms are less even.</summary>
    private const double LeastDb = 2.5;

    /// <summary>
    /// A source's directivity may move its direct sound by so many decibels. If the two levels differ by more, the room is dry.
    /// </summary>
    private const double DirectivityDb = 3;

    /// <summary>The room is heard in the tiles whose power falls most over so many frames, of which this part is taken.</summary>
    private const int FallFrames = 2;
    private const double FallingPart = 0.1;

    /// <summary>For each tile of an excerpt in which the sound dies away, each sphere's level in decibels.</summary>
    public static IEnumerable<double[]> Decays(Excerpt excerpt)
    {
        var (band, passage) = (excerpt.Ears.Band, excerpt.Passage);
        double[] Powers(Tile tile) => [.. band.Responses.Select((own, sphere) =>
            TensorPrimitives.SumOfSquares<float>(excerpt.Pressures(sphere, tile)) / own[tile.Bin].Rank)];
        IEnumerable<Tile> Falling(int bin)
        {
            float[] power = [.. Enumerable.Range(0, passage.Frames).Select(frame => passage.Power(bin, frame))];
            return Enumerable.Range(0, passage.Frames).Skip(FallFrames).Where(frame => power[frame] > 0)
                .OrderByDescending(frame => power[frame - FallFrames] / power[frame]).Take((int)(FallingPart * passage.Frames))
                .Select(frame => new Tile(bin, frame));
        }

        return Enumerable.Range(0, band.Bins.Length).SelectMany(Falling).Select(Powers).Where(powers => !powers.Contains(0))
            .Select(powers => Array.ConvertAll(powers, OrderQuality.Decibels));
    }

    /// <summary>The decibels by which each of some spheres is louder than the rig says; 0 where that is not certain.</summary>
    public static double[] Gains(RigSphere[] arrays, List<double[]> decays, Explanation? explanation)
    {
        double[] Direct(Calibration.Sighting sighting, Vector3D source) => [.. sighting.Views.Zip(explanation!.Fitted, (view, array) =>
            view.HasBearing ? view.LevelDb + 20 * Math.Log10((source - array.Position).Length) : double.NaN)];
        double[] diffuse = Relative(arrays, decays);
        double[] direct = Relative(arrays, [.. explanation?.Sightings.Zip(explanation.Sources, Direct) ?? []]);
        return [.. diffuse.Zip(direct, (room, straight) =>
            !(Math.Abs(room) > LeastDb) || straight / room < 0.5 ? 0 : Math.Abs(straight - room) > DirectivityDb ? straight : room)];
    }

    /// <summary>Each array's median level against the others in some rows, from which any may be missing as NaN.</summary>
    private static double[] Relative(RigSphere[] arrays, List<double[]> rows)
    {
        double Over(int array, int other) => rows.Select(row => row[array] - row[other]).Where(double.IsFinite).Median()
            - arrays[array].GainDb + arrays[other].GainDb;

        // The measure is an array that is as loud as most, and the first of those that are.
        int[] all = [.. Enumerable.Range(0, arrays.Length)];
        double[][] table = Array.ConvertAll(all, other => Array.ConvertAll(all, array => Over(array, other)));
        double[] levels = table.MaxBy(column => column.Count(level => Math.Abs(level) < LeastDb))!;
        double usual = levels.Where(level => Math.Abs(level) < LeastDb).DefaultIfEmpty().Average();
        return Array.ConvertAll(levels, level => level - usual);
    }
}
