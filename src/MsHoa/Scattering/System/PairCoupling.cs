using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// The weighted S|R between two spheres as U Vᵀ, with as few columns as a tolerance allows. With the pair on the z-axis it splits by m.
/// Only small |m| matter, and each of those blocks has low rank: each sphere sees the other in a narrow cone.
/// </summary>
internal sealed class PairCoupling
{
    private readonly Shift shift;
    private readonly List<Term> terms = [];

    /// <summary>
    /// For weights by degree, scaled as in <see cref="SphereResponse"/>. No entry is left off by more than the tolerance.
    /// </summary>
    public PairCoupling(BlockSystem system, int target, int source, Complex[][] weights, double tolerance)
    {
        (Target, Source, shift) = (target, source, system.Frame.ShiftBy(system.Basis.Centres[target] - system.Basis.Centres[source]));
        var (fromOrder, toOrder, kd) =
            (system.Basis.Orders[source], system.Basis.Orders[target], system.Basis.Wavenumber.Value * shift.Length);
        double scale = SphericalBessel.ScaleFor(kd, fromOrder + toOrder);
        Complex[] Weights(int sphere) => SphereResponse.TimesPowers(weights[sphere], system.Spheres[sphere].Scale / scale);
        var (rows, columns) = (Weights(target), Weights(source));
        var (real, imaginary) =
            (CoaxialTable.Regular(kd, fromOrder, toOrder, scale), CoaxialTable.Irregular(kd, fromOrder, toOrder, scale));
        for (int m = 0; m <= real.SharedOrder; m++)
        {
            var block = MatrixView<Complex>.Uninitialized(toOrder + 1 - m, fromOrder + 1 - m);
            for (int index = 0; index < block.Data.Length; index++)
            {
                var (l, n) = (m + index % block.Rows, m + index / block.Rows);
                block.Data[index] = rows[l] * new Complex(real[m, l, n], imaginary[m, l, n]) * columns[n];
            }

            Compress(block, m, tolerance);
        }
    }

    public int Target { get; }

    public int Source { get; }

    /// <summary>The columns of U, and of V.</summary>
    public int Rank => terms.Count;

    /// <summary>Fills in U if the sphere is the target, and V if it is the source, turned back from the pair's axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(int sphere, MatrixView<Complex> factor)
    {
        foreach (var (index, (m, ofTarget, ofSource)) in terms.Index())
        {
            var (byDegree, lowest) = (sphere == Target ? ofTarget : ofSource, Math.Abs(m));
            var column = factor.Column(index);
            column[..(m * m)].Clear();
            for (int n = lowest; n < lowest + byDegree.Length; n++)
            {
                var turned = shift.FromAxis(n).Column(n + m);
                for (int row = 0; row < turned.Length; row++)
                {
                    column[n * n + row] = turned[row] * byDegree[n - lowest];
                }
            }
        }
    }

    /// <summary>Gaussian elimination with full pivoting, until all that is left is small. The blocks of m and −m are the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compress(MatrixView<Complex> block, int m, double tolerance)
    {
        for (int step = 0; step < Math.Min(block.Rows, block.Columns); step++)
        {
            int largest = 0;
            for (int index = 1; index < block.Data.Length; index++)
            {
                largest = block.Data[index].SquaredMagnitude() > block.Data[largest].SquaredMagnitude() ? index : largest;
            }

            if (block.Data[largest].Magnitude <= tolerance)
            {
                return;
            }

            var (pivotRow, pivotColumn, root) = (largest % block.Rows, largest / block.Rows, 1 / Complex.Sqrt(block.Data[largest]));
            Complex[] left = [.. block.Column(pivotColumn)], right = new Complex[block.Columns];
            Vectors.Scale(root, left);
            for (int column = 0; column < right.Length; column++)
            {
                right[column] = root * block[pivotRow, column];
                Vectors.AddScaled(-right[column], left, block.Column(column));
            }

            terms.AddRange(m == 0 ? [new(0, left, right)] : [new(m, left, right), new(-m, left, right)]);
        }
    }

    /// <summary>One column of U and of V on the pair's axis, by degree from |m| up.</summary>
    private sealed record Term(int M, Complex[] OfTarget, Complex[] OfSource);
}
