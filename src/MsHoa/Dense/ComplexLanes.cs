using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>One complex number in each lane of a register, with the real and imaginary parts apart.</summary>
internal struct ComplexLanes<TLanes>(TLanes real, TLanes imaginary)
    where TLanes : unmanaged, IRegister<TLanes>
{
    public TLanes Real = real;
    public TLanes Imaginary = imaginary;

    public Complex this[int lane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Lane.Get(ref Real, lane), Lane.Get(ref Imaginary, lane));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            Lane.Set(ref Real, lane, value.Real);
            Lane.Set(ref Imaginary, lane, value.Imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<TLanes> operator *(TLanes factor, in ComplexLanes<TLanes> value) =>
        new(factor * value.Real, factor * value.Imaginary);

    /// <summary>factor · value + addend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<TLanes> MultiplyAdd(TLanes factor, in ComplexLanes<TLanes> value, in ComplexLanes<TLanes> addend) =>
        new(TLanes.MultiplyAdd(factor, value.Real, addend.Real), TLanes.MultiplyAdd(factor, value.Imaginary, addend.Imaginary));
}
