using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace MsHoa.Audio.Checking;

/// <summary>A sudden change of lag.</summary>
/// <param name="Before">The last probe with the old lag.</param>
/// <param name="After">The frame of the first with the new.</param>
/// <param name="Frames">The change.</param>
/// <param name="Lag">The old lag, as it would be at that frame.</param>
/// <param name="Drift">The ratio by which the lag grows meanwhile.</param>
/// <param name="Paths">What the probes before it have in common, around that lag.</param>
internal sealed record Step(long Before, long After, long Frames, double Lag, double Drift, Correlation Paths);

/// <summary>
/// Measures how one sphere's lag changes through a take, to a fraction of a sample. While a source stays, its paths keep their pattern,
/// and only a clock can move the whole of it. So each probe is matched with the sum of those before, and needs no geometry.
/// </summary>
internal sealed class ClockFit
{
    /// <summary>The ratio by which two clocks may differ.</summary>
    private const double MostDrift = Calibration.EventMatching.MostDrift;

    /// <summary>Seconds around the expected lag within which a match counts as that lag: half a period at the top of the band.</summary>
    private const double GateSeconds = 1e-4;

    /// <summary>The deviations from chance that a match needs within the gate.</summary>
    private const double LeastInGate = 3.5;

    /// <summary>A step needs so many of the next few probes to match this many times better at its lag than at the old.</summary>
    private const int LeastAfterStep = 2, MostAfterStep = 6;
    private const double StepAdvantage = 2;

    /// <summary>The drift is refined from probes ever farther apart, while they match by this part of what neighbours do.</summary>
    private const double LeastOfNeighbours = 0.2;

    /// <summary>Seconds between the knots of a clock that wanders, and the frames by which it must leave a line to get any.</summary>
    private const double KnotSeconds = 120, LeastWander = 0.5;

    private readonly Probe[] probes;
    private readonly int sampleRate, keptSize;
    private readonly double gate, roughDrift;

    /// <summary>The lags that were measured, with the steps taken out.</summary>
    private readonly List<(long Time, double Lag)> points = [];

    /// <summary>
    /// From a sphere's probes, at least one of which fits. A step is kept if a test finds that no source could have made it.
    /// </summary>
    public ClockFit(Probe[] probes, int sampleRate, int keptSize, Func<Step, bool> isOfClock)
    {
        (this.probes, this.sampleRate, this.keptSize, gate) = (probes, sampleRate, keptSize, GateSeconds * sampleRate);
        roughDrift = RoughDrift();
        Paths = Track(isOfClock);
        RefineSteps();
        double[] times = [.. points.Select(point => (double)point.Time)], lags = [.. points.Select(point => point.Lag)];
        (Lag, Drift) = points.Count > 1 ? Fit.Line(times, lags) : (lags[0], 0);
        Scatter = points.Select(point => point.Lag - Lag - Drift * point.Time).RootMeanSquare();
    }

    /// <summary>The sum of all probes, each around its own lag.</summary>
    public Correlation Paths { get; }

    public List<Step> Steps { get; } = [];

    /// <summary>The line through the lags, in frames, at frame 0.</summary>
    public double Lag { get; }

    /// <summary>Its slope.</summary>
    public double Drift { get; }

    /// <summary>The frames by which the lags stray from that line.</summary>
    public double Scatter { get; }

    /// <summary>The frames of the probes that were measured.</summary>
    public long[] Times => [.. points.Select(point => point.Time)];

    /// <summary>The drift alone, with no lag at frame 0. A clock that warms up or cools down gets a knot every few minutes.</summary>
    public Clock Drifting()
    {
        long spacing = (long)(KnotSeconds * sampleRate), first = points[0].Time, last = points[^1].Time;
        int count = (int)((last - first) / spacing) + 1;
        List<(long Frame, double Lag)> knots = [];
        foreach (long frame in Enumerable.Range(0, count + 1).Select(knot => first + (last - first) * knot / count))
        {
            var near = points.FindAll(point => Math.Abs(point.Time - frame) < spacing);
            if (near.Count > 1 && near[^1].Time - near[0].Time > spacing / 2)
            {
                knots.Add(
                    (frame, Fit.Line([.. near.Select(point => (double)(point.Time - frame))], [.. near.Select(point => point.Lag)]).A));
            }
        }

        bool wanders = knots.Count > 2 && knots.Exists(knot => Math.Abs(knot.Lag - Lag - Drift * knot.Frame) > LeastWander);
        var clock = wanders ? Clock.Through(knots) : new([new(-Clock.Ever, Clock.Ever, Lag, Drift)]);
        return clock.Later(-clock.Paces[0].Lag);
    }

    /// <summary>From all pairs of probes that are one apart, then two, four and so on.</summary>
    private double RoughDrift()
    {
        double drift = 0, ofNeighbours = 0;
        for (int apart = 1; apart < probes.Length; apart *= 2)
        {
            long frames = probes[apart].Time - probes[0].Time;
            Correlation[] matches =
            [
                .. from pair in probes.Zip(probes.Skip(apart))
                   let expected = pair.First.Lag + drift * frames - pair.Second.Lag
                   where pair.First.Power > 0 && pair.Second.Power > 0 && Math.Abs(expected) < keptSize / 2
                   select pair.Second.Paths.Against(pair.First.Paths).From(expected),
            ];
            if (matches.Length == 0)
            {
                continue;
            }

            var peak = matches.Aggregate((sum, match) => sum + match).PeakWithin(ofNeighbours == 0 ? MostDrift * frames : gate);
            if (peak.Height < LeastOfNeighbours * ofNeighbours * matches.Length || peak.Deviations < LeastInGate)
            {
                break;
            }

            (drift, ofNeighbours) = (drift + peak.Lag / frames, ofNeighbours == 0 ? peak.Height / matches.Length : ofNeighbours);
        }

        return drift;
    }

    private Correlation Track(Func<Step, bool> isOfClock)
    {
        Probe[] heard = [.. probes.SkipWhile(probe => !probe.Fits).Where(probe => probe.Power > 0)];
        var (paths, stepped) = (heard[0].Paths, 0L);
        points.Add((heard[0].Time, heard[0].Lag));
        double Expected(Probe probe) => points[^1].Lag + stepped + roughDrift * (probe.Time - points[^1].Time);
        foreach (var (index, probe) in heard.Index().Skip(1))
        {
            if (Jump(heard.Skip(index), Expected, paths) is { } frames)
            {
                var step = new Step(points[^1].Time, probe.Time, frames, Expected(probe), roughDrift, paths);
                if (isOfClock(step))
                {
                    Steps.Add(step);
                    stepped += frames;
                }
            }

            // A source that is new matches nothing, and is added where the clock is expected to be.
            double lag = Expected(probe);
            if (Match(probe, lag, paths) is { Deviations: > LeastInGate } match && Math.Abs(match.Lag) < gate)
            {
                lag += match.Lag;
                points.Add((probe.Time, lag - stepped));
            }

            paths = Math.Abs(lag - probe.Lag) < keptSize / 2 ? paths + probe.Paths.From(lag - probe.Lag) : paths;
        }

        return paths;
    }

    /// <summary>Corrects each step by the lags on either side of it, which are surer than those of the few probes that found it.</summary>
    private void RefineSteps()
    {
        const int Compared = 16;
        double Level(IEnumerable<(long Time, double Lag)> some) => some.Select(point => point.Lag - roughDrift * point.Time).Median();
        foreach (var (index, step) in Steps.Index().ToArray())
        {
            int first = points.Count(point => point.Time < step.After);
            long more = first < points.Count
                ? (long)Math.Round(Level(points.Skip(first).Take(Compared)) - Level(points.Take(first).TakeLast(Compared)))
                : 0;
            Steps[index] = step with { Frames = step.Frames + more };
            for (int later = first; later < points.Count; later++)
            {
                points[later] = points[later] with { Lag = points[later].Lag - more };
            }
        }
    }

    /// <summary>How a probe matches within the gate around a lag.</summary>
    private Peak Match(Probe probe, double lag, Correlation paths) =>
        Math.Abs(lag - probe.Lag) < keptSize / 2 ? probe.Paths.Against(paths).From(lag - probe.Lag).PeakWithin(gate) : default;

    /// <summary>The frames from the expected lag at which the next few probes all match far better; null if there are none.</summary>
    private long? Jump(IEnumerable<Probe> next, Func<Probe, double> expected, Correlation paths)
    {
        var first = next.First();
        var best = first.Paths.Against(paths).PeakWithin(keptSize);
        double jump = first.Lag + best.Lag - expected(first);
        if (best.Deviations < Probe.LeastMatch || Math.Abs(jump) < 2 * gate)
        {
            return null;
        }

        var matches = next.Take(MostAfterStep)
            .Select(probe => (Old: Match(probe, expected(probe), paths), New: Match(probe, expected(probe) + jump, paths))).ToArray();
        var agreeing = Array.FindAll(matches, own => own.New.Deviations > LeastInGate && own.New.Height > StepAdvantage * own.Old.Height);
        bool returns = matches.Skip(1).Any(own => own.Old.Deviations > Probe.LeastMatch && own.Old.Height > own.New.Height);
        return agreeing.Length >= LeastAfterStep && !returns ? (long)Math.Round(jump + agreeing.Select(own => own.New.Lag).Median()) : null;
    }
}
