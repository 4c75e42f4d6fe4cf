using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>
/// Y r: from the unknowns u to the capsule signals. Y is real and block diagonal, and holds the harmonics at each sphere's capsules.
/// r is each sphere's <see cref="SphereResponse.Readout"/>.
/// </summary>
internal sealed class CapsuleSampling(RigFrame frame, WaveBasis basis, SphereResponse[] spheres)
{
    /// <summary>Finding the blocks takes about as long as this many columns of their product, which decides how it is threaded.</summary>
    private const int SetUpColumns = 100;

    private readonly int[] capsules = Stacking.Offsets(frame.Rig.Arrays.Select(array => array.CapsuleCount));

    /// <summary>r for each row; null where it is one for every capsule.</summary>
    private readonly Lazy<Complex[]?> readout = new(() =>
        frame.Rig.Arrays.All(array => array.Surface == Surface.Rigid || array.CapsuleCount == 0)
            ? null
            : BlockSystem.ByRow(spheres.Select(sphere => sphere.Readout)));

    /// <summary>The entries of all its blocks.</summary>
    public double Entries => Enumerable.Range(0, Spheres).Sum(sphere => (double)CapsulesOf(sphere) * HarmonicsOf(sphere));

    private int Spheres => capsules.Length - 1;

    /// <summary>Y r · surface.</summary>
    public MatrixView<Complex> Apply(MatrixView<Complex> surface, Workers workers)
    {
        var heard = readout.Value is null ? surface : TimesReadout(surface.Copy(), workers);
        var pressures = MatrixView<Complex>.Uninitialized(capsules[^1], surface.Columns);
        For(surface.Columns, workers).Each(Spheres, (sphere, inner) =>
            Product.Multiply(Block(sphere), SurfaceRows(heard, sphere), CapsuleRows(pressures, sphere), inner));
        return pressures;
    }

    /// <summary>(Y r)ᵀ · pressures.</summary>
    public MatrixView<Complex> ApplyTransposed(MatrixView<Complex> pressures, Workers workers)
    {
        var surface = MatrixView<Complex>.Uninitialized(basis.Count, pressures.Columns);
        For(pressures.Columns, workers).Each(Spheres, (sphere, inner) =>
            Product.Multiply(Block(sphere).Transposed, CapsuleRows(pressures, sphere), SurfaceRows(surface, sphere), inner));
        return TimesReadout(surface, workers);
    }

    /// <summary>(Y r)ᵀ itself, zeros and all.</summary>
    public MatrixView<Complex> Transposed(Workers workers)
    {
        var matrix = MatrixView<Complex>.Uninitialized(basis.Count, capsules[^1]);
        matrix.FillBlockDiagonal(Enumerable.Range(0, Spheres).Select(sphere => Block(sphere).Transposed.ToComplex()));
        return TimesReadout(matrix, workers);
    }

    /// <summary>
    /// The lower triangle of (Y r) M (Y r)ᴴ, for a Hermitian M that is given by the lower triangle of each of its sectors. Those are
    /// used up. A real M is only for capsules on rigid spheres.
    /// </summary>
    public MatrixView<T> Sandwich<T>(Sector[] sectors, MatrixView<T>[] middles, Workers workers)
        where T : unmanaged
    {
        int[] arrays = [.. Enumerable.Range(0, Spheres).Where(sphere => CapsulesOf(sphere) > 0)];
        var sorted = new MatrixView<double>[Spheres];
        foreach (var alike in arrays.GroupBy(sphere => Block(sphere)))
        {
            var shared = SortedBySector(alike.First(), sectors);
            alike.ToList().ForEach(sphere => sorted[sphere] = shared);
        }

        if (readout.Value is { } byRow)
        {
            var complex = (MatrixView<Complex>[])(object)middles;
            workers.Each(sectors.Length, sector => WeighLowerTriangle(complex[sector], sectors[sector].Gather(byRow)));
        }

        workers.Each(sectors.Length * arrays.Length, job =>
        {
            var (sector, sphere) = (job / arrays.Length, arrays[job % arrays.Length]);
            Part(middles[sector], sectors[sector], sphere, sphere).MirrorLower();
        });

        var gram = MatrixView<T>.Uninitialized(capsules[^1], capsules[^1]);
        (int Row, int Column)[] blocks = [.. from column in arrays from row in arrays where row >= column select (row, column)];
        workers.Each(blocks.Length, (block, inner) =>
        {
            var (row, column) = blocks[block];
            using var half = new Scratch<T>(CapsulesOf(row), HarmonicsOf(column));
            for (int sector = 0, from = 0, to = 0; sector < sectors.Length; sector++)
            {
                var middle = Part(middles[sector], sectors[sector], row, column);
                Product.Multiply(sorted[row].ColumnRange(from, middle.Rows), middle, half.Matrix.ColumnRange(to, middle.Columns), inner);
                (from, to) = (from + middle.Rows, to + middle.Columns);
            }

            var target = Between(gram, row, column);
            if (row == column)
            {
                Product.MultiplyLower(half.Matrix, sorted[column].Transposed, target, inner);
            }
            else
            {
                Product.Multiply(half.Matrix, sorted[column].Transposed, target, inner);
            }
        });
        return gram;
    }

    /// <summary>
    /// The lower triangle of Y |g|² Yᵀ: the covariance of rigid spheres that hear nothing of each other, each in a field of its own.
    /// </summary>
    public MatrixView<double> CovarianceAlone(Workers workers)
    {
        var lower = new MatrixView<double>(capsules[^1], capsules[^1]);
        workers.Each(Spheres, (sphere, inner) =>
        {
            var (heard, gain) = (Block(sphere).Copy(), spheres[sphere].Gain);
            for (int n = 0; n < gain.Length; n++)
            {
                Vectors.Scale(gain[n].Magnitude, heard.ColumnRange(n * n, 2 * n + 1).AsSpan());
            }

            Product.MultiplyLower(heard, heard.Transposed, Between(lower, sphere, sphere), inner);
        });
        return lower;
    }

    /// <summary>The rows of one sphere in a matrix that has a row for each capsule.</summary>
    public MatrixView<Complex> CapsuleRows(MatrixView<Complex> matrix, int sphere) => matrix.RowRange(capsules[sphere], CapsulesOf(sphere));

    /// <summary>One sphere's Y.</summary>
    public MatrixView<double> Block(int sphere) => frame.Harmonics(sphere, basis.Orders[sphere]);

    /// <summary>The columns of one sphere's Y that are in a sector.</summary>
    public MatrixView<double> Block(int sphere, Sector sector) =>
        sector.Count(sphere) == HarmonicsOf(sphere) ? Block(sphere) : SortedBySector(sphere, [sector]);

    /// <summary>Turns M into diag(weights) M diag(weights)ᴴ.</summary>
    private static void WeighLowerTriangle(MatrixView<Complex> matrix, Complex[] weights)
    {
        for (int column = 0; column < matrix.Columns; column++)
        {
            for (int row = column; row < matrix.Rows; row++)
            {
                matrix[row, column] *= weights[row] * Complex.Conjugate(weights[column]);
            }
        }
    }

    private static MatrixView<T> Part<T>(MatrixView<T> matrix, Sector sector, int row, int column)
        where T : unmanaged =>
        matrix.Slice(sector.Offsets[row], sector.Offsets[column], sector.Count(row), sector.Count(column));

    private Workers For(int columns, Workers workers) => workers.For(Costs.MultiplyAdd / 2 * Entries * (columns + SetUpColumns));

    private MatrixView<Complex> TimesReadout(MatrixView<Complex> surface, Workers workers)
    {
        if (readout.Value is { } byRow)
        {
            surface.ScaleRows(byRow, workers);
        }

        return surface;
    }

    private MatrixView<double> SortedBySector(int sphere, Sector[] sectors)
    {
        var (block, next) = (Block(sphere), 0);
        var sorted = MatrixView<double>.Uninitialized(block.Rows, sectors.Sum(sector => sector.Count(sphere)));
        foreach (var sector in sectors)
        {
            foreach (int harmonic in sector.Harmonics(sphere))
            {
                block.Column(harmonic).CopyTo(sorted.Column(next++));
            }
        }

        return sorted;
    }

    private int CapsulesOf(int sphere) => capsules[sphere + 1] - capsules[sphere];

    private int HarmonicsOf(int sphere) => basis.Offsets[sphere + 1] - basis.Offsets[sphere];

    /// <summary>The block of a matrix of the capsules that has the rows of one sphere and the columns of another.</summary>
    private MatrixView<T> Between<T>(MatrixView<T> matrix, int row, int column)
        where T : unmanaged =>
        matrix.Slice(capsules[row], capsules[column], CapsulesOf(row), CapsulesOf(column));

    private MatrixView<Complex> SurfaceRows(MatrixView<Complex> matrix, int sphere) =>
        matrix.RowRange(basis.Offsets[sphere], HarmonicsOf(sphere));
}
