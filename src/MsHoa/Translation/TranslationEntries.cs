using System.Runtime.CompilerServices;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Translation;

/// <summary>The entries of a real-basis translation matrix, by harmonic index.</summary>
internal interface ITranslationEntries
{
    /// <summary>Reads some rows of one column.</summary>
    void Read(ReadOnlySpan<int> rows, int column, Span<double> values);
}

/// <summary>Entries of a matrix that has been formed.</summary>
internal sealed class MatrixEntries(MatrixView<double> matrix) : ITranslationEntries
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ReadOnlySpan<int> rows, int column, Span<double> values)
    {
        var source = matrix.Column(column);
        for (int index = 0; index < rows.Length; index++)
        {
            values[index] = source[rows[index]];
        }
    }
}

/// <summary>Entries of a translation up or down the z-axis, for which no matrix is needed.</summary>
internal sealed class AxialEntries(CoaxialTable table, bool downwards) : ITranslationEntries
{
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
