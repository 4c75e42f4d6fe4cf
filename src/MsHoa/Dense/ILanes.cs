using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>
/// One SIMD register of doubles or of floats. A kernel is written once against this and compiled for each kind. The members that read
/// and write complex numbers as memory holds them are for doubles alone.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    /// <summary>The lanes.</summary>
    static abstract int Count { get; }

    /// <summary>The columns of a product tile: its three rows of accumulators and their operands must fit in the registers.</summary>
    static abstract int TileColumns { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    /// <summary>The same for a value that has the precision of the lanes.</summary>
    static abstract TSelf Broadcast(void* value);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>Exchanges the real and imaginary parts of the complex numbers in a register.</summary>
    static abstract TSelf SwapPairs(TSelf value);

    /// <summary>Reads the parts of <see cref="Count"/> complex numbers that lie <paramref name="step"/> doubles apart.</summary>
    static abstract void Gather(double* source, nint step, out TSelf real, out TSelf imaginary);

    /// <summary>Separates two registers of complex numbers into their real and their imaginary parts.</summary>
    static abstract void Split(TSelf first, TSelf second, out TSelf real, out TSelf imaginary);

    /// <summary>Undoes <see cref="Split"/>.</summary>
    static abstract void Join(TSelf real, TSelf imaginary, out TSelf first, out TSelf second);
}

/// <summary>The widest registers of this processor.</summary>
internal static class Simd
{
    /// <summary>CI tests the widest kernels on any machine, with .NET emulating their registers in software.</summary>
    private static readonly bool IsEmulating = Environment.GetEnvironmentVariable("MSHOA_EMULATE_AVX512") == "1";

    /// <summary>Doubles in a register: 8, 4 or 2.</summary>
    public static int Width => Avx512F.IsSupported || IsEmulating ? 8 : Avx2.IsSupported && Vector256.IsHardwareAccelerated ? 4 : 2;
}
