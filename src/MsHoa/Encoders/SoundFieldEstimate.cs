using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Encoders;

/// <summary>The field that an encoder finds would be there without the rig. It can be evaluated anywhere, inside the spheres too.</summary>
public sealed class SoundFieldEstimate : SoundField
{
    private readonly WaveBasis basis;
    private readonly Complex[] coefficients;
    private readonly WaveSum waves;

    internal SoundFieldEstimate(WaveBasis basis, Complex[] coefficients, double sigma)
        : base(basis.Wavenumber) => (this.basis, this.coefficients, waves, Sigma) = (basis, coefficients, new(basis, coefficients), sigma);

    /// <summary>The σ that was used: the one that was found, with <see cref="Regularization.Automatic"/>.</summary>
    public double Sigma { get; }

    internal override int BuiltInOrder => waves.BuiltInOrder;

    /// <summary>The pressures of many estimates at many points. Estimates from one encoder share most of the work.</summary>
    /// <param name="estimates">The fields.</param>
    /// <param name="points">Positions in metres.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A row for each point and a column for each estimate.</returns>
    /// <exception cref="ArgumentException">A point is NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">The result cannot fit in memory.</exception>
    public static Matrix<Complex> PressuresAt(
        IReadOnlyList<SoundFieldEstimate> estimates, IEnumerable<Vector3D> points,
        int? maxThreads = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        return Evaluate(estimates, Checked(points), Workers.Limited(maxThreads, cancellationToken)).ToMatrix();
    }

    internal static MatrixView<Complex> Evaluate(IReadOnlyList<SoundFieldEstimate> estimates, Vector3D[] points, Workers workers)
    {
        double entries = (double)points.Length * estimates.Count;
        MemoryBudget.Require($"Evaluating {estimates.Count} fields at {points.Length} points", entries, entries);
        var pressures = MatrixView<Complex>.Uninitialized(points.Length, estimates.Count);
        foreach (var sharing in estimates.Index().GroupBy(entry => entry.Item.basis))
        {
            var columns =
                new MatrixView<Complex>([.. sharing.SelectMany(entry => entry.Item.coefficients)], sharing.Key.Count, sharing.Count());
            var values = sharing.Key.Evaluate(columns, points, workers);
            foreach (var (column, entry) in sharing.Index())
            {
                values.Column(column).CopyTo(pressures.Column(entry.Index));
            }
        }

        return pressures;
    }

    /// <inheritdoc/>
    protected internal override Complex Evaluate(Vector3D point) => waves.Evaluate(point);

    internal override Complex[] Evaluate(Vector3D[] points, Workers workers) => waves.Evaluate(points, workers);

    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> target) =>
        waves.AddExpansion(centre, factor, scale, target);
}
