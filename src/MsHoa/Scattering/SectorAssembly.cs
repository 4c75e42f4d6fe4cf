using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>Forms a system's block matrices of translations, one matrix for each sector. Equal offsets are translated once.</summary>
internal sealed class SectorAssembly(BlockSystem system, Workers workers)
{
    /// <summary>Smaller entries change no result, and would grow into subnormal numbers, on which processors crawl.</summary>
    private const double Negligible = 1e-140;

    private double K => system.Basis.Wavenumber.Value;

    private int[] Orders => system.Basis.Orders;

    /// <summary>The lower triangles of I − τ (S|R) τ, for τ by sphere and degree, scaled as in <see cref="SphereResponse"/>.</summary>
    public MatrixView<Complex>[] SymmetricSystem(Complex[][] tau) => LowerTriangles((shift, fromOrder, toOrder, inner) =>
    {
        double kd = K * shift.Length, scale = SphericalBessel.ScaleFor(kd, fromOrder + toOrder);
        Complex[] Weights(int sphere) => SphereResponse.TimesPowers(tau[sphere], system.Spheres[sphere].Scale / scale);
        return new(
            shift.Entries(CoaxialTable.Regular(kd, fromOrder, toOrder, scale), inner),
            shift.Entries(CoaxialTable.Irregular(kd, fromOrder, toOrder, scale), inner),
            target => Array.ConvertAll(Weights(target), Complex.Negate),
            Weights);
    });

    /// <summary>K, whose block (s, t) is R|R from t to s: the covariance of A′ in a diffuse field.</summary>
    public MatrixView<Complex>[] DiffuseCovariance()
    {
        var matrices = LowerTriangles((shift, fromOrder, toOrder, inner) =>
            new(shift.Entries(shift.Regular(K, fromOrder, toOrder), inner), null, _ => Ones(toOrder), _ => Ones(fromOrder)));
        workers.Each(matrices.Length, sector => matrices[sector].MirrorLower());
        return matrices;
    }

    /// <summary>g (R|R), from an expansion about the frame's point <paramref name="origin"/> to every sphere.</summary>
    public MatrixView<Complex>[] Excitation(Sector[] rows, Sector[] columns, Vector3D origin, int incidentOrder)
    {
        MatrixView<Complex>[] matrices = [.. rows.Zip(columns, (row, column) => MatrixView<Complex>.Uninitialized(row.Size, column.Size))];
        workers.Each(Orders.Length, sphere =>
        {
            var shift = system.Frame.ShiftBy(system.Basis.Centres[sphere] - origin);
            var entries = shift.Entries(shift.Regular(K, incidentOrder, Orders[sphere]), workers.Serial);
            Place(new(entries, null, target => system.Spheres[target].TrueGain, _ => Ones(incidentOrder)), rows, sphere, columns, 0, matrices);
        });
        return matrices;
    }

    private static Complex[] Ones(int order) => [.. Enumerable.Repeat(Complex.One, order + 1)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Place(Block block, Sector[] rows, int target, Sector[] columns, int source, MatrixView<Complex>[] matrices)
    {
        Complex[] rowWeights = BlockSystem.ByRow([block.RowWeights(target)]), columnWeights = block.ColumnWeights(source);
        double[] real = new double[rowWeights.Length], imaginary = new double[rowWeights.Length];
        for (int sector = 0; sector < rows.Length; sector++)
        {
            ReadOnlySpan<int> rowHarmonics = rows[sector].Harmonics(target), columnHarmonics = columns[sector].Harmonics(source);
            var part = matrices[sector].Slice(rows[sector].Offsets[target], columns[sector].Offsets[source], rowHarmonics.Length, columnHarmonics.Length);
            for (int column = 0; column < part.Columns; column++)
            {
                block.Real.Read(rowHarmonics, columnHarmonics[column], real);
                block.Imaginary?.Read(rowHarmonics, columnHarmonics[column], imaginary);
                var columnWeight = columnWeights[SphericalHarmonics.Degree(columnHarmonics[column])];
                var values = part.Column(column);
                for (int row = 0; row < values.Length; row++)
                {
                    var value = rowWeights[rowHarmonics[row]] * new Complex(real[row], imaginary[row]) * columnWeight;
                    values[row] = Math.Abs(value.Real) + Math.Abs(value.Imaginary) < Negligible ? default : value;
                }
            }
        }
    }

    /// <summary>Identity blocks on the diagonal, and below it the block that each pair's shift and orders give.</summary>
    private MatrixView<Complex>[] LowerTriangles(Func<Shift, int, int, Workers, Block> translate)
    {
        var (sectors, centres) = (system.Sectors, system.Basis.Centres);
        var matrices = Array.ConvertAll(sectors, sector => MatrixView<Complex>.Uninitialized(sector.Size, sector.Size));
        workers.Each(centres.Length, sphere =>
        {
            foreach (var (sector, matrix) in sectors.Zip(matrices))
            {
                var diagonal = matrix.Slice(sector.Offsets[sphere], sector.Offsets[sphere], sector.Count(sphere), sector.Count(sphere));
                diagonal.Clear();
                diagonal.AddToDiagonal(1);
            }
        });

        var groups = (from target in Enumerable.Range(0, centres.Length)
                      from source in Enumerable.Range(0, target)
                      group (target, source) by (Shift: system.Frame.ShiftBy(centres[target] - centres[source]), From: Orders[source], To: Orders[target]))
            .OrderByDescending(pairs => pairs.Count()).ToArray();
        workers.Each(groups.Length, index =>
        {
            var block = translate(groups[index].Key.Shift, groups[index].Key.From, groups[index].Key.To, workers.Serial);
            foreach (var (target, source) in groups[index])
            {
                workers.Cancellation.ThrowIfCancellationRequested();
                Place(block, sectors, target, sectors, source, matrices);
            }
        });
        return matrices;
    }

    /// <summary>A translation, with the factors by degree that a target sphere gives its rows and a source its columns.</summary>
    private sealed record Block(
        ITranslationEntries Real, ITranslationEntries? Imaginary, Func<int, Complex[]> RowWeights, Func<int, Complex[]> ColumnWeights);
}
