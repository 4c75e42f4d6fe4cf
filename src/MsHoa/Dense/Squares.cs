using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>Four rows of four floats.</summary>
internal static class Squares
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref Vector128<float> a, ref Vector128<float> b, ref Vector128<float> c, ref Vector128<float> d)
    {
        Vector128<float> lowEven = ZipLow(a, c), lowOdd = ZipLow(b, d), highEven = ZipHigh(a, c), highOdd = ZipHigh(b, d);
        (a, b, c, d) = (ZipLow(lowEven, lowOdd), ZipHigh(lowEven, lowOdd), ZipLow(highEven, highOdd), ZipHigh(highEven, highOdd));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> ZipLow(Vector128<float> one, Vector128<float> other) => Sse.IsSupported ? Sse.UnpackLow(one, other)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(one, other)
        : Vector128.Create(one[0], other[0], one[1], other[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> ZipHigh(Vector128<float> one, Vector128<float> other) => Sse.IsSupported ? Sse.UnpackHigh(one, other)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(one, other)
        : Vector128.Create(one[2], other[2], one[3], other[3]);
}
