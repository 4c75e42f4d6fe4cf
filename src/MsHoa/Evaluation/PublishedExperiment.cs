using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Evaluation;

/// <summary>
/// The numerical experiments of Kaneko and Duraiswami: spheres of radius 8 cm with 252 capsules, 25 cm apart, record a point source at
/// (10, 10, 10) m and 4 kHz. Sweet spots are measured on 200 × 200 pixels over 2 m × 2 m of the xy-plane.
/// </summary>
public sealed class PublishedExperiment
{
    /// <summary>Recordings are simulated at an order well above any encoder's, so that no encoder meets its own operator.</summary>
    private const int RecordingOrder = 28;

    private static readonly SphericalArray Array252 = SphericalArray.Fibonacci(capsules: 252, radius: 0.08);

    private PublishedExperiment(string name, Rig rig, int incidentOrder, int forwardOrder) =>
        (Name, Rig, IncidentOrder, ForwardOrder) = (name, rig, incidentOrder, forwardOrder);

    /// <summary>Six spheres along x.</summary>
    public static PublishedExperiment Linear6 { get; } = new("linear6", Rig.Line(Array252, count: 6, spacing: 0.25), 55, 20);

    /// <summary>Three by three spheres in the xy-plane.</summary>
    public static PublishedExperiment Cartesian9 { get; } =
        new("cartesian9", Rig.Grid(Array252, columns: 3, rows: 3, spacing: 0.25), 45, 16);

    /// <summary>The incident field.</summary>
    public static PointSource Source { get; } = new(Wavenumber.FromFrequency(4000), new(10, 10, 10));

    /// <summary>The pixels.</summary>
    public static PlaneGrid Grid { get; } = new(columns: 200, rows: 200, pixelSize: 0.01);

    /// <summary>One of the spheres alone at the origin.</summary>
    public static Rig OneSphere { get; } = new(Array252);

    /// <summary>The name of the set-up.</summary>
    public string Name { get; }

    /// <summary>The spheres.</summary>
    public Rig Rig { get; }

    /// <summary>The published order of the estimate about the origin.</summary>
    public int IncidentOrder { get; }

    /// <summary>The published order on each sphere.</summary>
    public int ForwardOrder { get; }

    /// <summary>
    /// The baseline of conventional ambisonics: <see cref="OneSphere"/>, unregularised, at whichever order with no more coefficients than
    /// capsules has the largest sweet spot.
    /// </summary>
    /// <param name="incident">The field to record, such as <see cref="Source"/>.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The field has a source inside the sphere.</exception>
    public static (int Order, SdrMap Map) RunOneSphere(
        SoundField incident, int? maxThreads = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(incident);
        var model = new ScatteringModel(OneSphere, incident.Wavenumber, new() { Tolerance = 1e-13, MaxThreads = maxThreads });
        var pressures = model.CapsulePressures(incident, cancellationToken);
        var (orders, workers) = ((int)Math.Sqrt(OneSphere.CapsuleCount), model.WorkersFor(cancellationToken));

        // Padded to one order, the estimates share the work of their maps.
        var coefficients = new MatrixView<Complex>(orders * orders, orders);
        workers.Each(orders, order =>
        {
            var (unknowns, invert) = InverseProblem.For(model, order, sigma: 0).ByQr(leastSigma: 0, workers.Serial);
            invert(0).Apply(Matrices.FromColumn(pressures), workers.Serial).CopyTo(coefficients.Slice(0, order, unknowns.Basis.Count, 1));
        });
        var (basis, points) = (new WaveBasis(incident.Wavenumber, Orientation.Identity, [Vector3D.Zero], [orders - 1]), Grid.Points());
        var maps = SdrMap.OfEach(Grid, incident.Evaluate(points, workers), basis.Evaluate(coefficients, points, workers), workers);
        return maps.Index().MaxBy(result => result.Item.SweetSpotArea());
    }

    /// <summary>Records <see cref="Source"/> with the exact model, and encodes it at the published orders with σ from 1e-13 to 1.</summary>
    /// <param name="coupling">The model that the encoder assumes: <see cref="Coupling.Full"/> for MS-HOA.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public SigmaSearch Run(
        Coupling coupling, int? maxThreads = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        var options = new ScatteringOptions { Order = ForwardOrder, Coupling = coupling, MaxThreads = maxThreads };
        var model = new ScatteringModel(Rig, Source.Wavenumber, options);
        return SigmaSearch.Run(
            model, Record(maxThreads, cancellationToken), Source, Grid, IncidentOrder, null, progress, cancellationToken);
    }

    /// <summary>The capsule pressures of <see cref="Source"/>, without noise.</summary>
    internal Complex[] Record(int? maxThreads, CancellationToken cancellation) =>
        new ScatteringModel(Rig, Source.Wavenumber, new() { Order = RecordingOrder, MaxThreads = maxThreads })
            .CapsulePressures(Source, cancellation);
}
