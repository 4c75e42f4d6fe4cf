using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>One SIMD register of doubles. A kernel is written once against this and compiled for each width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    /// <summary>The columns of a product tile: its three rows of accumulators and their operands must fit in the registers.</summary>
    static abstract int TileColumns { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>Exchanges the real and imaginary parts of the complex numbers in a register.</summary>
    static abstract TSelf SwapPairs(TSelf value);

    /// <summary>Reads <see cref="Count"/> / 2 complex numbers that lie <paramref name="step"/> doubles apart.</summary>
    static abstract TSelf LoadPairs(double* source, nint step);

    /// <summary>Separates two registers of complex numbers into their real and their imaginary parts.</summary>
    static abstract void Split(TSelf first, TSelf second, out TSelf real, out TSelf imaginary);

    /// <summary>Undoes <see cref="Split"/>.</summary>
    static abstract void Join(TSelf real, TSelf imaginary, out TSelf first, out TSelf second);
}

/// <summary>The widest registers of this processor.</summary>
internal static class Simd
{
    /// <summary>Doubles in a register: 8, 4 or 2.</summary>
    public static int Width => Avx512F.IsSupported ? 8 : Avx2.IsSupported && Vector256.IsHardwareAccelerated ? 4 : 2;
}
