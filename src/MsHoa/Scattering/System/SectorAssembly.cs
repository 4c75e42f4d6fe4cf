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
    public MatrixView<Complex>[] SymmetricSystem(Complex[][] tau) => LowerTriangles((shift, pairs, matrices) =>
    {
        var (fromOrder, toOrder, kd) = (Orders[pairs[0].Source], Orders[pairs[0].Target], K * shift.Length);
        double scale = SphericalBessel.ScaleFor(kd, fromOrder + toOrder);
        Complex[] Weights(int sphere) => SphereResponse.TimesPowers(tau[sphere], system.Spheres[sphere].Scale / scale);
        using var real = shift.Entries(CoaxialTable.Regular(kd, fromOrder, toOrder, scale), workers.Serial);
        using var imaginary = shift.Entries(CoaxialTable.Irregular(kd, fromOrder, toOrder, scale), workers.Serial);
        var blocks = Array.ConvertAll(pairs, pair =>
            new Block(pair.Target, pair.Source, Weights(pair.Target), [.. Weights(pair.Source).Select(Complex.Negate)]));
        Place(real, imaginary, blocks, system.Sectors, system.Sectors, matrices);
    });

    /// <summary>K, whose block (s, t) is R|R from t to s: the covariance of A′ in a diffuse field.</summary>
    public MatrixView<Complex>[] DiffuseCovariance()
    {
        var covariance = LowerTriangles((shift, pairs, matrices) =>
        {
            var (fromOrder, toOrder) = (Orders[pairs[0].Source], Orders[pairs[0].Target]);
            using var entries = shift.Entries(shift.Regular(K, fromOrder, toOrder), workers.Serial);
            var blocks = Array.ConvertAll(pairs, pair => new Block(pair.Target, pair.Source, Ones(toOrder), Ones(fromOrder)));
            Place(entries, null, blocks, system.Sectors, system.Sectors, matrices);
        });
        workers.Each(covariance.Length, sector => covariance[sector].MirrorLower());
        return covariance;
    }

    /// <summary>g (R|R), from an expansion about the frame's point <paramref name="origin"/> to every sphere.</summary>
    public MatrixView<Complex>[] Excitation(Sector[] rows, Sector[] columns, Vector3D origin, int incidentOrder)
    {
        MatrixView<Complex>[] matrices = [.. rows.Zip(columns, (row, column) => MatrixView<Complex>.Uninitialized(row.Size, column.Size))];
        workers.Each(Orders.Length, sphere =>
        {
            var shift = system.Frame.ShiftFrom(origin, sphere);
            using var entries = shift.Entries(shift.Regular(K, incidentOrder, Orders[sphere]), workers.Serial);
            Place(entries, null, [new(sphere, 0, system.Spheres[sphere].Gain, Ones(incidentOrder))], rows, columns, matrices);
        });
        return matrices;
    }

    private static Complex[] Ones(int order) => [.. Enumerable.Repeat(Complex.One, order + 1)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Weigh(
        ReadOnlySpan<Complex> weights,
        ReadOnlySpan<int> degrees,
        ReadOnlySpan<double> real,
        ReadOnlySpan<double> imaginary,
        Span<Complex> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            var value = weights[degrees[row]] * new Complex(real[row], imaginary[row]);
            values[row] = Math.Abs(value.Real) + Math.Abs(value.Imaginary) < Negligible ? default : value;
        }
    }

    /// <summary>Writes one translation into each of some blocks, which have the same orders.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(
        ITranslationEntries real,
        ITranslationEntries? imaginary,
        Block[] blocks,
        Sector[] rows,
        Sector[] columns,
        MatrixView<Complex>[] matrices)
    {
        var (target, source, rowWeights, columnWeights) = blocks[0];
        double[] reals = new double[rowWeights.Length * rowWeights.Length], imaginaries = new double[reals.Length];
        var weights = Array.ConvertAll(blocks, _ => new Complex[rowWeights.Length]);
        int[] next = new int[rows.Length];
        for (int n = 0; n < columnWeights.Length; n++)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            for (int block = 0; block < blocks.Length; block++)
            {
                blocks[block].RowWeights.CopyTo(weights[block], 0);
                Vectors.Scale(blocks[block].ColumnWeights[n], weights[block]);
            }

            for (int sector = 0; sector < rows.Length; sector++)
            {
                ReadOnlySpan<int> rowHarmonics = rows[sector].Harmonics(target), columnHarmonics = columns[sector].Harmonics(source);
                for (ref int column = ref next[sector];
                    column < columnHarmonics.Length && columnHarmonics[column] < (n + 1) * (n + 1); column++)
                {
                    real.Read(rowHarmonics, columnHarmonics[column], reals);
                    imaginary?.Read(rowHarmonics, columnHarmonics[column], imaginaries);
                    for (int block = 0; block < blocks.Length; block++)
                    {
                        var values = matrices[sector].Column(columns[sector].Offsets[blocks[block].Source] + column);
                        Weigh(
                            weights[block],
                            rows[sector].Degrees,
                            reals,
                            imaginaries,
                            values[rows[sector].Offsets.Part(blocks[block].Target)]);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Identity blocks on the diagonal. Those below it are filled in groups of pairs that have the same shift and orders.
    /// </summary>
    private MatrixView<Complex>[] LowerTriangles(Action<Shift, (int Target, int Source)[], MatrixView<Complex>[]> fill)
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
                      group (target, source) by (
                          Shift: system.Frame.ShiftBy(centres[target] - centres[source]), Orders[source], Orders[target]))
            .OrderByDescending(pairs => pairs.Count()).ToArray();
        workers.Each(groups.Length, index => fill(groups[index].Key.Shift, [.. groups[index]], matrices));
        return matrices;
    }

    /// <summary>Where a translation goes, and the factors by degree for its rows and its columns.</summary>
    private sealed record Block(int Target, int Source, Complex[] RowWeights, Complex[] ColumnWeights);
}
