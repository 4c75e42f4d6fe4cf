using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Fields;

/// <summary>
/// Regular waves with real harmonics about one or more centres, which gives meaning to a stacked column of coefficients. The centres
/// and the harmonics belong to a frame, turned by <see cref="ToWorld"/>; points and results belong to the world.
/// </summary>
internal sealed class WaveBasis(Wavenumber k, Orientation toWorld, Vector3D[] centres, int[] orders)
{
    /// <summary>Points a product: whole tiles, and few enough for their waves to stay in cache.</summary>
    private const int Chunk = 2 * Product.Grain;

    private readonly Orientation toFrame = toWorld.Inverse;

    public Wavenumber Wavenumber => k;

    public Orientation ToWorld => toWorld;

    public Rotation Rotation { get; } = new(toWorld);

    /// <summary>
    /// Where the shifts of <see cref="ExpansionMatrix"/> come from, whose rotations are worth keeping between frequencies.
    /// </summary>
    public Func<Vector3D, Shift> ShiftBy { get; init; } = offset => new(offset);

    public Vector3D[] Centres => centres;

    public int[] Orders => orders;

    public int[] Offsets { get; } = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));

    public int Count => Offsets[^1];

    public Vector3D InFrame(Vector3D point) => toFrame.Apply(point);

    public Complex Evaluate(ReadOnlySpan<Complex> coefficients, Vector3D point)
    {
        var pressure = Complex.Zero;
        for (int part = 0; part < centres.Length; part++)
        {
            var offset = InFrame(point) - centres[part];
            var own = coefficients[Offsets.Part(part)];
            double[] radial = new double[orders[part] + 1], harmonics = new double[own.Length];
            SphericalBessel.ScaledJ(k.Value * offset.Length, 1, radial);
            SphericalHarmonics.EvaluateReal(orders[part], offset.DirectionOrUp(), harmonics);
            for (int index = 0; index < own.Length; index++)
            {
                pressure += radial[SphericalHarmonics.Degree(index)] * harmonics[index] * own[index];
            }
        }

        return pressure;
    }

    /// <summary>The pressure at each point (a row) for each column of coefficients.</summary>
    public MatrixView<Complex> Evaluate(MatrixView<Complex> coefficients, Vector3D[] points, Workers workers)
    {
        var pressures = MatrixView<Complex>.Uninitialized(points.Length, coefficients.Columns);

        // As real columns, one field fills two columns of a tile in one pass instead of one column in each of two.
        var parts = MatrixView<double>.Uninitialized(Count, 2 * coefficients.Columns);
        for (int column = 0; column < coefficients.Columns; column++)
        {
            for (int row = 0; row < Count; row++)
            {
                (parts[row, 2 * column], parts[row, 2 * column + 1]) =
                    (coefficients[row, column].Real, coefficients[row, column].Imaginary);
            }
        }

        workers.For(20.0 * points.Length * Count).Each((points.Length + Chunk - 1) / Chunk, chunk =>
        {
            int first = chunk * Chunk, count = Math.Min(Chunk, points.Length - first);
            var sums = EvaluateChunk(parts, Array.ConvertAll(points[first..(first + count)], InFrame), workers.Serial);
            for (int column = 0; column < pressures.Columns; column++)
            {
                for (int row = 0; row < count; row++)
                {
                    pressures[first + row, column] = new(sums[row, 2 * column], sums[row, 2 * column + 1]);
                }
            }
        });
        return pressures;
    }

    /// <inheritdoc cref="SoundField.AddExpansion"/>
    public void AddExpansion(ReadOnlySpan<Complex> coefficients, Vector3D centre, Complex factor, double scale, Span<Complex> target)
    {
        var sum = new Complex[target.Length];
        for (int part = 0; part < centres.Length; part++)
        {
            new Shift(InFrame(centre) - centres[part]).AddRegular(k.Value, coefficients[Offsets.Part(part)], sum);
        }

        Rotation.Apply(sum);
        for (int n = 0; n * n < sum.Length; n++, factor *= scale)
        {
            Vectors.AddScaled(factor, sum.AsSpan(n * n, 2 * n + 1), target.Slice(n * n, 2 * n + 1));
        }
    }

    /// <summary>The real matrix from stacked coefficients to the real-basis expansion about a point.</summary>
    public MatrixView<double> ExpansionMatrix(Vector3D centre, int order, Workers workers)
    {
        var matrix = MatrixView<double>.Uninitialized(SphericalHarmonics.Count(order), Count);
        for (int part = 0; part < centres.Length; part++)
        {
            var shift = ShiftBy(InFrame(centre) - centres[part]);
            var block = shift.Matrix(shift.Regular(k.Value, orders[part], order), workers);
            block.CopyTo(matrix.ColumnRange(Offsets[part], block.Columns));
        }

        return toWorld == Orientation.Identity ? matrix : Rotation.ApplyToColumns(matrix, workers);
    }

    /// <summary>The stacked coefficients of the regular wave of degree 0 about each point: a column for each.</summary>
    public MatrixView<Complex> DegreeZeroAbout(Vector3D[] points, Workers workers)
    {
        // R|R from degree 0 is √(4π) times the regular waves at the point, by the addition theorem.
        var columns = MatrixView<Complex>.Uninitialized(Count, points.Length);
        workers.For(20.0 * points.Length * Count).Each((points.Length + Chunk - 1) / Chunk, chunk =>
        {
            int first = chunk * Chunk, count = Math.Min(Chunk, points.Length - first);
            var inFrame = Array.ConvertAll(points[first..(first + count)], InFrame);
            using var waves = new Scratch<double>(Chunk, Count);
            for (int part = 0; part < centres.Length; part++)
            {
                var own = waves.Matrix.ColumnRange(Offsets[part], SphericalHarmonics.Count(orders[part]));
                RegularWaves.Fill(k.Value, centres[part], orders[part], inFrame, own);
            }

            for (int point = 0; point < count; point++)
            {
                for (int row = 0; row < Count; row++)
                {
                    columns[row, first + point] = Math.Sqrt(4 * Math.PI) * waves.Matrix[point, row];
                }
            }
        });
        return columns;
    }

    private MatrixView<double> EvaluateChunk(MatrixView<double> parts, Vector3D[] points, Workers workers)
    {
        var sums = new MatrixView<double>(points.Length, parts.Columns);
        using var scratch = new Scratch<double>(Chunk, SphericalHarmonics.Count(orders.Max()));
        for (int part = 0; part < centres.Length; part++)
        {
            var waves = scratch.Matrix.ColumnRange(0, SphericalHarmonics.Count(orders[part]));
            RegularWaves.Fill(k.Value, centres[part], orders[part], points, waves);
            Product.Multiply(waves.RowRange(0, points.Length), parts.RowRange(Offsets[part], waves.Columns), sums, workers, Update.Add);
        }

        return sums;
    }
}
