using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>Thirty-two bytes: AVX2.</summary>
internal readonly unsafe struct Lanes256<T>(Vector256<T> value) : ILanes<Lanes256<T>>
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<T> value = value;

    public static int Count => Vector256<T>.Count;

    public static int TileColumns => 4;

    private Vector256<double> Doubles => value.AsDouble();

    [MethodImpl(Inline)]
    public static Lanes256<T> operator +(Lanes256<T> left, Lanes256<T> right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes256<T> operator -(Lanes256<T> left, Lanes256<T> right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes256<T> operator *(Lanes256<T> left, Lanes256<T> right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes256<T> Broadcast(double value) =>
        typeof(T) == typeof(float) ? Of(Vector256.Create((float)value)) : Of(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static Lanes256<T> Broadcast(void* value) => new(Vector256.Create(*(T*)value));

    [MethodImpl(Inline)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> left, Lanes256<T> right, Lanes256<T> addend) => typeof(T) == typeof(float)
        ? Of(Vector256.MultiplyAddEstimate(left.value.AsSingle(), right.value.AsSingle(), addend.value.AsSingle()))
        : Of(Vector256.MultiplyAddEstimate(left.Doubles, right.Doubles, addend.Doubles));

    [MethodImpl(Inline)]
    public static Lanes256<T> SwapPairs(Lanes256<T> value) => Of(Avx.Permute(value.Doubles, 0b0101));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes256<T> real, out Lanes256<T> imaginary)
    {
        var even = Vector256.Create(Vector128.Load(source), Vector128.Load(source + 2 * step));
        var odd = Vector256.Create(Vector128.Load(source + step), Vector128.Load(source + 3 * step));
        (real, imaginary) = (Of(Avx.UnpackLow(even, odd)), Of(Avx.UnpackHigh(even, odd)));
    }

    [MethodImpl(Inline)]
    public static void Split(Lanes256<T> first, Lanes256<T> second, out Lanes256<T> real, out Lanes256<T> imaginary)
    {
        real = Of(Avx2.Permute4x64(Avx.UnpackLow(first.Doubles, second.Doubles), 0b11_01_10_00));
        imaginary = Of(Avx2.Permute4x64(Avx.UnpackHigh(first.Doubles, second.Doubles), 0b11_01_10_00));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes256<T> real, Lanes256<T> imaginary, out Lanes256<T> first, out Lanes256<T> second)
    {
        var (even, odd) = (Avx.UnpackLow(real.Doubles, imaginary.Doubles), Avx.UnpackHigh(real.Doubles, imaginary.Doubles));
        first = Of(Avx.Permute2x128(even, odd, 0x20));
        second = Of(Avx.Permute2x128(even, odd, 0x31));
    }

    [MethodImpl(Inline)]
    private static Lanes256<T> Of<TBits>(Vector256<TBits> bits) => new(bits.As<TBits, T>());
}
