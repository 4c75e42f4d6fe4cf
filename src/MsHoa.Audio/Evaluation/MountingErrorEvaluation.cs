using System.Collections.Immutable;
using MathNet.Numerics.Distributions;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Evaluation;

/// <summary>How far each array but the first is from what its rig says, as standard deviations.</summary>
/// <param name="Position">Metres along each axis, from 0 to 0.1.</param>
/// <param name="Angle">Degrees about each axis, from 0 to 90.</param>
/// <param name="GainDb">Decibels, from 0 to 20.</param>
/// <param name="Delay">Seconds, from 0 to 0.01.</param>
public readonly record struct MountingError(double Position, double Angle, double GainDb, double Delay);

/// <summary>
/// What errors of mounting would cost a rig that is not calibrated: the mean over eight seeded draws, without equalisation.
/// </summary>
public sealed class MountingErrorEvaluation
{
    private const int Draws = 8, MostAttempts = 1000;

    private MountingErrorEvaluation(
        RecordingRig rig, MountingError error, FilterOptions? options, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(rig);
        var (settings, random) = ((options ?? new()).Checked(), new Random(1));
        Error = new(
            Require.InRange(error.Position, 0, 0.1),
            Require.InRange(error.Angle, 0, 90),
            Require.InRange(error.GainDb, 0, 20),
            Require.InRange(error.Delay, 0, 0.01));
        var exact = new RecordingRig(rig.Spheres.Select(sphere => sphere with { GainDb = 0, Delay = 0 }), rig.SpeedOfSound);
        RecordingRig[] builds = [exact, .. Enumerable.Range(0, Draws).Select(_ => Draw(exact, error, random))];
        var threads = Workers.Limited(settings.MaxThreads, cancellationToken);
        var anchor = Hearing.AnchorOf(exact, settings, EvaluationPlan.Frequencies[^1], threads);
        Demand DemandAt(double hertz) => 2 * BinEncoder.DemandAt(rig, hertz, settings);
        double[][][] errors =
            FrequencySweep.Run([.. Frequencies], DemandAt, threads, fraction => progress?.Report(fraction), (hertz, workers) =>
        {
            var weights = BinEncoder.At(exact, hertz, settings, workers).Encoder.Weights(anchor.At(hertz), settings.Order, workers);
            return Array.ConvertAll(builds, build => Errors(weights.Copy(), build, hertz, settings, workers));
        });

        ImmutableArray<ImmutableArray<double>> Mean(Range draws) => [.. Enumerable.Range(0, settings.Order + 1).Select(order =>
            errors.Select(own => OrderQuality.Decibels(own[draws].Average(build => build[order]))).ToImmutableArray())];
        (ExactErrorDb, ErrorDb) = (Mean(..1), Mean(1..));
    }

    /// <summary>The size of the errors.</summary>
    public MountingError Error { get; }

    /// <summary>Hertz, in octaves from 125 Hz to 8 kHz.</summary>
    public ImmutableArray<double> Frequencies { get; } = [125, 250, 500, 1000, 2000, 4000, 8000];

    /// <summary>
    /// For each order and then each frequency, the error of the rig as it is described; see <see cref="OrderReport.ErrorDb"/>.
    /// </summary>
    public ImmutableArray<ImmutableArray<double>> ExactErrorDb { get; }

    /// <summary>The same with the errors of mounting.</summary>
    public ImmutableArray<ImmutableArray<double>> ErrorDb { get; }

    /// <summary>Evaluates ideal filters that are made for the rig, on rigs that differ from it.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="error">The size of the errors.</param>
    /// <param name="options">
    /// Settings; the defaults if null. The rate, the taps, the equalisation and the normalisation play no part.
    /// </param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or errors of this size make the spheres overlap.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public static MountingErrorEvaluation Run(
        RecordingRig rig,
        MountingError error,
        FilterOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default) => new(rig, error, options, progress, cancellationToken);

    private static double[] Errors(MatrixView<Complex> weights, RecordingRig build, double hertz, FilterOptions options, Workers workers)
    {
        // A gain or a delay on a capsule acts as the same on its weight, which is held as a conjugate.
        var truth = BinEncoder.ResponseAt(build, hertz, options with { Coupling = Coupling.Full });
        weights.ScaleRows(
            [.. build.EnabledChannels.Select(channel => build.ChannelSpheres[channel])
                .Select(sphere => Complex.FromPolarCoordinates(Math.Pow(10, sphere.GainDb / 20), -2 * Math.PI * hertz * sphere.Delay))],
            workers);
        var qualities = OrderQuality.Of(weights, truth, options.Listener, workers);
        return Array.ConvertAll(qualities, quality => quality.Error);
    }

    /// <summary>Each sphere is drawn again until it keeps a quarter of each gap, as no mounting can make spheres overlap.</summary>
    private static RecordingRig Draw(RecordingRig rig, MountingError error, Random random)
    {
        double Next(double deviation) => deviation * Normal.Sample(random, 0, 1);
        static double Gap(RigSphere one, RigSphere other) => (one.Position - other.Position).Length - one.Array.Radius - other.Array.Radius;
        RigSphere[] spheres = [.. rig.Spheres];
        foreach (int index in rig.EnabledSpheres.Skip(1))
        {
            var candidates = Enumerable.Range(0, MostAttempts).Select(_ => rig.Spheres[index] with
            {
                Position = rig.Spheres[index].Position + new Vector3D(Next(error.Position), Next(error.Position), Next(error.Position)),
                Orientation = Orientation.FromYawPitchRoll(Next(error.Angle), Next(error.Angle), Next(error.Angle))
                    * rig.Spheres[index].Orientation,
                GainDb = Next(error.GainDb),
                Delay = Next(error.Delay),
            });
            spheres[index] = candidates.FirstOrDefault(drawn => spheres.Index().All(other =>
                    other.Index == index || Gap(drawn, other.Item) > Gap(rig.Spheres[index], rig.Spheres[other.Index]) / 4))
                ?? throw Require.Invalid(nameof(error), $"Errors of {error.Position} m make the spheres of this rig overlap.");
        }

        return new(spheres, rig.SpeedOfSound);
    }
}
