using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace MsHoa.Dense;

/// <summary>Sixteen bytes: Arm, and x86 without AVX2.</summary>
internal readonly unsafe struct Lanes128<T>(Vector128<T> value) : ILanes<Lanes128<T>>
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector128<T> value = value;

    public static int Count => Vector128<T>.Count;

    public static int TileColumns => AdvSimd.Arm64.IsSupported ? 8 : 4;

    private Vector128<double> Doubles => value.AsDouble();

    [MethodImpl(Inline)]
    public static Lanes128<T> operator +(Lanes128<T> left, Lanes128<T> right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes128<T> operator -(Lanes128<T> left, Lanes128<T> right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes128<T> operator *(Lanes128<T> left, Lanes128<T> right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes128<T> Broadcast(double value) =>
        typeof(T) == typeof(float) ? Of(Vector128.Create((float)value)) : Of(Vector128.Create(value));

    [MethodImpl(Inline)]
    public static Lanes128<T> Broadcast(void* value) => new(Vector128.Create(*(T*)value));

    [MethodImpl(Inline)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> left, Lanes128<T> right, Lanes128<T> addend) => typeof(T) == typeof(float)
        ? Of(Vector128.MultiplyAddEstimate(left.value.AsSingle(), right.value.AsSingle(), addend.value.AsSingle()))
        : Of(Vector128.MultiplyAddEstimate(left.Doubles, right.Doubles, addend.Doubles));

    [MethodImpl(Inline)]
    public static Lanes128<T> SwapPairs(Lanes128<T> value) => Of(Vector128.Shuffle(value.Doubles, Vector128.Create(1L, 0)));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes128<T> real, out Lanes128<T> imaginary) =>
        Split(Of(Vector128.Load(source)), Of(Vector128.Load(source + step)), out real, out imaginary);

    [MethodImpl(Inline)]
    public static void Split(Lanes128<T> first, Lanes128<T> second, out Lanes128<T> real, out Lanes128<T> imaginary)
    {
        real = Of(first.Doubles.WithElement(1, second.Doubles[0]));
        imaginary = Of(second.Doubles.WithElement(0, first.Doubles[1]));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes128<T> real, Lanes128<T> imaginary, out Lanes128<T> first, out Lanes128<T> second)
    {
        // A transposition of two by two is its own inverse.
        Split(real, imaginary, out first, out second);
    }

    [MethodImpl(Inline)]
    private static Lanes128<T> Of<TBits>(Vector128<TBits> bits) => new(bits.As<TBits, T>());
}
