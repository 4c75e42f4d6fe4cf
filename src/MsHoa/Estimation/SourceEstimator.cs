using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>Settings of a <see cref="SourceEstimator"/>, which checks them.</summary>
public sealed record SourceEstimatorOptions
{
    /// <summary>
    /// The most sources to look for, from 0 to 64. The default is 8. Any others are left in the remainder. There are never more than
    /// one for every three capsules.
    /// </summary>
    public int MaxSources { get; init; } = 8;

    /// <summary>
    /// How far a sphere may stand off its place: the standard deviation along each axis, from 0 to 0.01 m. The default is 2 mm. If the
    /// sources show such shifts clearly, they are fitted too. That needs several spheres and <see cref="Coupling.Full"/>.
    /// </summary>
    public double MountingError { get; init; } = 0.002;
}

/// <summary>
/// Estimates the incident field at one wavenumber as a few sources and a weak remainder. Least squares expects sound from everywhere,
/// and so is right only near the spheres. A source's field is known everywhere once its place is. With no source to be found, the result
/// is that of least squares. The heavy work is done once, on creation. It is safe to share between threads.
/// </summary>
public sealed class SourceEstimator
{
    private const int MostSources = 64;
    private const double MostMountingError = 0.01;

    private readonly DiffuseField field;
    private readonly SourceScan scan;

    /// <summary>Solves the model, and prepares the covariance of its capsules.</summary>
    /// <param name="model">The forward model, whose thread limit applies here too.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The rig has no capsules, or an option is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public SourceEstimator(ScatteringModel model, SourceEstimatorOptions? options = null, CancellationToken cancellationToken = default)
        : this(FieldFor(model, options ?? new(), cancellationToken), options ?? new())
    {
    }

    internal SourceEstimator(DiffuseField field, SourceEstimatorOptions options) =>
        (Model, Options, this.field, scan) = (field.Response.Model, options, field, new(field.Response));

    /// <summary>The forward model.</summary>
    public ScatteringModel Model { get; }

    /// <summary>The settings.</summary>
    public SourceEstimatorOptions Options { get; }

    /// <summary>Finds the sources of one recording, and estimates what they leave.</summary>
    /// <param name="pressures">The pressure at every capsule, in rig order, with the time factor exp(−iωt).</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">There is not one pressure for each capsule, or one is NaN or infinite.</exception>
    public SourceEstimate Estimate(ReadOnlySpan<Complex> pressures, CancellationToken cancellationToken = default)
    {
        var recording = Matrices.FromColumn(pressures);
        AmbisonicEncoder.CheckPressures(Model, recording);
        var workers = Model.WorkersFor(cancellationToken);
        double level = Vectors.Normalize(recording.Data);

        var search = new SourceSearch(field, scan, field.FromCapsules(recording, workers).Data, Options.MountingError, workers);
        var (found, rest) = search.Run(Options.MaxSources);
        var sources = found.Places.Zip(found.Amplitudes)
            .OrderByDescending(source => source.Second.Magnitude)
            .Select(source => new EstimatedSource(Model.Wavenumber, source.First, level * source.Second, Model.Rig.Middle));

        var remainder = field.LeastSquares(found.Residual, rest, workers);
        Vectors.Scale(level, remainder.AsSpan());
        var shifts = Model.Rig.Arrays.Select((_, sphere) => found.Mounting.Shifts.ElementAtOrDefault(sphere));
        return new([.. sources], new(field.Response.SphereBasis, remainder, rest.Sigma), [.. shifts]);
    }

    private static DiffuseField FieldFor(ScatteringModel model, SourceEstimatorOptions options, CancellationToken cancellation)
    {
        AmbisonicEncoder.Check(model, incidentOrder: null);
        Require.InRange(options.MaxSources, 0, MostSources, nameof(options.MaxSources));
        Require.InRange(options.MountingError, 0, MostMountingError, nameof(options.MountingError));
        return new(model, model.WorkersFor(cancellation));
    }
}
