using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Estimation;

/// <summary>
/// Looks in all directions and at several distances for the source that best matches a least-squares estimate. Each sphere forms a beam
/// towards the place, and the beams are added with the delays of its wavefront.
/// </summary>
internal sealed class SourceScan
{
    /// <summary>A source this many radii from a centre, or nearer, is past what orders for plane waves can model.</summary>
    public const double LeastRadii = 1.5;

    /// <summary>A beam is as sharp as one of order kr + this, where r is the radius of the sphere or of the rig.</summary>
    private const double ExtraOrder = 4;

    /// <summary>For each square of that order. Neighbours are then about a quarter of a beam's width apart.</summary>
    private const double DirectionsPerSquareOrder = 4.5, CellsPerOrder = 2.5;

    /// <summary>Past these the scan of a very wide rig is coarser than its beam, and may miss a source.</summary>
    private const int MostDirections = 200_000, MostDistances = 16;

    private readonly WaveBasis basis;
    private readonly Rig rig;
    private readonly Vector3D[] centres;
    private readonly CubeGrid cells;
    private readonly Vector3D[] directions;
    private readonly double[] nearnesses;

    public SourceScan(RigResponse response)
    {
        (basis, rig) = (response.SphereBasis, response.Model.Rig);
        centres = [.. rig.Arrays.Select(array => array.Centre)];
        double k = basis.Wavenumber.Value, radius = rig.Radius;
        cells = new((int)(CellsPerOrder * (k * rig.Arrays.Max(array => array.Radius) + ExtraOrder)));
        directions =
            [.. CapsuleLayouts.Fibonacci((int)Math.Min(MostDirections, DirectionsPerSquareOrder * Math.Pow(k * radius + ExtraOrder, 2)))];

        // From one distance to the next the wavefront bends by a quarter of a wavelength at the rig's edge.
        double step = Math.PI / (k * radius * radius), nearest = 1 / (LeastRadii * radius);
        nearnesses = [.. Enumerable.Range(0, (int)Math.Min(MostDistances, 1 + nearest / step)).Select(index => index * step)];
    }

    /// <summary>
    /// The best place at each distance, and some among the spheres, given the estimate's coefficients about each sphere. The beams overrate
    /// near places, whose waves a diffuse field hardly holds, so the choice between distances is left to their true steering vectors.
    /// </summary>
    public Place[] Candidates(Complex[] coefficients, bool looksInside, Workers workers)
    {
        var (beams, middle) = (Beams(coefficients, workers), rig.Middle);
        var best = new Place[nearnesses.Length];
        double ByPhases(Place place) => MatchByPhases(place, beams);
        double ByBearings(Place place) => MatchByBearings(place, beams);
        workers.Each(best.Length, index =>
            best[index] = directions.Select(direction => new Place(middle, direction, nearnesses[index])).MaxBy(ByPhases));
        var among = new InnerScan(rig, basis.Wavenumber, sphere => Loudest(beams, sphere), ByBearings, ByPhases);
        var inside = looksInside ? among.Candidates(outside: best) : [];
        return [.. best.Concat(inside).Where(place => place.IsClearOf(rig, LeastRadii))];
    }

    /// <summary>The direction of one sphere's strongest beam, with its power.</summary>
    private (Vector3D Direction, double Power) Loudest(MatrixView<Complex> beams, int sphere) =>
        cells.Directions.Select((direction, cell) => (direction, Power: beams[sphere, cell].SquaredMagnitude())).MaxBy(beam => beam.Power);

    /// <summary>For each cell, in a column, what each sphere's expansion has of the plane wave from there: Σ iⁿ Y A.</summary>
    private MatrixView<Complex> Beams(Complex[] coefficients, Workers workers)
    {
        int order = basis.Orders.Max();
        var weights = new MatrixView<Complex>(SphericalHarmonics.Count(order), centres.Length);
        for (int sphere = 0; sphere < centres.Length; sphere++)
        {
            coefficients.AsSpan(basis.Offsets.Part(sphere)).CopyTo(weights.Column(sphere));
            basis.Rotation.Apply(weights.Column(sphere));
        }

        weights.ScaleRows(Encoders.Ambisonics.FromCoefficients(order, Encoders.AmbisonicNormalization.N3d), workers);
        const int Chunk = 4 * Product.Grain;
        var beams = MatrixView<Complex>.Uninitialized(centres.Length, cells.Directions.Length);
        workers.Each((beams.Columns + Chunk - 1) / Chunk, chunk =>
        {
            var own = beams.ColumnRange(chunk * Chunk, Math.Min(Chunk, beams.Columns - chunk * Chunk));
            using var harmonics = new Scratch<double>(weights.Rows, own.Columns);
            for (int cell = 0; cell < own.Columns; cell++)
            {
                SphericalHarmonics.EvaluateReal(order, cells.Directions[chunk * Chunk + cell], harmonics.Matrix.Column(cell));
            }

            Product.Multiply(weights.Transposed, harmonics.Matrix, own, workers.Serial);
        });
        return beams;
    }

    /// <summary>With the phases left out, the match changes only as fast as the bearings do.</summary>
    private double MatchByBearings(Place place, MatrixView<Complex> beams)
    {
        var arrivals = Array.ConvertAll(centres, place.ArrivalAt);
        double sum = arrivals.Select((arrival, sphere) => arrival.Gain * beams[sphere, cells.CellOf(arrival.Direction)].Magnitude).Sum();
        return sum * sum / arrivals.Sum(arrival => arrival.Gain * arrival.Gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MatchByPhases(Place place, MatrixView<Complex> beams)
    {
        var (sum, power) = (Complex.Zero, 0.0);
        for (int sphere = 0; sphere < centres.Length; sphere++)
        {
            var arrival = place.ArrivalAt(centres[sphere]);
            sum += arrival.Pressure(-basis.Wavenumber.Value) * beams[sphere, cells.CellOf(arrival.Direction)];
            power += arrival.Gain * arrival.Gain;
        }

        return sum.SquaredMagnitude() / power;
    }
}
