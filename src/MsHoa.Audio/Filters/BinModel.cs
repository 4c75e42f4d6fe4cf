using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Audio.Filters;

/// <summary>
/// All of the untruncated encoder at one frequency that does not depend on the listener. Its matrices have a row for each enabled
/// capsule. A column of weights is the conjugate of a row of the encoding matrix, and so has the sign of an FFT.
/// </summary>
internal sealed class BinModel
{
    private readonly IForwardMap map;
    private readonly Cholesky factor;

    public BinModel(RecordingRig rig, double hertz, FilterOptions options, Workers workers)
    {
        var problem = GramProblem.Create(Model(rig, hertz, options), incidentOrder: null, options.Sigma, forSweep: true, workers);
        (Basis, map, Covariance) = (problem.Basis, problem.Map, problem.Gram);
        Covariance.MirrorLower();
        var shifted = Covariance.Copy();
        shifted.AddToDiagonal(options.Sigma);
        factor = Cholesky.OfHermitian(shifted, workers)
            ?? throw Require.Invalid(
                nameof(options), $"A gain of {options.MaxGainDb} dB is lost in rounding on this rig. Use a lower one.");
    }

    public WaveBasis Basis { get; }

    /// <summary>W K Wᴴ: that of the capsule pressures in a diffuse field.</summary>
    public MatrixView<Complex> Covariance { get; }

    /// <summary>
    /// What making one takes, without making it: the time in operations of a large matrix product, and the complex entries in memory.
    /// </summary>
    public static (double Cost, double Entries) Needs(RecordingRig rig, double hertz, FilterOptions options)
    {
        // Set-up, small products and fresh memory are not in the solver's count. These figures come from timing square4 and linear6.
        const double Overhead = 1.7, Fixed = 1e8;
        var (system, capsules) = (Model(rig, hertz, options).SystemResolving(options.Order), (double)rig.EnabledChannels.Length);
        var (cost, entries) = new ForwardProblem(system, [capsules * capsules], Workers.One).UntruncatedNeeds();
        double weights = capsules * (options.Channels + DesignPlan.ProbeChannels) * (16 * capsules + 8 * system.Size);
        return (Fixed + Overhead * (cost + 4.0 / 3 * capsules * capsules * capsules + weights), 2 * (entries + capsules * capsules));
    }

    /// <summary>The capsule pressures for each real-basis regular wave about a listener.</summary>
    public MatrixView<Complex> Response(Vector3D listener, int order, Workers workers) =>
        map.Apply(Basis.ExpansionMatrix(listener, order, workers).Transposed.ToComplex(), workers);

    /// <summary>The capsule pressures for the regular wave of degree 0 about each of many points.</summary>
    public MatrixView<Complex> PressureResponse(Vector3D[] points, Workers workers)
    {
        var response = Basis.Evaluate(map.ApplyAdjoint(Matrices.Identity(Covariance.Rows), workers), points, workers).Adjoint.Copy();
        Vectors.Scale(Math.Sqrt(4 * Math.PI), response.Data);
        return response;
    }

    /// <summary>(W K Wᴴ + σI)⁻¹ · response: the weights that estimate the coefficient of each wave.</summary>
    public MatrixView<Complex> Weights(MatrixView<Complex> response, Workers workers)
    {
        var weights = response.Copy();
        factor.Solve(weights, workers);
        return weights;
    }

    /// <summary>The weights for every wave of <see cref="Basis"/>, of which those of any listener are real combinations.</summary>
    public MatrixView<Complex> SphereWeights(Workers workers) =>
        map.ApplyAdjoint(Weights(Matrices.Identity(Covariance.Rows), workers), workers).Adjoint.Copy();

    private static ScatteringModel Model(RecordingRig rig, double hertz, FilterOptions options)
    {
        double tolerance = Tolerance(rig, hertz, options);
        return FrequencySweep.Model(rig.EnabledGeometry, hertz, rig.SpeedOfSound, new()
        {
            Coupling = options.Coupling,
            Tolerance = tolerance,
            SolverTolerance = tolerance,
            ResolvedOrder = options.Order,
        });
    }

    /// <summary>
    /// Weights amplify the model's error as they do noise, so a higher gain limit needs a finer model. Once every array aliases, the
    /// gains are low and the encoder's own error is large, and a coarser one will do.
    /// </summary>
    private static double Tolerance(RecordingRig rig, double hertz, FilterOptions options)
    {
        double aliasing = rig.Geometry.Arrays.Where(array => array.CapsuleCount > 0)
            .Min(array => 4 * Math.PI * hertz / rig.SpeedOfSound * array.Radius / Math.Sqrt(array.CapsuleCount));
        return 1e-4 * Math.Clamp(Math.Pow(aliasing, 3), 1, 10) * Math.Min(1, 10 / options.MaxGain);
    }
}
