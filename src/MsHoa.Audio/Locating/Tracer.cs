using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>Where a source is heard in one window of a passage, with what its tiles gain there.</summary>
internal readonly record struct Glimpse(int Window, Vector3D Position, double Gain);

/// <summary>Follows a source through the short windows of a passage, by the same evidence and under a prior on its speed.</summary>
internal sealed class Tracer(Place[] candidates, MatrixView<float> table, Claims claims, int[][] windows)
{
    /// <summary>Long enough for a talker to win some tiles, and short enough for a walk to stay within a beam.</summary>
    public const double WindowSeconds = 0.25;

    /// <summary>Metres a second: a brisk walk.</summary>
    public const double MostSpeed = 1.5;

    /// <summary>The metres that a source may go unheard. Past that it is another source, as when two talkers take turns.</summary>
    public const double MostUnheard = 0.75;

    /// <summary>A window counts if it gains this part of what a typical one does.</summary>
    private const double LeastOfTypical = 0.2;

    /// <summary>The seconds over which a walk keeps its speed and heading, as a standard deviation.</summary>
    private const double SteadySeconds = 0.5;

    private readonly Vector3D[] positions = Array.ConvertAll(candidates, place => place.Position);

    /// <summary>The least gain of a window in which a source counts as heard, from the gains of all its windows.</summary>
    public static double LeastHeard(double[] gains) => LeastOfTypical * gains.Sum(gain => gain * gain) / (gains.Sum() + double.Epsilon);

    /// <summary>The position in a window, by a straight line through the glimpses around it.</summary>
    public static Vector3D Smoothed(Glimpse[] glimpses, int window)
    {
        double weights = 0, times = 0, squares = 0;
        Vector3D places = default, moments = default;
        int nearest = glimpses.Min(glimpse => Math.Abs(glimpse.Window - window));
        foreach (var (own, position, gain) in glimpses)
        {
            double time = (own - window) * WindowSeconds / (SteadySeconds + nearest * WindowSeconds);
            double weight = (gain + double.Epsilon) * Math.Exp(-time * time / 2);
            (weights, times, squares) = (weights + weight, times + weight * time, squares + weight * time * time);
            (places, moments) = (places + weight * position, moments + weight * time * position);
        }

        // A little doubt of any speed keeps the line level where there is one glimpse alone.
        squares += 0.01 * weights;
        return (squares * places - times * moments) / (squares * weights - times * times);
    }

    /// <summary>The glimpses, in the order of time, that lead to and from a candidate's best window.</summary>
    public Glimpse[] Through(int candidate)
    {
        double[] gains = Array.ConvertAll(windows, tiles => claims.Gain(table.Column(candidate), tiles));
        var start = new Glimpse(Array.IndexOf(gains, gains.Max()), positions[candidate], gains.Max());
        return [.. Follow(start, step: -1, LeastHeard(gains)).Reverse(), start, .. Follow(start, step: 1, LeastHeard(gains))];
    }

    private IEnumerable<Glimpse> Follow(Glimpse last, int step, double least)
    {
        for (int window = last.Window + step; window >= 0 && window < windows.Length; window += step)
        {
            // The flank of another source is no glimpse, so the best must also be the best a little way beyond the reach.
            double reach = Math.Min(MostUnheard, MostSpeed * WindowSeconds * Math.Abs(window - last.Window));
            var best = BestNear(last.Position, reach, window);
            if (best.Gain > least && BestNear(best.Position, MostUnheard / 2, window).Gain <= best.Gain)
            {
                yield return last = best;
            }
        }
    }

    private Glimpse BestNear(Vector3D point, double reach, int window) => (
        from candidate in Enumerable.Range(0, positions.Length)
        where (positions[candidate] - point).Length <= reach
        select new Glimpse(window, positions[candidate], claims.Gain(table.Column(candidate), windows[window]))).MaxBy(own => own.Gain);
}
