using System.Runtime.CompilerServices;
using MsHoa.Dense;

namespace MsHoa.Audio.Singles;

/// <summary>Asks for spans of memory before they are needed.</summary>
internal static class Fetch
{
    /// <summary>Fetches as much as a span holds, from so many elements past its start. An element is at most a cache line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Shifted<T>(ReadOnlySpan<T> values, int elements)
    {
        foreach (ref readonly var value in values)
        {
            Prefetch.Ahead(in value, (nint)elements * Unsafe.SizeOf<T>());
        }
    }

    /// <summary>Fetches a whole span, many lines at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void All<T>(ReadOnlySpan<T> values)
    {
        const int LineBytes = 64;
        for (nint bytes = 0, end = (nint)values.Length * Unsafe.SizeOf<T>(); bytes < end; bytes += LineBytes)
        {
            Prefetch.Ahead(in values[0], bytes);
        }
    }
}
