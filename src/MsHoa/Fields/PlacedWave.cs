using MsHoa.Functions;

namespace MsHoa.Fields;

/// <summary>The wave of a source at a <see cref="Place"/>, with unit pressure at that place's origin.</summary>
internal sealed class PlacedWave(Wavenumber k, Place place) : SoundField(k)
{
    protected internal override IEnumerable<Vector3D> Singularities => place.IsPlaneWave ? [] : [place.Position];

    protected internal override Complex Evaluate(Vector3D point) => place.ArrivalAt(point).Pressure(Wavenumber.Value);

    /// <summary>The coefficients of a plane wave from where the source is seen, times its near field.</summary>
    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients)
    {
        var arrival = place.ArrivalAt(centre);
        var byDegree = new Complex[SphericalHarmonics.Degree(coefficients.Length)];
        arrival.NearField(Wavenumber.Value, scale, byDegree);
        var plane = 4 * Math.PI * factor * arrival.Pressure(Wavenumber.Value);
        for (int n = 0; n < byDegree.Length; n++, plane *= -Complex.ImaginaryOne)
        {
            byDegree[n] *= plane;
        }

        AddAxial(arrival.Direction, byDegree, coefficients);
    }
}
