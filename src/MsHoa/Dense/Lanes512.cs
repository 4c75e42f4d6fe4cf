using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>Sixty-four bytes: AVX-512.</summary>
internal readonly unsafe struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>>
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<T> value = value;

    public static int Count => Vector512<T>.Count;

    public static int TileColumns => 8;

    private Vector512<double> Doubles => value.AsDouble();

    [MethodImpl(Inline)]
    public static Lanes512<T> operator +(Lanes512<T> left, Lanes512<T> right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes512<T> operator -(Lanes512<T> left, Lanes512<T> right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes512<T> operator *(Lanes512<T> left, Lanes512<T> right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes512<T> Broadcast(double value) =>
        typeof(T) == typeof(float) ? Of(Vector512.Create((float)value)) : Of(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Lanes512<T> Broadcast(void* value) => new(Vector512.Create(*(T*)value));

    [MethodImpl(Inline)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> left, Lanes512<T> right, Lanes512<T> addend) => typeof(T) == typeof(float)
        ? Of(Vector512.MultiplyAddEstimate(left.value.AsSingle(), right.value.AsSingle(), addend.value.AsSingle()))
        : Of(Vector512.MultiplyAddEstimate(left.Doubles, right.Doubles, addend.Doubles));

    [MethodImpl(Inline)]
    public static Lanes512<T> SwapPairs(Lanes512<T> value) => Of(Avx512F.IsSupported
        ? Avx512F.Permute2x64(value.Doubles, 0b01010101)
        : Vector512.Shuffle(value.Doubles, Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes512<T> real, out Lanes512<T> imaginary)
    {
        Vector512<double> even = LoadPairs(source, 2 * step), odd = LoadPairs(source + step, 2 * step);
        real = Of(Avx512F.IsSupported ? Avx512F.UnpackLow(even, odd) : Pick(even, Vector512.Create(0L, 8, 2, 10, 4, 12, 6, 14), odd));
        imaginary =
            Of(Avx512F.IsSupported ? Avx512F.UnpackHigh(even, odd) : Pick(even, Vector512.Create(1L, 9, 3, 11, 5, 13, 7, 15), odd));
    }

    [MethodImpl(Inline)]
    public static void Split(Lanes512<T> first, Lanes512<T> second, out Lanes512<T> real, out Lanes512<T> imaginary)
    {
        real = Of(Pick(first.Doubles, Vector512.Create(0L, 2, 4, 6, 8, 10, 12, 14), second.Doubles));
        imaginary = Of(Pick(first.Doubles, Vector512.Create(1L, 3, 5, 7, 9, 11, 13, 15), second.Doubles));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes512<T> real, Lanes512<T> imaginary, out Lanes512<T> first, out Lanes512<T> second)
    {
        first = Of(Pick(real.Doubles, Vector512.Create(0L, 8, 1, 9, 2, 10, 3, 11), imaginary.Doubles));
        second = Of(Pick(real.Doubles, Vector512.Create(4L, 12, 5, 13, 6, 14, 7, 15), imaginary.Doubles));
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

    [MethodImpl(Inline)]
    private static Lanes512<T> Of<TBits>(Vector512<TBits> bits) => new(bits.As<TBits, T>());
}
