using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>
/// Harmonics that translations within a <see cref="RigFrame"/> mix only with each other, on each part of a stacked vector: those of one m
/// on a line, those of one parity of n + m in a plane, and all of them otherwise.
/// </summary>
internal sealed class Sector
{
    private readonly int[] harmonics;

    private Sector(int[] harmonics, int[] orders)
    {
        (this.harmonics, Degrees) = (harmonics, Array.ConvertAll(harmonics, SphericalHarmonics.Degree));
        Offsets = Stacking.Offsets(orders.Select(order => harmonics.Count(index => index < (order + 1) * (order + 1))));
        int[] stacked = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
        Rows =
            [.. Enumerable.Range(0, orders.Length).SelectMany(part => harmonics.Take(Count(part)).Select(index => stacked[part] + index))];
    }

    /// <summary>The degree of each row of a part.</summary>
    public int[] Degrees { get; }

    /// <summary>Where each part starts within the sector.</summary>
    public int[] Offsets { get; }

    /// <summary>Where each row of the sector is in the stacked vector.</summary>
    public int[] Rows { get; }

    public int Size => Rows.Length;

    /// <summary>The sectors of a symmetry, largest first. On a line they run to |m| = <paramref name="highestM"/>.</summary>
    public static Sector[] Split(Solver symmetry, int[] orders, int highestM)
    {
        var indices = Enumerable.Range(0, SphericalHarmonics.Count(orders.Max()));
        var bySector = indices.ToLookup(index =>
        {
            int n = SphericalHarmonics.Degree(index), m = index - n * n - n;
            return symmetry switch
            {
                Solver.Line => 2 * Math.Abs(m) - (m > 0 ? 1 : 0),
                Solver.Plane => (n + m) % 2,
                _ => 0,
            };
        });
        int count = symmetry == Solver.Line ? 2 * highestM + 1 : symmetry == Solver.Plane ? 2 : 1;
        return [.. Enumerable.Range(0, count).Select(sector => new Sector([.. bySector[sector]], orders))];
    }

    public int Count(int part) => Offsets[part + 1] - Offsets[part];

    /// <summary>The harmonic indices that one part has in this sector.</summary>
    public ReadOnlySpan<int> Harmonics(int part) => harmonics.AsSpan(0, Count(part));

    public Complex[] Gather(Complex[] stacked) => Array.ConvertAll(Rows, row => stacked[row]);

    /// <summary>This sector's rows of a stacked matrix: a copy, unless they are all its rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatrixView<Complex> Gather(MatrixView<Complex> stacked)
    {
        if (Size == stacked.Rows)
        {
            return stacked;
        }

        var own = MatrixView<Complex>.Uninitialized(Size, stacked.Columns);
        for (int column = 0; column < own.Columns; column++)
        {
            Span<Complex> source = stacked.Column(column), target = own.Column(column);
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = source[Rows[row]];
            }
        }

        return own;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(MatrixView<Complex> own, MatrixView<Complex> stacked)
    {
        for (int column = 0; column < own.Columns && own != stacked; column++)
        {
            Span<Complex> source = own.Column(column), target = stacked.Column(column);
            for (int row = 0; row < source.Length; row++)
            {
                target[Rows[row]] = source[row];
            }
        }
    }
}
