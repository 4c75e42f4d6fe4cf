using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>
/// Asks for memory before it is needed. It is a hint: any address will do, and nothing happens where there is no such thing.
/// </summary>
internal static unsafe class Prefetch
{
    /// <summary>Fetches the cache line that lies some bytes past a value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ahead<T>(in T value, nint bytes)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1((byte*)Unsafe.AsPointer(ref Unsafe.AsRef(in value)) + bytes);
        }
    }

    /// <summary>Fetches as much as a span holds, from so many elements past its start. An element is at most a cache line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Shifted<T>(ReadOnlySpan<T> values, int elements)
    {
        foreach (ref readonly var value in values)
        {
            Ahead(in value, (nint)elements * Unsafe.SizeOf<T>());
        }
    }

    /// <summary>Fetches a whole span, many lines at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void All<T>(ReadOnlySpan<T> values)
    {
        const int LineBytes = 64;
        for (nint bytes = 0, end = (nint)values.Length * Unsafe.SizeOf<T>(); bytes < end; bytes += LineBytes)
        {
            Ahead(in values[0], bytes);
        }
    }
}
