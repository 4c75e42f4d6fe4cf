using MsHoa.Functions;

namespace MsHoa.Fields;

/// <summary>exp(−ik u·r): a wave of unit pressure at the origin that arrives from the direction u.</summary>
public sealed class PlaneWave : SoundField
{
    /// <summary>Creates a plane wave.</summary>
    /// <param name="k">The wavenumber.</param>
    /// <param name="arrival">Points to where the sound comes from; its length does not matter.</param>
    /// <exception cref="ArgumentException">The wavenumber is not positive, or the direction is zero, NaN or infinite.</exception>
    public PlaneWave(Wavenumber k, Vector3D arrival)
        : base(k) => Arrival = Require.Direction(arrival);

    /// <summary>The unit vector to where the sound comes from.</summary>
    public Vector3D Arrival { get; }

    /// <inheritdoc/>
    protected internal override Complex Evaluate(Vector3D point) => Complex.FromPolarCoordinates(1, -Wavenumber.Value * Arrival.Dot(point));

    /// <summary>A = 4π (−i)ⁿ Y(u), times the pressure at the centre.</summary>
    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients)
    {
        var byDegree = new Complex[SphericalHarmonics.Degree(coefficients.Length)];
        for (int n = 0; n < byDegree.Length; n++)
        {
            byDegree[n] = n == 0 ? 4 * Math.PI * factor * Evaluate(centre) : byDegree[n - 1] * new Complex(0, -scale);
        }

        AddAxial(Arrival, byDegree, coefficients);
    }
}
