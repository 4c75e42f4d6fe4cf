using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MsHoa.Dense;

/// <summary>Four doubles: AVX2.</summary>
internal readonly unsafe struct Lanes256(Vector256<double> value) : ILanes<Lanes256>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<double> value = value;

    public static int Count => 4;

    public static int TileColumns => 4;

    [MethodImpl(Inline)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left.value + right.value);

    [MethodImpl(Inline)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left.value - right.value);

    [MethodImpl(Inline)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left.value * right.value);

    [MethodImpl(Inline)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static Lanes256 Broadcast(float value) => Broadcast((double)value);

    [MethodImpl(Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 left, Lanes256 right, Lanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(left.value, right.value, addend.value));

    [MethodImpl(Inline)]
    public static Lanes256 SwapPairs(Lanes256 value) => new(Avx.Permute(value.value, 0b0101));

    [MethodImpl(Inline)]
    public static void Gather(double* source, nint step, out Lanes256 real, out Lanes256 imaginary)
    {
        var even = Vector256.Create(Vector128.Load(source), Vector128.Load(source + 2 * step));
        var odd = Vector256.Create(Vector128.Load(source + step), Vector128.Load(source + 3 * step));
        (real, imaginary) = (new(Avx.UnpackLow(even, odd)), new(Avx.UnpackHigh(even, odd)));
    }

    [MethodImpl(Inline)]
    public static void Split(Lanes256 first, Lanes256 second, out Lanes256 real, out Lanes256 imaginary)
    {
        real = new(Avx2.Permute4x64(Avx.UnpackLow(first.value, second.value), 0b11_01_10_00));
        imaginary = new(Avx2.Permute4x64(Avx.UnpackHigh(first.value, second.value), 0b11_01_10_00));
    }

    [MethodImpl(Inline)]
    public static void Join(Lanes256 real, Lanes256 imaginary, out Lanes256 first, out Lanes256 second)
    {
        var (even, odd) = (Avx.UnpackLow(real.value, imaginary.value), Avx.UnpackHigh(real.value, imaginary.value));
        first = new(Avx.Permute2x128(even, odd, 0x20));
        second = new(Avx.Permute2x128(even, odd, 0x31));
    }
}
