using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>
/// Allocates the storage of matrices. First touching fresh memory page by page can take as long as the arithmetic on it, so on Linux
/// large arrays ask for huge pages.
/// </summary>
internal static unsafe class LargeArrays
{
    private const int HugePage = 1 << 21;
    private const int AdviseHugePages = 14;

    /// <summary>The C library's madvise; null where there is none.</summary>
    private static readonly delegate* unmanaged<nuint, nuint, int, int> Advise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged<nuint, nuint, int, int>)address
            : null;

    public static T[] Uninitialized<T>(int length)
        where T : unmanaged
    {
        var array = GC.AllocateUninitializedArray<T>(length);
        if (Advise != null && (long)length * sizeof(T) >= 2 * HugePage)
        {
            fixed (T* first = array)
            {
                // It is only advice, so a refusal changes nothing.
                nuint start = ((nuint)first + HugePage - 1) & ~(nuint)(HugePage - 1);
                nuint end = (nuint)(first + length) & ~(nuint)(HugePage - 1);
                _ = Advise(start, end - start, AdviseHugePages);
            }
        }

        return array;
    }

    public static T[] Zeroed<T>(int length)
        where T : unmanaged
    {
        var array = Uninitialized<T>(length);
        array.AsSpan().Clear();
        return array;
    }
}
