using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace MsHoa.Dense;

/// <summary>Two doubles: Arm, and x86 without AVX2.</summary>
internal readonly unsafe struct Lanes128(Vector128<double> value) : ILanes<Lanes128>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector128<double> value = value;

    public static int Count => 2;

    public static int TileColumns => AdvSimd.Arm64.IsSupported ? 8 : 4;

    [MethodImpl(Inline)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(Inline)]
    public static Lanes128 Broadcast(float value) => Broadcast((double)value);

    [MethodImpl(Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 left, Lanes128 right, Lanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Inline)]
    public static Lanes128 SwapPairs(Lanes128 value) => new(Vector128.Shuffle(value.value, Vector128.Create(1L, 0)));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes128 real, out Lanes128 imaginary) =>
        Split(new(Vector128.Load(source)), new(Vector128.Load(source + step)), out real, out imaginary);

    [MethodImpl(Inline)]
    public static void Split(Lanes128 first, Lanes128 second, out Lanes128 real, out Lanes128 imaginary)
    {
        real = new(first.value.WithElement(1, second.value[0]));
        imaginary = new(second.value.WithElement(0, first.value[1]));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes128 real, Lanes128 imaginary, out Lanes128 first, out Lanes128 second)
    {
        // A transposition of two by two is its own inverse.
        Split(real, imaginary, out first, out second);
    }
}
