using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>What the sound says of one recorder's clock, against the take's and after the delay that the rig states.</summary>
/// <param name="Clock">Its drift and its drops, with no lag at the start.</param>
/// <param name="Findings">Those.</param>
internal sealed record Timing(Clock Clock, TakeFinding[] Findings)
{
    public static Timing Steady { get; } = new(Clock.Steady, []);

    /// <summary>The frames by which it started sooner, to within the way between the spheres; 0 if that way may explain them.</summary>
    public long RoughLag { get; init; }
}

/// <summary>
/// Finds each recorder's start, drift and dropped buffers. Any sphere may have a recorder of its own, whatever file it is in.
/// </summary>
internal sealed class ClockCheck
{
    /// <summary>Starts are looked for in the first seconds of the files.</summary>
    public const double MostStartSeconds = 1200;

    /// <summary>So many seconds of onsets are enough to show that a sphere is in step.</summary>
    private const double GlimpseSeconds = 20;

    /// <summary>The onsets are asked where fewer than this part of the louder probes lock.</summary>
    private const double MostlyLocked = 0.8;

    /// <summary>Music repeats itself, so the nearest start is taken that scores this part of the best.</summary>
    private const double NearlyAsGood = 0.6;

    /// <summary>Seconds that a tape measure and the size of a sphere add to the way between two.</summary>
    private const double WaySlack = 0.001;

    /// <summary>A path within that way rules out a start of its own if it has this part of the height of the highest.</summary>
    private const double DirectPart = 0.4;

    /// <summary>
    /// A drift needs so many probes, and to add up to these seconds and to this many times their scatter. People sway less evenly.
    /// </summary>
    private const int LeastProbes = 4;
    private const double LeastDriftSeconds = 2e-5, LeastOverScatter = 12;

    /// <summary>
    /// Spheres that share no paths are taken to be unrelated if their probes' powers span this ratio, and so have events.
    /// </summary>
    private const double EventfulRatio = 10, LeastOnsetDeviations = 5;

    /// <summary>Any of so many sources may vouch for a drift, since the loudest may be walking, far faster than a clock drifts.</summary>
    private const int BearingsForDrift = 3;

    private readonly RecordingRig rig;
    private readonly int[] spheres;
    private readonly Omnis omnis;
    private readonly Tracker tracker;
    private readonly Witness witness;
    private readonly Probe[][] probes;
    private readonly ClockFit?[] fits;

    /// <summary>For some spheres with sound, of which the first is the reference and has sound up to a frame.</summary>
    private ClockCheck(RecordingRig rig, int[] spheres, AudioSource recording, long end, Workers workers)
    {
        (this.rig, this.spheres, omnis) = (rig, spheres, new(rig, recording, workers.Cancellation));
        (tracker, witness) = (new(omnis, spheres[0], end), new(rig, recording, workers));
        probes = [[], .. tracker.Follow([.. spheres.Skip(1).Select(sphere => (sphere, 0L))])];
        Timings = Array.ConvertAll(spheres, _ => Timing.Steady);
        FindStarts();
        fits = [.. probes.Select((own, array) => Array.Exists(own, probe => probe.Fits)
            ? new ClockFit(own, Rate, tracker.Kept.Size, step => IsOfClock(array, step))
            : null)];
    }

    /// <summary>For each of the spheres.</summary>
    public Timing[] Timings { get; }

    /// <summary>For the middle frame of each probe, how much the spheres have in common there. It is 0 where one has nothing.</summary>
    public (long Time, double Shared)[] Sharing =>
    [
        .. probes[^1].Select((probe, index) => (probe.Time, probes.Skip(1).Where((_, other) => fits[other + 1] is not null)
            .Select(own => Math.Max(0, own[index].Deviations - Probe.UsualChance)).DefaultIfEmpty().Min())),
    ];

    private int Rate => omnis.SampleRate;

    /// <summary>Checks two or more spheres that have sound. The take keeps the first one's time.</summary>
    public static ClockCheck Run(RecordingRig rig, int[] spheres, AudioSource recording, Survey survey, Workers workers)
    {
        int stated = WholeSamples.Of(rig.Spheres[spheres[0]], recording.SampleRate);
        var check = new ClockCheck(rig, spheres, recording, survey.Ends[spheres[0]] - stated, workers);
        var reference = check.DropsOfReference(survey);
        if (reference.Findings.Length > 0)
        {
            // With its gaps put back, the reference keeps time again.
            Clock[] clocks =
                [.. rig.Spheres.Select((_, sphere) => sphere == spheres[0] ? reference.Clock.Postponed(stated) : Clock.Steady)];
            long end = reference.Clock.FrameAt(survey.Ends[spheres[0]] - stated);
            check = new(rig, spheres, new MendedTake(recording, rig, clocks, [], Math.Max(recording.Length, end + stated)), end, workers);
            check.Timings[0] = reference;
        }

        for (int array = 1; array < spheres.Length; array++)
        {
            check.Timings[array] = check.fits[array] is { } fit ? check.TimingOf(array, fit) : check.Timings[array];
        }

        return check;
    }

    private static bool LocksMostly(Probe[] own)
    {
        var louder = own.OrderByDescending(probe => probe.Power).Take((own.Length + 1) / 2).Where(probe => probe.Power > 0).ToArray();
        return louder.Length > 0 && louder.Count(probe => probe.IsLocked) >= MostlyLocked * louder.Length;
    }

    private static bool IsEventful(Probe[] own) => own.Select(probe => probe.Power).Where(power => power > 0).Order().ToArray()
        is { Length: >= 2 * LeastProbes } powers && powers[^2] > EventfulRatio * powers[1];

    /// <summary>
    /// Follows each sphere that does not lock as it stands from the lag, of those that its onsets propose, under which it does.
    /// </summary>
    private void FindStarts()
    {
        int[] lost = [.. Enumerable.Range(1, spheres.Length - 1).Where(array => !LocksMostly(probes[array]))];
        (int Array, (long Lag, double Deviations)[] Proposals)[] Unsettled(long frames)
        {
            var onsets = lost.Length > 0 ? Onsets.Of(omnis, [spheres[0], .. lost.Select(array => spheres[array])], 0, frames) : [];
            return [.. lost.Zip(onsets.Skip(1), (array, own) => (array, Proposals: own.LagsAfter(onsets[0])))
                .Where(own => own.Proposals is not [{ Deviations: > LeastOnsetDeviations } first, ..]
                    || Math.Abs(first.Lag) > tracker.Kept.Size / 4)];
        }

        long end = Math.Min(omnis.Length, (long)(MostStartSeconds * Rate)), glimpse = (long)(GlimpseSeconds * Rate);
        lost = end > 2 * glimpse ? Array.ConvertAll(Unsettled(glimpse), own => own.Array) : lost;
        foreach (var (array, proposals) in Unsettled(end))
        {
            long[] lags = [.. proposals.Select(proposal => proposal.Lag).Where(lag => Math.Abs(lag) > tracker.Kept.Size / 4)];
            var followed = tracker.Follow([.. lags.Select(lag => (spheres[array], lag))], end);
            var trials = lags.Zip(followed, (lag, tried) => (Lag: lag, Score: Tracker.Score(tried.Where(probe => Keeps(probe, lag)))))
                .Append((Lag: 0, Score: Tracker.Score(probes[array].Where(probe => probe.Time < end)))).ToArray();
            double best = trials.Max(trial => trial.Score);
            long chosen = trials.Where(trial => trial.Score >= NearlyAsGood * best).MinBy(trial => Math.Abs(trial.Lag)).Lag;
            probes[array] = chosen == 0 ? probes[array] : tracker.Follow([(spheres[array], chosen)])[0];
            bool couldShare = IsEventful(probes[array]) || probes.Any(LocksMostly);
            bool shares = probes[array].Count(probe => probe.Fits) > probes[array].Count(probe => probe.Power > 0) / 10;
            if (couldShare && !shares && !Array.Exists(proposals, proposal => proposal.Deviations > LeastOnsetDeviations))
            {
                probes[array] = [.. probes[array].Select(probe => probe with { Fits = false })];
                Timings[array] = new(Clock.Steady, [Unrelated(spheres[array])]);
            }
        }
    }

    /// <summary>A start that is a beat off soon jumps to the right lag, and must get no credit for the probes there.</summary>
    private bool Keeps(Probe probe, long lag) =>
        Math.Abs(probe.Lag - lag) < tracker.Kept.Size + Calibration.EventMatching.MostDrift * probe.Time;

    private TakeFinding Unrelated(int sphere) => TakeFinding.Warning(
        TakeFault.Unrelated,
        sphere,
        $"Sphere {sphere + 1} has no sound in common with sphere {spheres[0] + 1}.",
        "Check that the files are of one take. If one started much earlier, give the rig its delay.");

    /// <summary>The frames that sound takes from the reference to a sphere, at most.</summary>
    private double Way(int array) =>
        Rate * ((rig.Spheres[spheres[array]].Position - rig.Spheres[spheres[0]].Position).Length / rig.SpeedOfSound + WaySlack);

    /// <summary>A step that is too small for the bearings to speak of is put down to the sources.</summary>
    private bool IsOfClock(int array, Step step) => Math.Abs(step.Frames) >= Witness.LeastTurn * Way(array)
        && NoSourceMade(array, Math.Abs(step.Frames), (step.Before, step.Lag), (step.After, step.Lag + step.Frames), bearings: 1);

    /// <summary>
    /// A drift that is too small for that is put down to the clock. For a larger one, any of a few pairs of moments may vouch.
    /// </summary>
    private bool IsOfClock(int array, ClockFit fit)
    {
        long[] times = fit.Times;
        double Change(int skipped) => Math.Abs(fit.Drift) * (times[^(skipped + 1)] - times[skipped]);
        (long, double) Moment(long time) =>
            (time, fit.Lag + fit.Drift * time + fit.Steps.Where(step => step.After <= time).Sum(step => step.Frames));
        int[] skips = [times.Length / 8, times.Length / 5, times.Length / 4];
        return Change(skips[^1]) < Witness.LeastTurn * Way(array) / 2
            || skips.Distinct().Any(skipped =>
                NoSourceMade(array, Change(skipped), Moment(times[skipped]), Moment(times[^(skipped + 1)]), BearingsForDrift));
    }

    /// <summary>
    /// Whether a change of lag between two moments is more than any source could have made by moving. To change it by a part of the way
    /// between the spheres, a source must turn about as many radians as one of them sees it.
    /// </summary>
    private bool NoSourceMade(int array, double change, (long Time, double Lag) before, (long Time, double Lag) after, int bearings)
    {
        double turn = change / Way(array);
        bool IsStill(int sphere, double earlier, double later) => witness.HearsOnePlace(sphere, (long)earlier, (long)later, turn, bearings);
        return turn > 2
            || (IsStill(spheres[0], before.Time, after.Time) && IsStill(spheres[array], before.Time + before.Lag, after.Time + after.Lag));
    }

    /// <summary>
    /// Where all the others seem to gain the same frames at once, and none has a silence that long, the reference dropped them.
    /// </summary>
    private Timing DropsOfReference(Survey survey)
    {
        var others = fits.Index().Where(own => own.Item is not null).Select(own => (Array: own.Index, own.Item!.Steps)).ToArray();
        bool IsShared(Step step) => Array.TrueForAll(others, other => other.Steps.Exists(own =>
            Math.Abs(own.Frames - step.Frames) <= 2 && own.Before < step.After + tracker.Span && step.Before < own.After + tracker.Span
            && !survey.HasSilence(spheres[other.Array], own.After + (long)own.Lag, own.Frames)));
        var (timing, gained) = (Timing.Steady, 0L);
        foreach (var step in others is [var first, ..] ? first.Steps.Where(step => step.Frames > 0 && IsShared(step)) : [])
        {
            long at = Splice.Find(omnis, tracker, spheres[0], spheres[others[0].Array], step) + gained;
            timing = new(timing.Clock.Dropping(step.Frames, at), [.. timing.Findings, Dropped(spheres[0], step.Frames, at)]);
            gained += step.Frames;
        }

        return timing;
    }

    private Timing TimingOf(int array, ClockFit fit)
    {
        long[] times = fit.Times;
        double change = Math.Abs(fit.Drift) * (times[^1] - times[0]);
        bool drifts = times.Length >= LeastProbes && change > Math.Max(LeastDriftSeconds * Rate, LeastOverScatter * fit.Scatter)
            && Math.Abs(fit.Drift) <= Calibration.EventMatching.MostDrift
            && IsOfClock(array, fit);
        var clock = drifts ? fit.Drifting() : Clock.Steady;
        List<TakeFinding> findings = drifts ? [Drifting(spheres[array], 1e6 * fit.Drift)] : [];
        foreach (var step in fit.Steps)
        {
            long at = Splice.Find(omnis, tracker, spheres[0], spheres[array], step);
            clock = clock.Dropping(-step.Frames, at);
            findings.Add(Dropped(spheres[array], -step.Frames, at));
        }

        double lag = drifts ? fit.Lag : fit.Lag + fit.Drift * times.Average();
        var highest = fit.Paths.PeakWithin(tracker.Kept.Size);
        bool isInStep = Math.Abs(lag) < tracker.Kept.Size / 2
            && fit.Paths.From(-lag).PeakWithin(Way(array)).Height > DirectPart * highest.Height;
        return new(clock, [.. findings]) { RoughLag = isInStep ? 0 : (long)Math.Round(lag + highest.Lag) };
    }

    private TakeFinding Drifting(int sphere, double ppm) => new(
        TakeFault.Drift,
        sphere,
        $"The clock of sphere {sphere + 1} drifts: {Math.Abs(ppm):F1} ppm {(ppm > 0 ? "fast" : "slow")} against sphere {spheres[0] + 1}.",
        remedy: "It is resampled.",
        Advice.Align)
    {
        Amount = ppm,
    };

    private TakeFinding Dropped(int sphere, long frames, long at) => new(
        TakeFault.DroppedSamples,
        sphere,
        $"Sphere {sphere + 1} {(frames > 0 ? "dropped" : "slipped in")} {Math.Abs(frames)} samples at {(double)at / Rate:F2} s.",
        remedy: "It is lined up again.",
        Advice.Align)
    {
        Amount = frames,
        Time = (double)at / Rate,
    };
}
