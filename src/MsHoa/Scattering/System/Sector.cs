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

    /// <summary>Each part has those of the harmonics that are within its order in <paramref name="kept"/>.</summary>
    private Sector(int[] harmonics, int[] orders, int[] kept)
    {
        this.harmonics = harmonics;
        Degrees = Array.ConvertAll(harmonics, SphericalHarmonics.Degree);
        Offsets = Stacking.Offsets(kept.Select(order => Degrees.Count(degree => degree <= order)));
        int[] stacked = Stacking.Offsets(orders.Select(SphericalHarmonics.Count));
        Rows = new int[Offsets[^1]];
        for (int part = 0; part < orders.Length; part++)
        {
            for (int row = 0; row < Count(part); row++)
            {
                Rows[Offsets[part] + row] = stacked[part] + harmonics[row];
            }
        }
    }

    /// <summary>The degree of each row of a part.</summary>
    public int[] Degrees { get; }

    /// <summary>Where each part starts within the sector.</summary>
    public int[] Offsets { get; }

    /// <summary>Where each row of the sector is in the stacked vector.</summary>
    public int[] Rows { get; }

    public int Size => Rows.Length;

    /// <summary>The sectors of a symmetry, largest first. On a line they run to |m| = <paramref name="highestM"/>.</summary>
    public static Sector[] Split(Symmetry symmetry, int[] orders, int highestM)
    {
        var bySector = Enumerable.Range(0, SphericalHarmonics.Count(orders.Max())).ToLookup(index =>
        {
            int n = SphericalHarmonics.Degree(index);
            return IndexOf(symmetry, n, index - n * n - n);
        });
        return [.. Enumerable.Range(0, CountOf(symmetry, highestM)).Select(sector => new Sector([.. bySector[sector]], orders, orders))];
    }

    /// <summary>The sizes that <see cref="Split"/> would give, without making the sectors.</summary>
    public static double[] Sizes(Symmetry symmetry, int[] orders)
    {
        int top = orders.Max();
        double[] sizes = new double[CountOf(symmetry, top)];
        for (int n = 0; n <= top; n++)
        {
            int parts = orders.Count(order => order >= n);
            for (int m = -n; m <= n; m++)
            {
                sizes[IndexOf(symmetry, n, m)] += parts;
            }
        }

        return sizes;
    }

    /// <summary>All the harmonics of each part up to a lower order, which is −1 for none.</summary>
    public static Sector UpTo(int[] orders, int[] kept) =>
        new([.. Enumerable.Range(0, SphericalHarmonics.Count(orders.Max()))], orders, kept);

    public int Count(int part) => Offsets[part + 1] - Offsets[part];

    /// <summary>The harmonic indices that one part has in this sector.</summary>
    public ReadOnlySpan<int> Harmonics(int part) => harmonics.AsSpan(0, Count(part));

    public Complex[] Gather(Complex[] stacked) => Array.ConvertAll(Rows, row => stacked[row]);

    /// <summary>This sector's rows of a stacked matrix: a copy, unless they are all its rows.</summary>
    public MatrixView<T> Gather<T>(MatrixView<T> stacked)
        where T : unmanaged => Size == stacked.Rows ? stacked : stacked.RowsAt(Rows);

    public void Scatter(MatrixView<Complex> own, MatrixView<Complex> stacked)
    {
        if (own != stacked)
        {
            own.ScatterRows(Rows, stacked);
        }
    }

    private static int CountOf(Symmetry symmetry, int highestM) => symmetry switch
    {
        Symmetry.Line => 2 * highestM + 1,
        Symmetry.Plane => 2,
        _ => 1,
    };

    /// <summary>The sector of a harmonic. On a line they run m = 0, 1, −1, 2, −2, …</summary>
    private static int IndexOf(Symmetry symmetry, int n, int m) => symmetry switch
    {
        Symmetry.Line => m > 0 ? 2 * m - 1 : -2 * m,
        Symmetry.Plane => (n + m) % 2,
        _ => 0,
    };
}
