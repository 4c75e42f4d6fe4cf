using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MsHoa.Dense;

/// <summary>Eight floats: AVX2.</summary>
internal readonly struct Singles256(Vector256<float> value) : IRegister<Singles256>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<float> value = value;

    public static int Count => 8;

    [MethodImpl(Inline)]
    public static Singles256 operator +(Singles256 left, Singles256 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Singles256 operator -(Singles256 left, Singles256 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Singles256 operator *(Singles256 left, Singles256 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Singles256 Broadcast(double value) => Broadcast((float)value);

    [MethodImpl(Inline)]
    public static Singles256 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static Singles256 MultiplyAdd(Singles256 left, Singles256 right, Singles256 addend) =>
        new(Vector256.MultiplyAddEstimate(left.value, right.value, addend.value));
}
