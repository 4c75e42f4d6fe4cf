using MsHoa.Dense;

namespace MsHoa.Translation;

/// <summary>
/// The matrix X that exchanges x and z in the real harmonics of one degree. It is symmetric, its own inverse and three quarters
/// empty, and it makes a rotation about x from one about z: Rx(θ) = X Rz(−θ) X. So this one table serves every rotation.
/// </summary>
internal sealed class AxisSwap
{
    private static readonly GrowingTable<AxisSwap> Degrees = new(degree => new(degree));

    private readonly int degree;
    private readonly double[] table;
    private LaneMatrix[]? laneBlocks;

    /// <summary>From Wigner's d(π/2), by the recurrence of Trapani and Navaza, which is stable on the side m ≥ μ.</summary>
    private AxisSwap(int n)
    {
        (degree, table) = (n, new double[(n + 1) * (n + 1)]);
        double edge = Math.ScaleB(1, -n);
        for (int mu = n; mu >= 0; mu--)
        {
            double above = 0, wigner = edge;
            for (int m = n; m >= mu; m--)
            {
                double weight = (m == 0 ? 1 : Math.Sqrt(2)) * (mu == 0 ? 1 : Math.Sqrt(2));
                table[m * (n + 1) + mu] = table[mu * (n + 1) + m] = ((n + mu) % 2 == 0 ? weight : -weight) * wigner;
                (above, wigner) =
                    (wigner, (2 * mu * wigner - Math.Sqrt((n - m) * (n + m + 1.0)) * above) / Math.Sqrt((n - m + 1.0) * (n + m)));
            }

            edge *= -Math.Sqrt((n + mu) / (n - mu + 1.0));
        }

        // Cosines stay cosines and sines stay sines, and n + m + μ is even for the first and odd for the second.
        Stride Cosines(int parity) => new(n + parity, 2, (n + 2 - parity) / 2);
        Stride Sines(int parity) => new(n - 2 + parity, -2, (n + parity) / 2);
        Blocks = [.. from parity in Enumerable.Range(0, 2)
                     from block in new[] { (Rows: Cosines(parity), Columns: Cosines((n + parity) % 2)),
                         (Rows: Sines(parity), Columns: Sines((n + parity + 1) % 2)) }
                     where block.Rows.Count > 0
                     select block];
    }

    /// <summary>The dense blocks that hold every entry that is not zero, as positions from 0 to 2n.</summary>
    public (Stride Rows, Stride Columns)[] Blocks { get; }

    /// <summary>The <see cref="Blocks"/>, laid out for SIMD.</summary>
    public LaneMatrix[] LaneBlocks => laneBlocks ??= [.. Blocks.Select(block => new LaneMatrix(block.Rows, block.Columns, Entry))];

    public static AxisSwap Of(int degree) => Degrees[degree];

    public void Apply(ReadOnlySpan<Complex> input, Span<Complex> output)
    {
        foreach (var (rows, columns) in Blocks)
        {
            for (int row = 0; row < rows.Count; row++)
            {
                var sum = Complex.Zero;
                for (int column = 0; column < columns.Count; column++)
                {
                    sum += Entry(rows[row], columns[column]) * input[columns[column]];
                }

                output[rows[row]] = sum;
            }
        }
    }

    public MatrixView<double> ToMatrix()
    {
        var matrix = new MatrixView<double>(2 * degree + 1, 2 * degree + 1);
        foreach (var (rows, columns) in Blocks)
        {
            for (int column = 0; column < columns.Count; column++)
            {
                for (int row = 0; row < rows.Count; row++)
                {
                    matrix[rows[row], columns[column]] = Entry(rows[row], columns[column]);
                }
            }
        }

        return matrix;
    }

    private double Entry(int row, int column) => table[Math.Abs(row - degree) * (degree + 1) + Math.Abs(column - degree)];
}
