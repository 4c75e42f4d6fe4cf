using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Fields;

/// <summary>exp(ik|r − s|) / (4π|r − s|): a monopole at s. Its expansion about a centre holds nearer to it than s is.</summary>
public sealed class PointSource : SoundField
{
    /// <summary>Creates a point source.</summary>
    /// <param name="k">The wavenumber.</param>
    /// <param name="position">s, in metres.</param>
    /// <exception cref="ArgumentException">The wavenumber is not positive, or the position is NaN or infinite.</exception>
    public PointSource(Wavenumber k, Vector3D position)
        : base(k) => Position = Require.Finite(position);

    /// <summary>The position in metres.</summary>
    public Vector3D Position { get; }

    /// <inheritdoc/>
    protected internal override IEnumerable<Vector3D> Singularities => [Position];

    /// <inheritdoc/>
    protected internal override Complex Evaluate(Vector3D point)
    {
        double distance = DistanceTo(point, nameof(point));
        return Complex.FromPolarCoordinates(1 / (4 * Math.PI * distance), Wavenumber.Value * distance);
    }

    /// <summary>A = ik h_n(k|s|) Y(s), with s taken from the centre.</summary>
    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients)
    {
        var byDegree = new Complex[SphericalHarmonics.Degree(coefficients.Length)];
        SphericalBessel.ScaledHankel(Wavenumber.Value * DistanceTo(centre, nameof(centre)), scale, byDegree);
        Vectors.Scale(factor * new Complex(0, Wavenumber.Value), byDegree);
        AddAxial(Position - centre, byDegree, coefficients);
    }

    private double DistanceTo(Vector3D point, string name) =>
        (point - Position).Length is > 1e-300 and var distance
            ? distance
            : throw Require.Invalid(name, $"{name} {point} is on a point source.");
}
