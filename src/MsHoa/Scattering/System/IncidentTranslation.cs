using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>R: the R|R from one incident expansion about a point of the frame to every sphere, in O(N³) a row and with no matrix.</summary>
internal sealed class IncidentTranslation(BlockSystem system, WaveBasis incident)
{
    private WaveBasis Basis => system.Basis;

    private double K => Basis.Wavenumber.Value;

    private int Order => incident.Orders[0];

    /// <summary>rows · R. A band of rows is summed over the spheres in the cache, and written once.</summary>
    public MatrixView<Complex> After(MatrixView<Complex> rows, Workers workers)
    {
        const int Band = 4 * Product.Grain;
        var (shifts, tables) = (new Shift[Basis.Orders.Length], new CoaxialTable[Basis.Orders.Length]);
        workers.Each(shifts.Length, sphere =>
        {
            shifts[sphere] = ToSphere(sphere);
            tables[sphere] = shifts[sphere].Regular(K, Order, Basis.Orders[sphere]);
        });

        var matrix = MatrixView<Complex>.Uninitialized(rows.Rows, incident.Count);
        workers.Each((rows.Rows + Band - 1) / Band, band =>
        {
            var own = rows.RowRange(band * Band, Math.Min(Band, rows.Rows - band * Band));
            using var sums = new Scratch<Complex>(own.Rows, incident.Count);
            sums.Matrix.Clear();
            foreach (var (sphere, shift) in shifts.Index())
            {
                shift.AddToRows(tables[sphere], ColumnsOf(sphere, own), sums.Matrix, workers.Serial);
            }

            sums.Matrix.CopyTo(matrix.RowRange(band * Band, own.Rows));
        });
        return matrix;
    }

    /// <summary>Rᵀ · columns.</summary>
    public MatrixView<Complex> ApplyTransposed(MatrixView<Complex> columns, Workers workers) =>
        After(columns.Transposed, workers).Transposed.Copy();

    /// <summary>R · columns.</summary>
    public MatrixView<Complex> Apply(MatrixView<Complex> columns, Workers workers)
    {
        var rows = new MatrixView<Complex>(columns.Columns, system.Size);
        workers.Each(Basis.Orders.Length, sphere =>
        {
            var back = FromSphere(sphere);
            back.AddToRows(back.Regular(K, Basis.Orders[sphere], Order), columns.Transposed, ColumnsOf(sphere, rows), workers.Serial);
        });
        return rows.Transposed.Copy();
    }

    /// <summary>
    /// A thin F for which F Fᵀ is K − R Rᵀ, as far as the spheres feel it. That is the part of a diffuse field that the incident order
    /// leaves out. It reaches only the outer caps of the outer spheres, so its rank is low.
    /// </summary>
    public MatrixView<double> RootOfTail(IncidentTail tail, Workers workers)
    {
        // Weighted by |g|, a row's square norm is the power that the tail gives to that harmonic of the surface pressure.
        double[] weights = [.. system.Gain.Select(gain => gain.Magnitude)];
        var weighted = MatrixView<double>.Uninitialized(tail.Columns, system.Size).Transposed;
        workers.Each(Basis.Orders.Length, sphere =>
        {
            var shift = ToSphere(sphere);
            var table = shift.Regular(K, tail.LastDegree, Basis.Orders[sphere]);
            var own = ColumnsOf(sphere, weighted.Transposed);
            for (int n = Order + 1; n <= tail.LastDegree; n++)
            {
                shift.FillDegree(table, n, own.RowRange(n * n - incident.Count, 2 * n + 1).Transposed, workers.Serial);
            }

            for (int harmonic = 0; harmonic < own.Columns; harmonic++)
            {
                Vectors.Scale(weights[Basis.Offsets[sphere] + harmonic], own.Column(harmonic));
            }
        });

        var directions = RowSpace.Basis(weighted, tail.NegligiblePower, workers);
        var root = MatrixView<double>.Uninitialized(directions.Columns, system.Size);
        Product.Multiply(directions.Transposed, weighted.Transposed, root, workers);
        for (int row = 0; row < weights.Length; row++)
        {
            Vectors.Scale(double.IsNormal(weights[row]) ? 1 / weights[row] : 0, root.Column(row));
        }

        return root.Transposed;
    }

    private Shift ToSphere(int sphere) => system.Frame.ShiftFrom(incident.Centres[0], sphere);

    /// <summary>The translation that leads back is the transpose.</summary>
    private Shift FromSphere(int sphere) => system.Frame.ShiftBy(-ToSphere(sphere).Offset);

    private MatrixView<T> ColumnsOf<T>(int sphere, MatrixView<T> rows)
        where T : unmanaged => rows.ColumnRange(Basis.Offsets[sphere], SphericalHarmonics.Count(Basis.Orders[sphere]));
}
