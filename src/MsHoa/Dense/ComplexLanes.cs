using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>One complex number in each lane of a register, with the real and imaginary parts apart.</summary>
internal struct ComplexLanes<TLanes>(TLanes real, TLanes imaginary)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public TLanes Real = real;
    public TLanes Imaginary = imaginary;

    public static bool IsSingle
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Unsafe.SizeOf<TLanes>() == sizeof(float) * TLanes.Count;
    }

    public Complex this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsSingle
            ? new(At<float>(ref Real, lane), At<float>(ref Imaginary, lane))
            : new(At<double>(ref Real, lane), At<double>(ref Imaginary, lane));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            if (IsSingle)
            {
                (At<float>(ref Real, lane), At<float>(ref Imaginary, lane)) = ((float)value.Real, (float)value.Imaginary);
            }
            else
            {
                (At<double>(ref Real, lane), At<double>(ref Imaginary, lane)) = (value.Real, value.Imaginary);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<TLanes> operator *(TLanes factor, in ComplexLanes<TLanes> value) =>
        new(factor * value.Real, factor * value.Imaginary);

    /// <summary>factor · value + addend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<TLanes> MultiplyAdd(TLanes factor, in ComplexLanes<TLanes> value, in ComplexLanes<TLanes> addend) =>
        new(TLanes.MultiplyAdd(factor, value.Real, addend.Real), TLanes.MultiplyAdd(factor, value.Imaginary, addend.Imaginary));

    /// <summary>The mask keeps any index within the register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<T>(ref TLanes register, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<TLanes, T>(ref register), lane & (TLanes.Count - 1));
}
