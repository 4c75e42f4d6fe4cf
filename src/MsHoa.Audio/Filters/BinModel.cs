using MsHoa.Audio.Rigs;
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
        double tolerance = Tolerance(rig, hertz, options);
        var model = FrequencySweep.Model(rig.EnabledGeometry, hertz, rig.SpeedOfSound, new()
        {
            Coupling = options.Coupling,
            Tolerance = tolerance,
            SolverTolerance = tolerance,
            ResolvedOrder = options.Order,
        });
        var problem = GramProblem.Create(model, incidentOrder: null, options.Sigma, forSweep: true, workers);
        (Basis, map, Covariance) = (problem.Basis, problem.Map, problem.Gram);
        Covariance.MirrorLower();
        var shifted = Covariance.Copy();
        shifted.AddToDiagonal(options.Sigma);
        factor = Cholesky.OfHermitian(shifted, workers)
            ?? throw Require.Invalid(nameof(options), $"A gain of {options.MaxGainDb} dB is lost in rounding on this rig. Use a lower one.");
    }

    public WaveBasis Basis { get; }

    /// <summary>W K Wᴴ: that of the capsule pressures in a diffuse field.</summary>
    public MatrixView<Complex> Covariance { get; }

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
