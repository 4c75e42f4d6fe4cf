using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Audio.Streaming;

/// <summary>Transposes as many <see cref="Lanes"/> as one has lanes, in squares of four by four.</summary>
internal static class LaneSquares
{
    /// <summary>Lane j of target[i] becomes lane i of source[j].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(ReadOnlySpan<Lanes> source, Span<Lanes> target)
    {
        int quarters = Lanes.Count / 4;
        for (int from = 0; from < quarters; from++)
        {
            ReadOnlySpan<Vector128<float>> a = Quarters(source, 4 * from), b = Quarters(source, 4 * from + 1);
            ReadOnlySpan<Vector128<float>> c = Quarters(source, 4 * from + 2), d = Quarters(source, 4 * from + 3);
            for (int to = 0; to < quarters; to++)
            {
                Span<Vector128<float>> w = Quarters(target, 4 * to), x = Quarters(target, 4 * to + 1);
                Span<Vector128<float>> y = Quarters(target, 4 * to + 2), z = Quarters(target, 4 * to + 3);
                Square(a[to], b[to], c[to], d[to], out w[from], out x[from], out y[from], out z[from]);

                // The imaginary parts follow the real ones.
                int read = quarters + to, written = quarters + from;
                Square(a[read], b[read], c[read], d[read], out w[written], out x[written], out y[written], out z[written]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector128<float>> Quarters(ReadOnlySpan<Lanes> rows, int row) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<Lanes, Vector128<float>>(ref Unsafe.AsRef(in rows[row])), Lanes.Count / 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Square(
        Vector128<float> a, Vector128<float> b, Vector128<float> c, Vector128<float> d,
        out Vector128<float> w, out Vector128<float> x, out Vector128<float> y, out Vector128<float> z)
    {
        Vector128<float> lowEven = ZipLow(a, c), lowOdd = ZipLow(b, d), highEven = ZipHigh(a, c), highOdd = ZipHigh(b, d);
        (w, x, y, z) = (ZipLow(lowEven, lowOdd), ZipHigh(lowEven, lowOdd), ZipLow(highEven, highOdd), ZipHigh(highEven, highOdd));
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
