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
    private readonly InverseProblem problem;
    private readonly IRegularizedInverse? fixedInverse;

    /// <summary>Builds and factors the encoder.</summary>
    /// <param name="model">The forward model, whose thread limit applies here too.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1, after each stage.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The rig has no capsules, an option is out of range, or σ is too small for the problem.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">GMRES did not converge and no direct solver fits.</exception>
    public AmbisonicEncoder(
        ScatteringModel model,
        EncoderOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        (Model, Options) = (model, options ?? new());
        Check(model, Options.IncidentOrder);
        ArgumentNullException.ThrowIfNull(Options.Regularization, nameof(options));
        var (workers, sigma) = (model.WorkersFor(cancellationToken), Options.Regularization.Sigma);
        progress?.Report(0);
        problem = sigma < GramProblem.LeastPreciseSigma
            ? OrthogonalProblem.Create(model, Options.IncidentOrder, sigma.Value, workers)
            : GramProblem.Create(model, Options.IncidentOrder, sigma ?? 0, forSweep: sigma is null, workers);
        progress?.Report(0.7);
        fixedInverse = sigma is null ? null : problem.InvertOnce(sigma.Value, workers);
        progress?.Report(1);
    }

    /// <summary>The forward model.</summary>
    public ScatteringModel Model { get; }

    /// <summary>The settings. <see cref="Regularization.Sigma"/> gives σ where it is fixed, and each estimate gives its own.</summary>
    public EncoderOptions Options { get; }

    /// <summary>The solver and orders with which the forward map was built, and how well it converged.</summary>
    public SolverDiagnostics Diagnostics => problem.Diagnostics;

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
        var matrix = problem.Basis.Rotation.ApplyToColumns(FixedInverse.Apply(Matrices.Identity(Model.Rig.CapsuleCount), workers), workers);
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

    private SoundFieldEstimate[] Encode(MatrixView<Complex> pressures, Workers workers)
    {
        CheckPressures(Model, pressures);
        var (sigma, inverse) = Options.Regularization.Sigma is { } given
            ? (given, FixedInverse)
            : LikeliestSigma.Find((GramProblem)problem, pressures, workers);
        var coefficients = inverse.Apply(pressures, workers);
        return
        [
            .. Enumerable.Range(0, pressures.Columns)
                .Select(column => new SoundFieldEstimate(problem.Basis, [.. coefficients.Column(column)], sigma)),
        ];
    }

    private MatrixView<Complex> RealEncodingMatrix(Vector3D listener, int order, Workers workers)
    {
        RequireRoomFor(SphericalHarmonics.Count(Require.InRange(order, 0, CoaxialSteps.MaxSharedOrder)));
        var toListener = problem.Basis.ExpansionMatrix(Require.Finite(listener), order, workers);
        return FixedInverse.ApplyAdjoint(toListener.Transposed.ToComplex(), workers).Adjoint.Copy();
    }

    private void RequireRoomFor(int columns)
    {
        double entries = (double)columns * (problem.Basis.Count + Model.Rig.CapsuleCount);
        MemoryBudget.Require($"Encoding {columns} columns", entries, entries, entries);
    }
}
