using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// What a rig hears at one frequency: all that an estimator needs of the forward model. Every result has a row for each capsule, in
/// rig order, and the time factor exp(−iωt). Its orders are fixed at <see cref="ScatteringModel.Orders"/>, so it is one linear map. The
/// system is factored by the first call that needs it, and never again. It is safe to share between threads.
/// </summary>
public sealed class RigResponse
{
    private readonly CovarianceJob covariances;
    private readonly BlockSystem system;
    private readonly Once<CapsuleCovariance> diffuse = new();

    /// <summary>Creates the response of a model. This is cheap.</summary>
    /// <param name="model">The forward model, whose thread limit applies here too.</param>
    public RigResponse(ScatteringModel model)
        : this(model, sigma: double.PositiveInfinity)
    {
    }

    /// <summary>
    /// For a caller that will invert the covariance plus σI, with this σ or a larger one. It is 0 if σ is not known. If the caller wants
    /// only <see cref="Diffuse"/>, a long job may be solved no more closely than the model's tolerance needs.
    /// </summary>
    internal RigResponse(ScatteringModel model, double sigma, bool mayLoosen = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        (Model, covariances) = (model, new(model.System, sigma, mayLoosen));
        system = covariances.System;
    }

    /// <summary>The forward model.</summary>
    public ScatteringModel Model { get; }

    internal int CapsuleCount => system.CapsuleCount;

    /// <summary>The coefficients of all the spheres.</summary>
    internal int WaveCount => system.Size;

    /// <summary>The regular waves about each sphere, in which an untruncated estimate is written.</summary>
    internal WaveBasis SphereBasis => system.Basis;

    /// <summary>How <see cref="Diffuse"/> will be made.</summary>
    internal ForwardPlan CovariancePlan => covariances.Plan;

    /// <summary>The steering vectors of some fields: a column of capsule pressures for each.</summary>
    /// <param name="fields">
    /// The fields that would be there without the rig. For a source within a few radii of a sphere, give the model a higher order, or use
    /// <see cref="ScatteringModel.Solve"/>, which raises its own.
    /// </param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The wavenumbers differ, or a source is inside a sphere.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public Matrix<Complex> Steering(IEnumerable<SoundField> fields, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(fields);
        SoundField[] incident = [.. fields];
        Array.ForEach(incident, field => Model.RequireIncident(field, nameof(fields)));
        return Steering(incident, Model.WorkersFor(cancellationToken)).ToMatrix();
    }

    /// <summary>The capsule pressures for each regular wave R_n^m about a point. About the origin this is the forward operator.</summary>
    /// <param name="point">The position in metres; it may be inside a sphere.</param>
    /// <param name="order">The highest degree, from 0 to 300.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>(order + 1)² columns, with that of R_n^m at n² + n + m.</returns>
    /// <exception cref="ArgumentException">An argument is out of range, NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public Matrix<Complex> ListenerResponse(Vector3D point, int order, CancellationToken cancellationToken = default)
    {
        Require.Finite(Model.Wavenumber.Value * Require.Finite(point).Length, nameof(point));
        CoaxialSteps.RequireOrders(Model.Orders.Max(), order, nameof(order));
        var workers = Model.WorkersFor(cancellationToken);
        var basis = BasisAbout(SphereBasis.InFrame(point), order);
        var matrix = Operator(basis, Footprint.Matrix(CapsuleCount, basis.Count), workers).Matrix;
        if (basis.ToWorld != Orientation.Identity)
        {
            matrix = basis.Rotation.ApplyToRows(matrix, workers);
        }

        RealBasis.InputsToComplex(matrix);
        return matrix.ToMatrix();
    }

    /// <summary>
    /// W K Wᴴ: the covariance of the capsule pressures in a diffuse field whose coefficients are uncorrelated and of unit variance. The
    /// mean square pressure of that field is 1 / 4π.
    /// </summary>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A Hermitian matrix with a column for each capsule. It is the caller's own copy.</returns>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public Matrix<Complex> DiffuseCovariance(CancellationToken cancellationToken = default) =>
        Covariance(Model.WorkersFor(cancellationToken)).ToMatrix();

    /// <inheritdoc cref="Steering(IEnumerable{SoundField}, CancellationToken)"/>
    internal MatrixView<Complex> Steering(IReadOnlyList<SoundField> fields, Workers workers)
    {
        var solver = SolverFor(fields.Count, workers);
        var surface = system.Excite(fields, workers);
        solver.Solve(surface, workers);
        return system.Sampling.Apply(surface, workers);
    }

    /// <summary>Overwrites the u that each sphere would have alone with that in the rig, and returns it.</summary>
    internal MatrixView<Complex> Solved(MatrixView<Complex> alone, Workers workers)
    {
        SolverFor(alone.Columns, workers).Solve(alone, workers);
        return alone;
    }

    /// <summary>A copy of the whole of W K Wᴴ.</summary>
    internal MatrixView<Complex> Covariance(Workers workers) => Diffuse(workers).Gram.ToComplex(workers);

    /// <summary>W K Wᴴ times some columns of weights.</summary>
    internal MatrixView<Complex> Spread(MatrixView<Complex> weights, Workers workers) => Diffuse(workers).Gram.Times(weights, workers);

    /// <summary>W with W K Wᴴ, made once.</summary>
    internal CapsuleCovariance Diffuse(Workers workers) => diffuse.Get(() => OwnDiffuse(workers), workers.Cancellation);

    /// <summary>The same made anew, for a caller that will use it up.</summary>
    internal CapsuleCovariance OwnDiffuse(Workers workers) => covariances.Diffuse(workers);

    /// <summary>The capsule pressures for each regular wave about a point, with real harmonics.</summary>
    internal MatrixView<Complex> RealListenerResponse(Vector3D point, int order, Workers workers) =>
        Diffuse(workers).Map.Apply(SphereBasis.ExpansionMatrix(point, order, workers).Transposed, workers);

    /// <summary>The capsule pressures for the regular wave of degree 0 about each of many points.</summary>
    internal MatrixView<Complex> PressureResponse(Vector3D[] points, Workers workers) =>
        Diffuse(workers).Map.Apply(SphereBasis.DegreeZeroAbout(points, workers), workers);

    /// <summary>M W: what some mixes M of the capsules hear of each wave about each sphere, in the world's frame.</summary>
    internal MatrixView<Complex>[] AboutSpheres(MatrixView<Complex> mixes, Workers workers)
    {
        var heard = Diffuse(workers).Map.ApplyAdjoint(mixes.Adjoint.Copy(), workers).Adjoint;
        MatrixView<Complex> InWorld(int order, int sphere) =>
            SphereBasis.Rotation.ApplyToRows(heard.ColumnRange(SphereBasis.Offsets[sphere], SphericalHarmonics.Count(order)), workers);
        return [.. SphereBasis.Orders.Select(InWorld)];
    }

    /// <summary>One expansion about a point of the frame in which the system is solved.</summary>
    internal WaveBasis BasisAbout(Vector3D pointOfFrame, int order) => new(Model.Wavenumber, SphereBasis.ToWorld, [pointOfFrame], [order]);

    /// <summary>T_F for a basis from <see cref="BasisAbout"/>, with room left for the caller's own matrices.</summary>
    internal ForwardMatrix Operator(WaveBasis incident, Footprint reserved, Workers workers)
    {
        CoaxialSteps.RequireOrders(Model.Orders.Max(), incident.Orders[0], "incidentOrder");
        return new ForwardProblem(system, ForwardPlan.ForOperator(system, incident.Count, reserved), workers).Operator(incident);
    }

    /// <inheritdoc cref="CovarianceJob.Truncated"/>
    internal CapsuleCovariance? CapsuleGram(WaveBasis incident, Footprint reserved, Workers workers) =>
        covariances.Truncated(incident, reserved, workers);

    private ISurfaceSolver SolverFor(int fields, Workers workers) =>
        SurfaceSolvers.Start(system, ForwardPlan.ForRepeatedFields(system, fields), $"Solving for {fields} fields", workers);
}
