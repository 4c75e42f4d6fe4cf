using System.Collections.Immutable;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// The forward problem at one wavenumber: what a rig's capsules record, and what its spheres scatter, when a field meets it. Creating a
/// model is cheap; the work is done by the first call that needs it and kept.
/// </summary>
public sealed class ScatteringModel
{
    /// <summary>The range of ka over which the scaled g, e and S|R stay within that of a double.</summary>
    private const double LeastKa = 1e-40, MostKa = 1e6;

    private readonly OrderSelection? selection;
    private ScatteringModel? lastRaised;

    /// <summary>Creates a model and chooses its orders.</summary>
    /// <param name="rig">The spheres.</param>
    /// <param name="k">The wavenumber.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <exception cref="ArgumentException">
    /// The wavenumber or an option is out of range, the rig does not suit the solver that was asked for, or the tolerance needs an order
    /// past the limit.
    /// </exception>
    public ScatteringModel(Rig rig, Wavenumber k, ScatteringOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(rig);
        (Rig, Wavenumber, Options) = (rig, Require.Positive(k), options ?? new());
        Options.Check(rig.Arrays.Length);
        foreach (var array in rig.Arrays)
        {
            RequireSize(array, k);
        }

        selection = Options.Order is null ? new(rig, k, Options) : null;
        int[] orders = selection?.ForPlaneWaves() ?? [.. rig.Arrays.Select(_ => Options.Order ?? 0)];
        (System, Orders) = (new(RigShape.FrameFor(rig, k, Options), k, orders, Options), [.. orders]);
    }

    private ScatteringModel(ScatteringModel lower, int[] orders)
    {
        (Rig, Wavenumber, Options, selection) = (lower.Rig, lower.Wavenumber, lower.Options, lower.selection);
        (System, Orders) = (new(lower.System.Frame, Wavenumber, orders, Options), [.. orders]);
    }

    /// <summary>The spheres.</summary>
    public Rig Rig { get; }

    /// <summary>The wavenumber.</summary>
    public Wavenumber Wavenumber { get; }

    /// <summary>The settings.</summary>
    public ScatteringOptions Options { get; }

    /// <summary>
    /// The highest degree kept on each sphere. Orders that were chosen from the tolerance are those for plane waves; a job that needs
    /// more, such as a source close to a sphere, raises them for itself.
    /// </summary>
    public ImmutableArray<int> Orders { get; }

    internal BlockSystem System { get; }

    /// <summary>What solving for one field will take.</summary>
    internal Demand SolveDemand => Demand.Of(ForwardPlan.ForFields(System, fields: 1));

    /// <summary>The pressure at every capsule, in rig order, when <paramref name="incident"/> meets the rig.</summary>
    /// <inheritdoc cref="Solve"/>
    public Complex[] CapsulePressures(SoundField incident, CancellationToken cancellationToken = default) =>
        [.. Solve(incident, cancellationToken).CapsulePressures];

    /// <summary>The capsule pressures for many fields, solved together: a row for each capsule and a column for each field.</summary>
    /// <inheritdoc cref="Solve"/>
    public Matrix<Complex> CapsulePressures(IEnumerable<SoundField> incident, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(incident);
        var workers = WorkersFor(cancellationToken);
        return SolveSurfaces([.. incident], workers).AtCapsules(workers).ToMatrix();
    }

    /// <summary>Solves for one field, after which the scattered and the total field can be had anywhere outside the spheres.</summary>
    /// <param name="incident">The field that would be there without the rig.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The wavenumbers differ, or a source is inside a sphere or so near one that the tolerance cannot be reached.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public ScatteringSolution Solve(SoundField incident, CancellationToken cancellationToken = default)
    {
        var workers = WorkersFor(cancellationToken);
        var solved = SolveSurfaces([incident], workers);
        SolvedSurfaces AtOwnOrders() => solved.System == System ? solved : SolvedSurfaces.Of(System, [incident], WorkersFor(default));
        return new(incident, solved, solved.AtCapsules(workers).Data, AtOwnOrders);
    }

    /// <summary>
    /// The paper's system matrix S, of S B′ = A′, for reading and for other solvers. It has 1/T_n on its diagonal, which is −h_n′/j_n′
    /// for a rigid sphere, and −(S|R) from sphere t to sphere s in block (s, t). Those blocks are zero unless the coupling is full. Its
    /// entries span many decades, so scale its rows and columns before solving at a small ka or a high order.
    /// </summary>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>
    /// A square matrix in the world's frame and the complex basis. Spheres follow each other in rig order, each with the (order + 1)²
    /// rows of its entry in <see cref="Orders"/>.
    /// </returns>
    /// <exception cref="InvalidOperationException">
    /// An entry is not finite, as for an open array. The message names the sphere and the degree.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The matrix cannot fit in memory.</exception>
    public Matrix<Complex> SystemMatrix(CancellationToken cancellationToken = default) =>
        new PublishedSystem(System).Matrix(WorkersFor(cancellationToken)).ToMatrix();

    /// <summary>A′: the coefficients of a field about each sphere, stacked as the rows of <see cref="SystemMatrix"/> are.</summary>
    /// <param name="incident">The field that would be there without the rig.</param>
    /// <exception cref="ArgumentException">
    /// The wavenumbers differ, or a source is inside a sphere or so near one that a coefficient exceeds the range of a double.
    /// </exception>
    public Complex[] IncidentCoefficients(SoundField incident)
    {
        RequireIncident(incident, nameof(incident));
        return new PublishedSystem(System).Incident(incident);
    }

    /// <summary>T_F: the matrix from the coefficients of an incident field about the origin to the capsule pressures.</summary>
    /// <param name="incidentOrder">The order of that expansion, from 0 to 300.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A row for each capsule, and (incidentOrder + 1)² columns.</returns>
    /// <exception cref="ArgumentException">The order is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">The solver missed its tolerance, and no direct one fits.</exception>
    public Matrix<Complex> ForwardOperator(int incidentOrder, CancellationToken cancellationToken = default)
    {
        CoaxialSteps.RequireOrders(Orders.Max(), incidentOrder, nameof(incidentOrder));
        return new RigResponse(Resolving(incidentOrder)).ListenerResponse(Vector3D.Zero, incidentOrder, cancellationToken);
    }

    internal static void RequireSize(SphericalArray array, Wavenumber k) =>
        Require.InRange(k.Value, LeastKa / array.Radius, MostKa / array.Radius, nameof(k));

    internal Workers WorkersFor(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Workers.Limited(Options.MaxThreads, cancellation);
    }

    /// <summary>
    /// This model with every degree up to <paramref name="order"/> that a sphere has the capsules to resolve. Such a degree can be too
    /// weak to matter to the pressures, and still be what a weakly regularised encoder is asked for. A given order is left as it is.
    /// </summary>
    internal ScatteringModel Resolving(int order)
    {
        int Resolved(SphericalArray array) =>
            Math.Min(Math.Min(order, CoaxialSteps.MaxSharedOrder), (int)Math.Ceiling(Math.Sqrt(array.CapsuleCount)));

        return selection is null ? this : WithOrders([.. Orders.Zip(Rig.Arrays.Select(Resolved), Math.Max)]);
    }

    /// <summary>This model with the degrees that an encoder with some σ would amplify. A given order is left as it is.</summary>
    internal ScatteringModel Inverting(double sigma) => selection is null ? this : WithOrders(selection.ForEncoder(sigma, [.. Orders]));

    /// <summary>Refuses a field that cannot meet this rig.</summary>
    internal void RequireIncident(SoundField incident, string name)
    {
        ArgumentNullException.ThrowIfNull(incident, name);
        Require.SameWavenumber(incident.Wavenumber, Wavenumber, name);
        foreach (var source in incident.Singularities)
        {
            Rig.RequireSourceOutside(source, name);
        }
    }

    /// <summary>The last such model is kept, since a run of calls tends to need the same orders, and so the same factors.</summary>
    private ScatteringModel WithOrders(int[] orders)
    {
        if (orders.SequenceEqual(Orders))
        {
            return this;
        }

        return lastRaised is { } last && orders.SequenceEqual(last.Orders) ? last : lastRaised = new(this, orders);
    }

    private SolvedSurfaces SolveSurfaces(SoundField[] incident, Workers workers)
    {
        int[] orders = System.Basis.Orders;
        foreach (var field in incident)
        {
            RequireIncident(field, nameof(incident));
            orders = selection is null || field is PlaneWave ? orders : selection.For(field, orders, workers);
        }

        return SolvedSurfaces.Of(WithOrders(orders).System, incident, workers);
    }
}
