using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>
/// A level floor. At low frequencies no rig can tell its echo from the source, and a bass that is taken to be alone comes out half a metre
/// or more off. So there the echo is a part of every steering vector.
/// </summary>
/// <param name="Height">Its z in metres.</param>
internal sealed record Floor(double Height)
{
    /// <summary>The amplitude that it returns at low frequencies, where even a carpet takes little.</summary>
    private const double Reflection = 0.8;

    /// <summary>It is looked for from this many metres under the lowest sphere, in steps of a tenth of the shortest wavelength.</summary>
    private const double LeastDepth = 0.7, MostDepth = 3, Step = 0.04;

    public static IEnumerable<Floor> Under(Rigs.RecordingRig rig) =>
        from step in Enumerable.Range(0, (int)((MostDepth - LeastDepth) / Step))
        select new Floor(rig.ArrayCentres.Min(centre => centre.Z) - LeastDepth - step * Step);

    public Place Image(Place place) => Place.At(place.Position with { Z = 2 * Height - place.Position.Z }, place.Origin);

    /// <summary>The place, or its image if it is under the floor.</summary>
    public Place Above(Place place) => place.Position.Z < Height ? Image(place) : place;

    /// <summary>The pressure of a place's echo at its origin, over that of the direct sound.</summary>
    public Complex Echo(Place place, double wavenumber)
    {
        double direct = (place.Position - place.Origin).Length, reflected = 1 / Image(place).Nearness;
        return Complex.FromPolarCoordinates(Reflection * direct / reflected, wavenumber * (reflected - direct));
    }
}
