using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>Eight doubles: AVX-512.</summary>
internal readonly unsafe struct Lanes512(Vector512<double> value) : ILanes<Lanes512>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<double> value = value;

    public static int Count => 8;

    public static int TileColumns => 8;

    [MethodImpl(Inline)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Lanes512 Broadcast(float value) => Broadcast((double)value);

    [MethodImpl(Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 left, Lanes512 right, Lanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Inline)]
    public static Lanes512 SwapPairs(Lanes512 value) => new(Avx512F.IsSupported
        ? Avx512F.Permute2x64(value.value, 0b01010101)
        : Vector512.Shuffle(value.value, Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes512 real, out Lanes512 imaginary)
    {
        Vector512<double> even = LoadPairs(source, 2 * step), odd = LoadPairs(source + step, 2 * step);
        real = new(Avx512F.IsSupported ? Avx512F.UnpackLow(even, odd) : Pick(even, Vector512.Create(0L, 8, 2, 10, 4, 12, 6, 14), odd));
        imaginary =
            new(Avx512F.IsSupported ? Avx512F.UnpackHigh(even, odd) : Pick(even, Vector512.Create(1L, 9, 3, 11, 5, 13, 7, 15), odd));
    }

    [MethodImpl(Inline)]
    public static void Split(Lanes512 first, Lanes512 second, out Lanes512 real, out Lanes512 imaginary)
    {
        real = new(Pick(first.value, Vector512.Create(0L, 2, 4, 6, 8, 10, 12, 14), second.value));
        imaginary = new(Pick(first.value, Vector512.Create(1L, 3, 5, 7, 9, 11, 13, 15), second.value));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes512 real, Lanes512 imaginary, out Lanes512 first, out Lanes512 second)
    {
        first = new(Pick(real.value, Vector512.Create(0L, 8, 1, 9, 2, 10, 3, 11), imaginary.value));
        second = new(Pick(real.value, Vector512.Create(4L, 12, 5, 13, 6, 14, 7, 15), imaginary.value));
    }

    [MethodImpl(Inline)]
    private static Vector512<double> LoadPairs(double* source, nint step) => Vector512.Create(
        Vector256.Create(Vector128.Load(source), Vector128.Load(source + step)),
        Vector256.Create(Vector128.Load(source + 2 * step), Vector128.Load(source + 3 * step)));

    /// <summary>Lanes of two registers, by their numbers from 0 to 15. The second way is for <see cref="Simd"/>'s emulation.</summary>
    [MethodImpl(Inline)]
    private static Vector512<double> Pick(Vector512<double> first, Vector512<long> lanes, Vector512<double> second) => Avx512F.IsSupported
        ? Avx512F.PermuteVar8x64x2(first, lanes, second)
        : Vector512.Shuffle(first, lanes) | Vector512.Shuffle(second, lanes - Vector512.Create(8L));
}
