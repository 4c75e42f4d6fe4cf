using MsHoa.Audio.Rigs;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>
/// The library's response and encoder at one frequency, with the settings that filters need. Their matrices have a row for each
/// enabled capsule.
/// </summary>
internal sealed record BinEncoder(RigResponse Response, AmbisonicEncoder Encoder)
{
    /// <summary>
    /// The model's tolerance at the default gain limit, which is this gain, and how much coarser it may get above aliasing.
    /// </summary>
    private const double UsualTolerance = 1e-4, UsualGain = 10, MostCoarsening = 10;

    /// <summary>
    /// The part of the tolerance that the solver gets below aliasing and far above it. On square4 as built, either leaves the weights
    /// about 60 dB from those of an exact solver.
    /// </summary>
    private const double LeastSolverShare = 0.5, MostSolverShare = 1;

    /// <summary>
    /// Set-up, small products and fresh memory are not in the solver's count: they add this factor, and this much at any frequency.
    /// Both come from timing designs for square4, linear6 and cartesian9.
    /// </summary>
    private const double Overhead = 1.15, FixedCost = 3e8;

    /// <summary>Matrices that are spent stay in memory until they are collected, which adds about half to the peak.</summary>
    private const double WithGarbage = 1.5;

    public static BinEncoder At(RecordingRig rig, double hertz, FilterOptions options, Workers workers)
    {
        var response = ResponseAt(rig, hertz, options);
        try
        {
            return new(response, AmbisonicEncoder.Untruncated(response, Regularization.MaxGain(options.MaxGainDb), workers));
        }
        catch (ArgumentException failure) when (failure.ParamName == nameof(Regularization))
        {
            throw Require.Invalid(nameof(options), $"A gain of {options.MaxGainDb} dB is lost in rounding on this rig. Use a lower one.");
        }
    }

    public static RigResponse ResponseAt(RecordingRig rig, double hertz, FilterOptions options)
    {
        // Weights amplify the model's error as they do noise, so a higher gain limit needs a finer model.
        double coarsening = Coarsening(rig, hertz), tolerance = UsualTolerance * coarsening * Math.Min(1, UsualGain / options.MaxGain);
        var settings = new ScatteringOptions
        {
            Coupling = options.Coupling,
            Tolerance = tolerance,
            SolverTolerance = tolerance,
            SolverShare = double.Lerp(LeastSolverShare, MostSolverShare, Math.Pow(coarsening / MostCoarsening, 3)),
        };
        return new(FrequencySweep.Model(rig.EnabledGeometry, hertz, rig.SpeedOfSound, settings).Resolving(options.Order), options.Sigma);
    }

    /// <summary>What making one takes, with the weights of a listener and of the probe.</summary>
    public static Demand DemandAt(RecordingRig rig, double hertz, FilterOptions options)
    {
        var demand = AmbisonicEncoder.DemandOf(ResponseAt(rig, hertz, options), options.Channels + DesignPlan.ProbeChannels);
        return new(FixedCost + Overhead * demand.Cost, WithGarbage * demand.Memory);
    }

    /// <summary>The weights that encode at a point, with what this model expects of them.</summary>
    public BinWeights WeightsAt(Vector3D point, FilterOptions options, Workers workers)
    {
        var weights = Encoder.Weights(point, options.Order, workers);
        return new(weights, OrderQuality.OfOwn(weights, Response, options.Sigma, workers));
    }

    /// <summary>Once every array aliases, the gains are low and the encoder's own error is large, and a coarser model will do.</summary>
    private static double Coarsening(RecordingRig rig, double hertz)
    {
        double k = 2 * Math.PI * hertz / rig.SpeedOfSound;
        double aliasing = rig.Geometry.Arrays.Where(array => array.CapsuleCount > 0)
            .Min(array => 2 * k * array.Radius / Math.Sqrt(array.CapsuleCount));
        return Math.Clamp(Math.Pow(aliasing, 3), 1, MostCoarsening);
    }
}
