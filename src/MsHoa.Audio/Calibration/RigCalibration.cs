using System.Collections.Immutable;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// A rig as it was built, from a recording of four or more claps at unknown places. The first sphere that has capsules is the
/// reference, and obstacles stay where they are. It has been tested on simulated rigs only.
/// </summary>
public sealed class RigCalibration
{
    private const int MostEvents = 12, MostArrays = 32, MostSeconds = 600;

    /// <summary>The seconds of timing error from which a rig starts to lose its advantage: a quarter of a sample at 48 kHz.</summary>
    private const double HarmfulDelay = 5e-6;

    private RigCalibration(
        RecordingRig rig, AudioSource recording, bool fitsRadii, int? maxThreads, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        int[] spheres = Arrays(rig, recording);
        var workers = Workers.Limited(maxThreads, cancellationToken);
        var frequencies = Frequencies(rig, recording.SampleRate);
        var warnings = new List<string>();
        var events = EventMatching.Match(Envelope.Of(recording, rig, spheres, cancellationToken), rig, spheres, recording.SampleRate);
        long[] offsets = EventMatching.Offsets(events);
        var claps = Unclipped([.. events.Select(onsets => new Clap(recording, rig, spheres, onsets, offsets, frequencies))], warnings);
        var start = fitsRadii ? RadiusFit.Rough(rig, spheres, claps, frequencies, workers) : rig;
        var guess = new FirstGuess(start, spheres, claps, frequencies, workers);
        Verdict.RequireSpread(guess.Bearings);

        var unknowns = guess.Unknowns;
        var model = new ClapModel(start, unknowns, claps, frequencies);
        var fit = new RigFit(model, guess.Values(), workers);
        int rounds = fitsRadii ? 1 + RadiusFit.Rounds : 1;
        bool Fit(int round) => fit.Run(fraction => progress?.Report(0.8 * (round + fraction * fraction) / rounds));
        bool hasConverged = Fit(0);
        for (int round = 1; round < rounds; round++)
        {
            fit = new(model.With(RadiusFit.Fine(fit, workers)), fit.Values, workers);
            hasConverged = Fit(round);
        }

        Verdict.RequireFit(fit, guess, hasConverged);

        // The values that leave each array as the rig had it.
        double[] asGiven = AsGiven(fit, Array.ConvertAll(offsets, offset => (double)offset / recording.SampleRate));
        Corrections = SettleClocks(fit, asGiven, offsets, warnings);
        Verdict.RequireCertain(Corrections);
        warnings.AddRange(model.Events.Except(fit.Model.Events).Select(index =>
            FormattableString.Invariant($"The event at {claps[index].Time:F2} s does not fit the others, and is not used.")));

        (Rig, Faults, Warnings) = (Corrected(fit), [.. fit.Faults.OrderBy(fault => (fault.Sphere, fault.Capsule))], [.. warnings]);
        Events = [.. fit.Model.Events.Select(index => (claps[index].Time, unknowns.Source(fit.Values, index)))];
        var before = (fit.Model.With(rig) with { Channels = rig.EnabledChannels }).Compare(asGiven, withSlopes: false, workers);
        (ResidualBeforeDb, ResidualAfterDb) =
            (OrderQuality.Decibels(before?.Total.Residual ?? 1), OrderQuality.Decibels(fit.Misfit.Total.Residual));
        progress?.Report(1);
    }

    /// <summary>The calibrated rig, with the faulty capsules disabled.</summary>
    public RecordingRig Rig { get; }

    /// <summary>What changed on each array but the reference.</summary>
    public ImmutableArray<SphereCorrection> Corrections { get; }

    /// <summary>The capsules that were found to be faulty.</summary>
    public ImmutableArray<CapsuleFault> Faults { get; }

    /// <summary>The events that were used, up to 12: seconds into the reference's recording, and their place in metres.</summary>
    public ImmutableArray<(double Time, Vector3D Position)> Events { get; }

    /// <summary>The part of the direct sound, in decibels, that the given rig does not explain.</summary>
    public double ResidualBeforeDb { get; }

    /// <summary>The same for the calibrated rig.</summary>
    public double ResidualAfterDb { get; }

    /// <summary>Sentences about clocks that drift and events that were left out.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>Calibrates.</summary>
    /// <param name="rig">The rig as measured with a ruler, to about 10 mm and 10°, with up to 32 arrays.</param>
    /// <param name="recording">Up to ten minutes. The spheres' recorders may have started up to ten seconds apart.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The recording does not fit the rig, or one of them is past a limit.</exception>
    /// <exception cref="CalibrationException">
    /// No rig can be trusted from this recording. The message says what to record instead.
    /// </exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public static RigCalibration Run(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) => new(rig, recording, fitsRadii: false, maxThreads, progress, cancellationToken);

    /// <summary>Calibrates, and fits each array's radius too, from within a quarter of the rig's. That takes about twice as long.</summary>
    /// <inheritdoc cref="Run"/>
    public static RigCalibration RunWithRadii(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) => new(rig, recording, fitsRadii: true, maxThreads, progress, cancellationToken);

    private static int[] Arrays(RecordingRig rig, AudioSource recording)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(recording);
        FilterSet.Aligned(recording, rig, Limits.Rate(recording.SampleRate, nameof(recording)));
        int[] spheres = rig.EnabledSpheres;
        return recording.Length > (long)MostSeconds * recording.SampleRate
            ? throw Require.Invalid(
                nameof(recording), $"The recording is longer than {MostSeconds} s. Cut it down to the claps, alike in all files.")
            : spheres.Length > MostArrays
                ? throw Require.Invalid(nameof(rig), $"The rig has {spheres.Length} arrays, and calibration takes {MostArrays}.")
            : spheres;
    }

    /// <summary>Far enough apart for the window to tell them apart, and no higher than where stands and capsules spoil the model.</summary>
    private static double[] Frequencies(RecordingRig rig, int sampleRate)
    {
        double top = Math.Min(
            Math.Min(6000, 0.42 * sampleRate), 12 * rig.SpeedOfSound / (2 * Math.PI * rig.Spheres.Max(sphere => sphere.Array.Radius)));
        return [.. Enumerable.Range(0, 14).Select(step => double.Lerp(top / 11, top, step / 13.0))];
    }

    private static Clap[] Unclipped(Clap[] claps, List<string> warnings)
    {
        Clap[] clean = Array.FindAll(claps, clap => !clap.IsClipped);
        if (clean.Length < claps.Length)
        {
            string count = $"{claps.Length - clean.Length} of the {claps.Length} events are clipped";
            warnings.Add(clean.Length >= EventMatching.LeastEvents
                ? $"{count}, and are not used."
                : throw new CalibrationException($"{count}.", "Lower the gain or clap farther away, and record again."));
        }

        int kept = Math.Min(MostEvents, clean.Length);
        return [.. Enumerable.Range(0, kept).Select(place => clean[place * (clean.Length - 1) / (kept - 1)])];
    }

    private static double[] AsGiven(RigFit fit, double[] offsets)
    {
        var (unknowns, spheres) = (fit.Model.Unknowns, fit.Model.Rig.Spheres);
        double[] values = [.. new double[unknowns.ArrayCount], .. fit.Values[unknowns.ArrayCount..]];
        for (int array = 1; array < unknowns.Spheres.Length; array++)
        {
            var (own, first) = (spheres[unknowns.Spheres[array]], spheres[unknowns.Spheres[0]]);
            values[Unknowns.Of(array, Unknowns.Gain)] = (own.GainDb - first.GainDb) / Unknowns.Decibels;
            values[Unknowns.Of(array, Unknowns.Delay)] = (own.Delay - first.Delay - offsets[array]) / Unknowns.Seconds;
        }

        return values;
    }

    /// <summary>
    /// Holds each clock that shows no drift, which sharpens the rest. An array with an offset has a recorder of its own, so its drift
    /// stays in the uncertainties.
    /// </summary>
    private static ImmutableArray<SphereCorrection> SettleClocks(RigFit fit, double[] asGiven, long[] offsets, List<string> warnings)
    {
        var (unknowns, free, freeValues) = (fit.Model.Unknowns, fit.Variances(), fit.Values);
        int[] arrays = [.. Enumerable.Range(1, unknowns.Spheres.Length - 1)];
        Measured Drift(int array) => new(
            unknowns.DriftUnit * freeValues[Unknowns.Of(array, Unknowns.Drift)],
            unknowns.DriftUnit * Math.Sqrt(free[Unknowns.Of(array, Unknowns.Drift)]));
        int[] drifting = Array.FindAll(arrays, array => Math.Abs(Drift(array).Value) > RigFit.Significance * Drift(array).Uncertainty);
        fit.HoldClocks(arrays.Except(drifting));
        warnings.AddRange(
            from array in drifting
            let seconds = HarmfulDelay / Math.Abs(Drift(array).Value)
            where seconds < 3600
            select FormattableString.Invariant(
                $"The clock of sphere {unknowns.Spheres[array] + 1} drifts by {1e6 * Drift(array).Value:F1} ppm, which spoils a take {seconds:G2} s from the claps. Run all recorders from one word clock."));

        var held = fit.Variances();
        return [.. arrays.Select(array =>
        {
            var variances = Math.Abs(offsets[array]) > 200 ? free : held;
            Measured Change(int kind, int count, double unit)
            {
                var indices = Enumerable.Range(Unknowns.Of(array, kind), count);
                double[] change = [.. indices.Select(index => fit.Values[index] - asGiven[index])];
                return new(
                    unit * (count == 1 ? change[0] : Unknowns.Vector(change, 0).Length),
                    unit * Math.Sqrt(indices.Sum(index => variances[index])));
            }

            return new SphereCorrection(
                unknowns.Spheres[array],
                Change(Unknowns.Position, 3, Unknowns.Metres),
                Change(Unknowns.Turn, 3, Unknowns.Degrees),
                Change(Unknowns.Gain, 1, Unknowns.Decibels),
                Change(Unknowns.Delay, 1, Unknowns.Seconds),
                Drift(array));
        })];
    }

    private RecordingRig Corrected(RigFit fit) => new(
        fit.Model.Rig.Spheres.Select((given, sphere) =>
        {
            var change = Corrections.FirstOrDefault(correction => correction.Sphere == sphere);
            return fit.Model.Unknowns.Sphere(fit.Values, sphere) with
            {
                GainDb = given.GainDb + (change?.GainDb.Value ?? 0),
                Delay = given.Delay + (change?.Delay.Value ?? 0),
                Disabled =
                    [.. given.Disabled.Union(fit.Faults.Where(fault => fault.Sphere == sphere).Select(fault => fault.Capsule)).Order()],
            };
        }),
        fit.Model.Rig.SpeedOfSound);
}
