using System.Runtime.CompilerServices;

namespace MsHoa.Dense;

/// <summary>One SIMD register of doubles or of floats. A kernel is written once against this and compiled for each kind.</summary>
internal interface IRegister<TSelf>
    where TSelf : unmanaged, IRegister<TSelf>
{
    /// <summary>The lanes.</summary>
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    static abstract TSelf Broadcast(float value);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);
}

/// <summary>One lane of a register of either precision.</summary>
internal static class Lane
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsSingle<TLanes>()
        where TLanes : unmanaged, IRegister<TLanes> => Unsafe.SizeOf<TLanes>() == sizeof(float) * TLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Get<TLanes>(ref TLanes register, int lane)
        where TLanes : unmanaged, IRegister<TLanes> =>
        IsSingle<TLanes>() ? At<TLanes, float>(ref register, lane) : At<TLanes, double>(ref register, lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Set<TLanes>(ref TLanes register, int lane, double value)
        where TLanes : unmanaged, IRegister<TLanes>
    {
        if (IsSingle<TLanes>())
        {
            At<TLanes, float>(ref register, lane) = (float)value;
        }
        else
        {
            At<TLanes, double>(ref register, lane) = value;
        }
    }

    /// <summary>The mask keeps any index within the register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<TLanes, T>(ref TLanes register, int lane)
        where TLanes : unmanaged, IRegister<TLanes> => ref Unsafe.Add(ref Unsafe.As<TLanes, T>(ref register), lane & (TLanes.Count - 1));
}
