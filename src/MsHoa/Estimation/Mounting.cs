using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>
/// The rig with each sphere a little off its stated place. Its system differs so little that the factors of the stated one serve: what the
/// shifts change in the scattering is taken as one more excitation, until that settles.
/// </summary>
/// <param name="Field">The rig as it is stated. Pressures are in its basis.</param>
/// <param name="Shifts">Metres for each sphere; none if all are taken to stand where they are stated to.</param>
/// <param name="Deviation">What is expected of a shift along one axis, in metres.</param>
internal sealed record Mounting(DiffuseField Field, Vector3D[] Shifts, double Deviation)
{
    /// <summary>The largest shift, in radians of phase and as a part of a sphere's radius. Each round then gains about a digit.</summary>
    private const double MostPhase = 1, MostOfRadius = 0.25;
    private const int MostRounds = 8;

    public bool IsSmall => Shifts.Zip(Model.Rig.Arrays).All(sphere =>
        sphere.First.Length <= Math.Min(MostPhase / Model.Wavenumber.Value, MostOfRadius * sphere.Second.Radius));

    private ScatteringModel Model => Field.Response.Model;

    private BlockSystem System => Model.System;

    /// <summary>The pressures of a source at each place, in a column each.</summary>
    public MatrixView<Complex> Steering(IEnumerable<Place> places, Workers workers) =>
        Heard(Surfaces([.. places.Select(place => new PlacedWave(Model.Wavenumber, place))], workers), workers);

    /// <summary>How the pressures of some sources change when the spheres stand otherwise by very little: a column for each way.</summary>
    public MatrixView<Complex> Changes(Place[] places, Complex[] amplitudes, Vector3D[][] nudged, Workers workers)
    {
        var sound = SoundField.Sum(places.Zip(amplitudes, (place, amplitude) => amplitude * new PlacedWave(Model.Wavenumber, place)));
        var surface = Surfaces([sound], workers);
        MatrixView<Complex> Excitation(Vector3D[] own)
        {
            var excitation = System.Excite([sound], workers.Serial, Centres(own));
            Bounce(own, workers.Serial).Apply(surface, excitation, Update.Add, workers.Serial);
            return excitation;
        }

        var (now, changes) = (Excitation(Shifts), MatrixView<Complex>.Uninitialized(System.Size, nudged.Length));
        workers.Each(nudged.Length, way =>
        {
            Excitation(nudged[way]).CopyTo(changes.ColumnRange(way, 1));
            Vectors.AddScaled(-1, now.AsSpan(), changes.Column(way));
        });
        return Heard(Solved(changes, workers), workers);
    }

    private Vector3D[] Centres(Vector3D[] own) =>
        [.. Model.Rig.Arrays.Select((array, sphere) => array.Centre + own.ElementAtOrDefault(sphere))];

    private Bounce Bounce(Vector3D[] own, Workers workers) =>
        System.BounceAmong(Array.ConvertAll(Centres(own), System.Basis.InFrame), workers);

    private MatrixView<Complex> Heard(MatrixView<Complex> surfaces, Workers workers) =>
        Field.FromCapsules(System.Sampling.Apply(surfaces, workers), workers);

    private MatrixView<Complex> Surfaces(SoundField[] fields, Workers workers) =>
        Solved(System.Excite(fields, workers, Centres(Shifts)), workers);

    /// <summary>From the u that each sphere would have alone to that in the rig, by iterative refinement.</summary>
    private MatrixView<Complex> Solved(MatrixView<Complex> alone, Workers workers)
    {
        if (Shifts.All(shift => shift == Vector3D.Zero))
        {
            return Field.Response.Solved(alone, workers);
        }

        var (bounce, surfaces) = (Bounce(Shifts, workers), Field.Response.Solved(alone.Copy(), workers));
        for (int round = 0; round < MostRounds; round++)
        {
            var residuals = alone.Copy();
            bounce.Apply(surfaces, residuals, Update.Add, workers);
            Vectors.AddScaled(-1, surfaces.AsSpan(), residuals.AsSpan());
            if (Vectors.Norm(residuals.Data) <= Model.Options.Tolerance * Vectors.Norm(alone.Data))
            {
                break;
            }

            Vectors.AddScaled(1, Field.Response.Solved(residuals, workers).AsSpan(), surfaces.AsSpan());
        }

        return surfaces;
    }
}
