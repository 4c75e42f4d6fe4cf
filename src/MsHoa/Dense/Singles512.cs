using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MsHoa.Dense;

/// <summary>Sixteen floats: AVX-512.</summary>
internal readonly struct Singles512(Vector512<float> value) : IRegister<Singles512>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector512<float> value = value;

    public static int Count => 16;

    [MethodImpl(Inline)]
    public static Singles512 operator +(Singles512 left, Singles512 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Singles512 operator -(Singles512 left, Singles512 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Singles512 operator *(Singles512 left, Singles512 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Singles512 Broadcast(double value) => Broadcast((float)value);

    [MethodImpl(Inline)]
    public static Singles512 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Singles512 MultiplyAdd(Singles512 left, Singles512 right, Singles512 addend) =>
        new(Vector512.MultiplyAddEstimate(left.value, right.value, addend.value));
}
