using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Scattering;
using MsHoa.Translation;

namespace MsHoa.Encoders;

/// <summary>
/// The inverse problem at one wavenumber: from capsule pressures to the field that would be there without the rig, by regularised least
/// squares. With one sphere this is conventional higher-order ambisonics. The heavy work is done once, on creation.
/// </summary>
public sealed class AmbisonicEncoder
{
    /// <summary>About this share of the time goes to the forward map and its Gram matrix, in the published set-ups.</summary>
    private const double ForwardShare = 0.7;

    private readonly Unknowns unknowns;

    /// <summary>T_I, where σ is given.</summary>
    private readonly IRegularizedInverse? fixedInverse;

    /// <summary>What T_I is made from for each recording, where σ is automatic.</summary>
    private readonly BandedProblem? openProblem;

    /// <summary>Builds and factors the encoder.</summary>
    /// <param name="model">The forward model, whose thread limit applies here too.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The rig has no capsules, an option is out of range, or σ is too small for the problem.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public AmbisonicEncoder(
        ScatteringModel model,
        EncoderOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
        : this(model, ProblemFor(model, options ?? new()), options ?? new(), model.WorkersFor(cancellationToken), progress)
    {
    }

    private AmbisonicEncoder(
        ScatteringModel model, InverseProblem problem, EncoderOptions options, Workers workers, IProgress<double>? progress)
    {
        (Model, Options) = (model, options);
        progress?.Report(0);
        if (options.Regularization.Sigma is not { } sigma)
        {
            openProblem = problem.ByBands(workers);
            unknowns = openProblem.Unknowns;
        }
        else if (sigma < InverseProblem.LeastPreciseSigma)
        {
            (unknowns, var invert) = problem.ByQr(sigma, workers);
            fixedInverse = invert(sigma);
        }
        else
        {
            (unknowns, fixedInverse) = problem.ByCholesky(sigma, workers, factoring: () => progress?.Report(ForwardShare));
        }

        progress?.Report(1);
    }

    /// <summary>The forward model.</summary>
    public ScatteringModel Model { get; }

    /// <summary>The settings. <see cref="Regularization.Sigma"/> gives σ where it is fixed, and each estimate gives its own.</summary>
    public EncoderOptions Options { get; }

    /// <summary>The solver and orders with which the forward map was built, and how well it converged.</summary>
    public SolverDiagnostics Diagnostics => unknowns.Diagnostics;

    /// <summary>That of W K Wᴴ + σI, for an encoder from <see cref="Untruncated"/>.</summary>
    internal Cholesky CovarianceFactor => (Cholesky)((CapsuleSpaceInverse)FixedInverse).Factor;

    private IRegularizedInverse FixedInverse => fixedInverse
        ?? throw new InvalidOperationException(
            "With Regularization.Automatic the matrix depends on the recording. Give an estimate's Sigma to Regularization.Tikhonov.");

    /// <summary>Estimates the incident field from one recording.</summary>
    /// <param name="pressures">The pressure at every capsule, in rig order, with the time factor exp(−iωt).</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">There is not one pressure for each capsule, or one is NaN or infinite.</exception>
    public SoundFieldEstimate Encode(ReadOnlySpan<Complex> pressures, CancellationToken cancellationToken = default) =>
        Encode(Matrices.FromColumn(pressures), Model.WorkersFor(cancellationToken))[0];

    /// <summary>Estimates the incident fields of many recordings, far faster than one by one. An automatic σ is one for all.</summary>
    /// <param name="pressures">A row for each capsule and a column for each recording.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">There is not one row for each capsule, or a pressure is NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">The estimates cannot fit in memory.</exception>
    public SoundFieldEstimate[] Encode(Matrix<Complex> pressures, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pressures);
        RequireRoomFor(pressures.ColumnCount);
        return Encode(Matrices.CopyOf(pressures), Model.WorkersFor(cancellationToken));
    }

    /// <summary>T_I of the published form: from capsule pressures to the coefficients about the origin, up to the incident order.</summary>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>(IncidentOrder + 1)² rows, and a column for each capsule.</returns>
    /// <exception cref="InvalidOperationException">No incident order was given, or σ is automatic.</exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public Matrix<Complex> EncodingMatrix(CancellationToken cancellationToken = default)
    {
        if (Options.IncidentOrder is null)
        {
            throw new InvalidOperationException(
                "An encoder without an IncidentOrder has no order of its own: give a listener and an order.");
        }

        var workers = Model.WorkersFor(cancellationToken);
        RequireRoomFor(Model.Rig.CapsuleCount);
        var matrix =
            unknowns.Basis.Rotation.ApplyToColumns(FixedInverse.Apply(Matrices.Identity(Model.Rig.CapsuleCount), workers), workers);
        RealBasis.OutputsToComplex(matrix);
        return matrix.ToMatrix();
    }

    /// <summary>The matrix from capsule pressures to the estimate's coefficients about a listener.</summary>
    /// <param name="listener">The position in metres.</param>
    /// <param name="order">The highest degree, from 0 to 120.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>(order + 1)² rows, and a column for each capsule.</returns>
    /// <exception cref="ArgumentException">An argument is out of range, NaN or infinite.</exception>
    /// <exception cref="InvalidOperationException">σ is automatic.</exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public Matrix<Complex> EncodingMatrix(Vector3D listener, int order, CancellationToken cancellationToken = default)
    {
        var matrix = RealEncodingMatrix(listener, order, Model.WorkersFor(cancellationToken));
        RealBasis.OutputsToComplex(matrix);
        return matrix.ToMatrix();
    }

    /// <summary>The matrix from capsule pressures to a listener's ambisonic signals in ACN order; see <see cref="Ambisonics"/>.</summary>
    /// <param name="listener">The position in metres.</param>
    /// <param name="order">The highest order, from 0 to 120.</param>
    /// <param name="normalization">The scaling of the signals.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <inheritdoc cref="EncodingMatrix(Vector3D, int, CancellationToken)"/>
    public Matrix<Complex> AmbisonicMatrix(
        Vector3D listener,
        int order,
        AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d,
        CancellationToken cancellationToken = default)
    {
        var workers = Model.WorkersFor(cancellationToken);
        var matrix = RealEncodingMatrix(listener, order, workers);
        matrix.ScaleRows(Ambisonics.FromCoefficients(order, normalization), workers);
        return matrix.ToMatrix();
    }

    /// <summary>The untruncated encoder of a response that the caller uses too.</summary>
    internal static AmbisonicEncoder Untruncated(RigResponse response, Regularization regularization, Workers workers) =>
        new(response.Model, new(response, incidentOrder: null), new() { Regularization = regularization }, workers, progress: null);

    /// <summary>What <see cref="Untruncated"/> will take, with the <see cref="Weights"/> of this many channels.</summary>
    internal static Demand DemandOf(RigResponse response, int channels)
    {
        double capsules = response.CapsuleCount;
        double weighing = Costs.MultiplyAdd * channels * capsules * (2 * capsules + response.WaveCount);
        var plan = response.CovariancePlan;
        return Demand.Of(plan) + new Demand(plan.FactoringCost(capsules) + weighing, Footprint.None);
    }

    internal static void Check(ScatteringModel model, int? incidentOrder)
    {
        ArgumentNullException.ThrowIfNull(model);
        Require.InRange(incidentOrder ?? 0, 0, CoaxialSteps.MaxOrder, nameof(EncoderOptions.IncidentOrder));
        if (model.Rig.CapsuleCount == 0)
        {
            throw Require.Invalid(nameof(model), $"model has 0 capsules to encode: its rig holds only obstacles.");
        }
    }

    internal static void CheckPressures(ScatteringModel model, MatrixView<Complex> pressures)
    {
        Require.Length(pressures.Rows, model.Rig.CapsuleCount, nameof(pressures));
        Require.AllFinite(pressures.Data, nameof(pressures));
    }

    /// <summary>
    /// The capsules' weights for each real-basis coefficient about a listener, in a column each. A column is the conjugate of a row of the
    /// encoding matrix, and so has the sign of an FFT.
    /// </summary>
    internal MatrixView<Complex> Weights(Vector3D listener, int order, Workers workers) =>
        FixedInverse.ApplyAdjoint(unknowns.Basis.ExpansionMatrix(listener, order, workers).Transposed, workers);

    /// <summary>The <see cref="Weights"/> of degree 0 about each of many points.</summary>
    internal MatrixView<Complex> PressureWeights(Vector3D[] points, Workers workers) =>
        FixedInverse.ApplyAdjoint(unknowns.Basis.DegreeZeroAbout(points, workers), workers);

    private static InverseProblem ProblemFor(ScatteringModel model, EncoderOptions options)
    {
        Check(model, options.IncidentOrder);
        ArgumentNullException.ThrowIfNull(options.Regularization, nameof(options));
        return InverseProblem.For(model, options.IncidentOrder, options.Regularization.Sigma);
    }

    private SoundFieldEstimate[] Encode(MatrixView<Complex> pressures, Workers workers)
    {
        CheckPressures(Model, pressures);
        var (sigma, coefficients) = openProblem?.Automatic(pressures, workers)
            ?? (Options.Regularization.Sigma.GetValueOrDefault(), FixedInverse.Apply(pressures, workers));
        SoundFieldEstimate Estimate(int column) => new(unknowns.Basis, [.. coefficients.Column(column)], sigma);
        return [.. Enumerable.Range(0, pressures.Columns).Select(Estimate)];
    }

    private MatrixView<Complex> RealEncodingMatrix(Vector3D listener, int order, Workers workers)
    {
        RequireRoomFor(SphericalHarmonics.Count(Require.InRange(order, 0, CoaxialSteps.MaxSharedOrder)));
        return Weights(Require.Finite(listener), order, workers).Adjoint.Copy();
    }

    private void RequireRoomFor(int columns)
    {
        // Each side is held as it is given, as it is solved, and as it is returned.
        MemoryBudget.Require($"Encoding {columns} columns", 3 * Footprint.Matrix(unknowns.Basis.Count + Model.Rig.CapsuleCount, columns));
    }
}
