using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Translation;

/// <summary>The recurrences of <see cref="CoaxialSteps"/> at the precision of the lanes, for one translation in each.</summary>
internal static class LaneCoaxial<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Turns the first column of m − 1 into that of m.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void NextSectoral(CoaxialSteps steps, int m, TLanes squaredScale, Span<ComplexLanes<TLanes>> sectoral)
    {
        var below = sectoral[m - 1];
        for (int l = m; l < sectoral.Length - m; l++)
        {
            var fromBelow = squaredScale * TLanes.Broadcast(steps.FromBelow[l].High) * below;
            below = sectoral[l];
            sectoral[l] = ComplexLanes<TLanes>.MultiplyAdd(TLanes.Broadcast(steps.FromAbove[l].High), sectoral[l + 1], fromBelow);
        }
    }

    /// <summary>
    /// Column n + 1 from columns n and n − 1; it may overwrite the latter. For n = m any finite values stand in for that.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void NextColumn(
        CoaxialSteps steps,
        int m,
        int n,
        TLanes squaredScale,
        ReadOnlySpan<ComplexLanes<TLanes>> previous,
        ReadOnlySpan<ComplexLanes<TLanes>> column,
        Span<ComplexLanes<TLanes>> next)
    {
        TLanes inverse = TLanes.Broadcast(steps.InverseAxial[n].High), scaledInverse = default(TLanes) - squaredScale * inverse;
        var lower = squaredScale * inverse * TLanes.Broadcast(n == m ? 0 : steps.Axial[n - 1].High);
        var target = next[(n + 1)..^(n + 1)];
        var level = previous.Slice(n + 1, target.Length);
        ReadOnlySpan<ComplexLanes<TLanes>> below = column.Slice(n, target.Length), above = column.Slice(n + 2, target.Length);
        var axial = steps.Axial.AsSpan(n + 1, target.Length);
        var step = TLanes.Broadcast(steps.Axial[n].High);
        for (int index = 0; index < target.Length; index++)
        {
            var sum = ComplexLanes<TLanes>.MultiplyAdd(scaledInverse * step, below[index], lower * level[index]);
            step = TLanes.Broadcast(axial[index].High);
            target[index] = ComplexLanes<TLanes>.MultiplyAdd(inverse * step, above[index], sum);
        }
    }
}
