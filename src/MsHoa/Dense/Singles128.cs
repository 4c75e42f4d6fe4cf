using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MsHoa.Dense;

/// <summary>Four floats: Arm, and x86 without AVX2.</summary>
internal readonly struct Singles128(Vector128<float> value) : IRegister<Singles128>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector128<float> value = value;

    public static int Count => 4;

    [MethodImpl(Inline)]
    public static Singles128 operator +(Singles128 left, Singles128 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Singles128 operator -(Singles128 left, Singles128 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Singles128 operator *(Singles128 left, Singles128 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Singles128 Broadcast(double value) => Broadcast((float)value);

    [MethodImpl(Inline)]
    public static Singles128 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(Inline)]
    public static Singles128 MultiplyAdd(Singles128 left, Singles128 right, Singles128 addend) =>
        new(Vector128.MultiplyAddEstimate(left.value, right.value, addend.value));
}
