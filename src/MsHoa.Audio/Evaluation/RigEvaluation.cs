using System.Collections.Immutable;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Scattering;

namespace MsHoa.Audio.Evaluation;

/// <summary>
/// How good a rig is before it is built, beside one of its spheres alone and beside ignoring the scattering between them.
/// </summary>
public sealed class RigEvaluation
{
    private RigEvaluation(EvaluationPlan plan, Judgements[] results, SweepRun run)
    {
        Options = plan.Options with { Anchored = run.IsAnchored };
        Rig = Report(plan, plan.Rig, Array.ConvertAll(results, result => result.Rig), run.Anchor);
        OneSphere = Report(plan, plan.Alone, Array.ConvertAll(results, result => result.OneSphere), Anchor.Fixed(Options.Listener));
        IgnoringScattering = Report(plan, plan.Rig, Array.ConvertAll(results, result => result.IgnoringScattering), run.Anchor);
    }

    /// <summary>The settings.</summary>
    public FilterOptions Options { get; }

    /// <summary>Hertz, in sixths of an octave from 20 Hz to 20 kHz.</summary>
    public ImmutableArray<double> Frequencies { get; } = [.. EvaluationPlan.Frequencies];

    /// <summary>The rig, encoded with the coupling of the options.</summary>
    public EncoderReport Rig { get; }

    /// <summary>The sphere that has the most capsules, alone and moved to the listener: conventional ambisonics.</summary>
    public EncoderReport OneSphere { get; }

    /// <summary>The rig, encoded as if each sphere were alone.</summary>
    public EncoderReport IgnoringScattering { get; }

    /// <summary>Evaluates the ideal filters, of unlimited length, for a listener.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="options">Settings; the defaults if null. The rate, the taps and the normalisation play no part.</param>
    /// <param name="work">If given, finished frequencies are kept here and reused.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An option is out of range, or the spheres are too large or close to model.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">The work folder is of another job or a later format.</exception>
    /// <exception cref="IOException">The work folder cannot be read or written.</exception>
    public static RigEvaluation Run(
        RecordingRig rig,
        FilterOptions? options = null,
        WorkFolder? work = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var plan = new EvaluationPlan(rig, options);
        var (sweep, threads) = (plan.Sweep, Workers.Limited(plan.Options.MaxThreads, cancellationToken));
        var run = sweep.Start(work, threads);
        var results = FrequencySweep.Run(
            sweep.Frequencies,
            sweep.DemandAt,
            threads,
            fraction => progress?.Report(fraction),
            (hertz, workers) => sweep.Result(hertz, run, workers));
        run.Store?.RemoveLeftovers();
        return new(plan, results, run);
    }

    private EncoderReport Report(EvaluationPlan plan, RecordingRig rig, Judgement[] judgements, Anchor anchor)
    {
        OrderReport OfOrder(int order)
        {
            // The equaliser knows only what its own model expects.
            double[] gains = new double[judgements.Length];
            DiffuseEqualizer.Fill(Array.ConvertAll(judgements, one => one.Expected[order]), Options, gains);
            var actual = judgements.Zip(gains, (one, gain) => one.Actual[order].Amplified(gain * anchor.Sharpness(order)));
            return new(order, EvaluationPlan.Frequencies, [.. actual]);
        }

        var maps = Frequencies.Zip(
            judgements, (hertz, one) => plan.Grid(hertz) is { } grid ? new SweetSpotMap(hertz, grid, one.MapDecibels) : null);
        return new(rig.Geometry, Enumerable.Range(0, Options.Order + 1).Select(OfOrder), maps.OfType<SweetSpotMap>());
    }
}
