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
}
