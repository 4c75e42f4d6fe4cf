using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>Scratch memory that starts on a cache line, so that no register load straddles two. It grows as needed.</summary>
internal sealed unsafe class AlignedBuffer
{
    private const int CacheLine = 64;

    private double[] storage = [];

    /// <summary>Room for <paramref name="doubles"/> values, valid until the next call and while this object lives.</summary>
    public double* Reserve(int doubles)
    {
        int padded = doubles + CacheLine / sizeof(double);
        if (storage.Length < padded)
        {
            storage = GC.AllocateUninitializedArray<double>(padded, pinned: true);
        }

        return (double*)(((nuint)Unsafe.AsPointer(ref storage[0]) + CacheLine - 1) & ~(nuint)(CacheLine - 1));
    }

    /// <summary>Room for <paramref name="count"/> registers or groups of registers, holding whatever was last written there.</summary>
    public Span<T> Take<T>(int count)
        where T : unmanaged =>
        MemoryMarshal.CreateSpan(ref *(T*)Reserve(checked(count * (sizeof(T) / sizeof(double)))), count);
}
