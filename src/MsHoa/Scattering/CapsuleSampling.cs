using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Scattering;

/// <summary>Y: the real, block diagonal matrix from surface pressure coefficients to capsule pressures.</summary>
internal sealed class CapsuleSampling(RigFrame frame, WaveBasis basis)
{
    private readonly int[] capsules = Stacking.Offsets(frame.Rig.Arrays.Select(array => array.CapsuleCount));

    /// <summary>The entries of all its blocks.</summary>
    public double Entries => Enumerable.Range(0, Spheres).Sum(sphere => (double)CapsulesOf(sphere) * HarmonicsOf(sphere));

    private int Spheres => capsules.Length - 1;

    /// <summary>Y · surface.</summary>
    public MatrixView<Complex> Apply(MatrixView<Complex> surface, Workers workers)
    {
        var pressures = MatrixView<Complex>.Uninitialized(capsules[^1], surface.Columns);
        workers.For(4 * Entries * (surface.Columns + 100)).Each(Spheres, (sphere, inner) =>
            Product.Multiply(Block(sphere), SurfaceRows(surface, sphere), CapsuleRows(pressures, sphere), inner));
        return pressures;
    }

    /// <summary>Yᵀ · pressures.</summary>
    public MatrixView<Complex> ApplyTransposed(MatrixView<Complex> pressures, Workers workers)
    {
        var surface = MatrixView<Complex>.Uninitialized(basis.Count, pressures.Columns);
        workers.For(4 * Entries * (pressures.Columns + 100)).Each(Spheres, (sphere, inner) =>
            Product.Multiply(Block(sphere).Transposed, CapsuleRows(pressures, sphere), SurfaceRows(surface, sphere), inner));
        return surface;
    }

    /// <summary>Yᵀ itself, zeros and all.</summary>
    public MatrixView<Complex> Transposed()
    {
        var matrix = new MatrixView<Complex>(basis.Count, capsules[^1]);
        for (int sphere = 0; sphere < Spheres; sphere++)
        {
            Block(sphere).Transposed.ToComplex().CopyTo(SurfaceRows(matrix, sphere).ColumnRange(capsules[sphere], CapsulesOf(sphere)));
        }

        return matrix;
    }

    /// <summary>The lower triangle of Y M Yᵀ, for a Hermitian M that is given by the lower triangle of each of its sectors.</summary>
    public MatrixView<Complex> Sandwich(Sector[] sectors, MatrixView<Complex>[] middles, Workers workers)
    {
        int[] arrays = [.. Enumerable.Range(0, Spheres).Where(sphere => CapsulesOf(sphere) > 0)];
        var sorted = new MatrixView<double>[Spheres];
        foreach (var alike in arrays.GroupBy(Block))
        {
            var shared = SortedBySector(alike.First(), sectors);
            alike.ToList().ForEach(sphere => sorted[sphere] = shared);
        }

        workers.Each(sectors.Length * arrays.Length, job =>
        {
            var (sector, sphere) = (job / arrays.Length, arrays[job % arrays.Length]);
            Part(middles[sector], sectors[sector], sphere, sphere).MirrorLower();
        });

        var gram = MatrixView<Complex>.Uninitialized(capsules[^1], capsules[^1]);
        (int Row, int Column)[] blocks = [.. from column in arrays from row in arrays where row >= column select (row, column)];
        workers.Each(blocks.Length, (block, inner) =>
        {
            var (row, column) = blocks[block];
            using var scratch = new Scratch<Complex>(CapsulesOf(row), HarmonicsOf(column));
            var (half, target) = (scratch.Matrix, CapsuleRows(gram, row).ColumnRange(capsules[column], CapsulesOf(column)));
            for (int sector = 0, from = 0, to = 0; sector < sectors.Length; sector++)
            {
                var middle = Part(middles[sector], sectors[sector], row, column);
                Product.Multiply(sorted[row].ColumnRange(from, middle.Rows), middle, half.ColumnRange(to, middle.Columns), inner);
                (from, to) = (from + middle.Rows, to + middle.Columns);
            }

            if (row == column)
            {
                Product.MultiplyLower(half, sorted[column].Transposed, target, inner);
            }
            else
            {
                Product.Multiply(half, sorted[column].Transposed, target, inner);
            }
        });
        return gram;
    }

    private static MatrixView<Complex> Part(MatrixView<Complex> matrix, Sector sector, int row, int column) =>
        matrix.Slice(sector.Offsets[row], sector.Offsets[column], sector.Count(row), sector.Count(column));

    private MatrixView<double> SortedBySector(int sphere, Sector[] sectors)
    {
        var (block, next) = (Block(sphere), 0);
        var sorted = MatrixView<double>.Uninitialized(block.Rows, block.Columns);
        foreach (var sector in sectors)
        {
            foreach (int harmonic in sector.Harmonics(sphere))
            {
                block.Column(harmonic).CopyTo(sorted.Column(next++));
            }
        }

        return sorted;
    }

    private MatrixView<double> Block(int sphere) => frame.Harmonics(sphere, basis.Orders[sphere]);

    private int CapsulesOf(int sphere) => capsules[sphere + 1] - capsules[sphere];

    private int HarmonicsOf(int sphere) => basis.Offsets[sphere + 1] - basis.Offsets[sphere];

    private MatrixView<Complex> CapsuleRows(MatrixView<Complex> matrix, int sphere) =>
        matrix.RowRange(capsules[sphere], CapsulesOf(sphere));

    private MatrixView<Complex> SurfaceRows(MatrixView<Complex> matrix, int sphere) =>
        matrix.RowRange(basis.Offsets[sphere], HarmonicsOf(sphere));
}
