using System.Collections.Immutable;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// The forward problem at one wavenumber: what a rig's capsules record, and what its spheres scatter, when a field meets it. Creating a
/// model is cheap; the work is done by the first call that needs it and kept.
/// </summary>
public sealed class ScatteringModel
{
    private readonly BlockSystem system;
    private readonly OrderSelection? selection;
    private BlockSystem? lastRaised;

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
            Require.InRange(k.Value, 1e-40 / array.Radius, 1e6 / array.Radius, nameof(k));
        }

        selection = Options.Order is null ? new(rig, k, Options) : null;
        int[] orders = selection?.ForPlaneWaves() ?? [.. rig.Arrays.Select(_ => Options.Order ?? 0)];
        (system, Orders) = (new(RigShape.FrameFor(rig, k, Options), k, orders, Options), [.. orders]);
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
        var (solved, _, surface, _) = SolveSurfaces([.. incident], workers);
        return solved.Sampling.Apply(surface, workers).ToMatrix();
    }

    /// <summary>Solves for one field, after which the scattered and the total field can be had anywhere outside the spheres.</summary>
    /// <param name="incident">The field that would be there without the rig.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">
    /// The wavenumbers differ, or a source is inside a sphere or so near one that the tolerance cannot be reached.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">GMRES did not converge and no direct solver fits.</exception>
    public ScatteringSolution Solve(SoundField incident, CancellationToken cancellationToken = default)
    {
        var workers = WorkersFor(cancellationToken);
        var (solved, alone, surface, convergence) = SolveSurfaces([incident], workers);
        var pressures = solved.Sampling.Apply(surface, workers);
        return new(incident, solved, (Options.Coupling == Coupling.Single ? alone : surface).Data, pressures.Data, convergence);
    }

    /// <summary>T_F: the matrix from the coefficients of an incident field about the origin to the capsule pressures.</summary>
    /// <param name="incidentOrder">The order of that expansion, from 0 to 300.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A row for each capsule, and (incidentOrder + 1)² columns.</returns>
    /// <exception cref="ArgumentException">The order is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="MathNet.Numerics.NonConvergenceException">GMRES did not converge and no direct solver fits.</exception>
    public Matrix<Complex> ForwardOperator(int incidentOrder, CancellationToken cancellationToken = default)
    {
        var workers = WorkersFor(cancellationToken);
        int count = SphericalHarmonics.Count(Require.InRange(incidentOrder, 0, CoaxialSteps.MaxOrder));
        var problem = new ForwardProblem(SystemResolving(incidentOrder), [(double)Rig.CapsuleCount * count], workers);
        var basis = problem.IncidentBasis(Vector3D.Zero, incidentOrder);
        var matrix = problem.Operator(basis).Matrix;
        if (basis.ToWorld != Orientation.Identity)
        {
            matrix = basis.Rotation.ApplyToRows(matrix, workers);
        }

        RealBasis.InputsToComplex(matrix);
        return matrix.ToMatrix();
    }

    internal Workers WorkersFor(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Workers.Limited(Options.MaxThreads, cancellation);
    }

    /// <summary>
    /// The system with every degree up to <paramref name="order"/> that a sphere has the capsules to resolve. Such a degree can be too
    /// weak to matter to the pressures, and still be what a weakly regularised encoder is asked for.
    /// </summary>
    internal BlockSystem SystemResolving(int order) => selection is null
        ? system
        : WithOrders([.. Rig.Arrays.Select((array, sphere) =>
            Math.Max(
                Orders[sphere],
                Math.Min(Math.Min(order, CoaxialSteps.MaxSharedOrder), (int)Math.Ceiling(Math.Sqrt(array.CapsuleCount)))))]);

    private BlockSystem WithOrders(int[] orders) =>
        orders.SequenceEqual(Orders) ? system
        : lastRaised is { } last && orders.SequenceEqual(last.Basis.Orders) ? last
        : lastRaised = new(system.Frame, Wavenumber, orders, Options);

    private (BlockSystem System, MatrixView<Complex> Alone, MatrixView<Complex> Surface, Convergence Convergence) SolveSurfaces(
        SoundField[] incident, Workers workers)
    {
        var solved = WithOrders(incident.Aggregate(system.Basis.Orders, (orders, field) => OrdersFor(field, orders, workers)));
        double entries = (double)solved.Size * incident.Length;
        var solver = SolverPlan.For(solved, incident.Length)
            .Start($"Solving for {solved.Size} unknowns", [entries, entries, (double)Rig.CapsuleCount * incident.Length], workers);
        var alone = solved.Excite(incident, workers);
        var surface = alone.Copy();
        return (solved, alone, surface, solver.Solve(surface, workers));
    }

    private int[] OrdersFor(SoundField incident, int[] least, Workers workers)
    {
        ArgumentNullException.ThrowIfNull(incident);
        Require.SameWavenumber(incident.Wavenumber, Wavenumber, nameof(incident));
        foreach (var source in incident.Sources)
        {
            Rig.RequireOutside(source, clearOfSurface: true, "The source", nameof(incident));
        }

        return selection is null || incident is PlaneWave ? least : selection.For(incident, least, workers);
    }
}
