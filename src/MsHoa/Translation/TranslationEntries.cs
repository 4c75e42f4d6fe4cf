using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>The entries of a real-basis translation matrix, by harmonic index.</summary>
internal interface ITranslationEntries : IDisposable
{
    /// <summary>Reads some rows of one column. It is fastest to finish one degree of columns before the next.</summary>
    void Read(ReadOnlySpan<int> rows, int column, Span<double> values);
}

/// <summary>Entries of a translation in any direction, formed one degree of columns at a time so that they stay in cache.</summary>
internal sealed class TurnedEntries(Shift shift, CoaxialTable table, Workers workers) : ITranslationEntries
{
    private readonly Scratch<double> columns = new(SphericalHarmonics.Count(table.ToOrder), 2 * table.FromOrder + 1);
    private int degree = -1;

    public void Dispose() => columns.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<int> rows, int column, Span<double> values)
    {
        if (SphericalHarmonics.Degree(column) != degree)
        {
            degree = SphericalHarmonics.Degree(column);
            shift.FillDegree(table, degree, columns.Matrix.ColumnRange(0, 2 * degree + 1), workers);
        }

        var source = columns.Matrix.Column(column - degree * degree);
        for (int index = 0; index < rows.Length; index++)
        {
            values[index] = source[rows[index]];
        }
    }
}

/// <summary>Entries of a translation up or down the z-axis, for which no matrix is needed.</summary>
internal sealed class AxialEntries(CoaxialTable table, bool downwards) : ITranslationEntries
{
    public void Dispose()
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<int> rows, int column, Span<double> values)
    {
        int n = SphericalHarmonics.Degree(column), m = column - n * n - n;
        for (int index = 0; index < rows.Length; index++)
        {
            int l = SphericalHarmonics.Degree(rows[index]);
            values[index] = rows[index] - l * l - l != m ? 0 : table[Math.Abs(m), l, n] * (downwards && (l + n) % 2 == 1 ? -1 : 1);
        }
    }
}
