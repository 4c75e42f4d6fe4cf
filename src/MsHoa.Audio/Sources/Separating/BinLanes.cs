using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;

namespace MsHoa.Audio.Sources;

/// <summary>A complex number at each of a few neighbouring bins, so that one line of algebra serves them all.</summary>
internal readonly struct BinLanes(Vector<float> real, Vector<float> imaginary)
{
    public readonly Vector<float> Real = real, Imaginary = imaginary;

    public static int Width => Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BinLanes operator +(BinLanes a, BinLanes b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BinLanes operator -(BinLanes a, BinLanes b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BinLanes operator *(BinLanes a, BinLanes b) => new(
        Vector.MultiplyAddEstimate(a.Real, b.Real, -a.Imaginary * b.Imaginary),
        Vector.MultiplyAddEstimate(a.Real, b.Imaginary, a.Imaginary * b.Real));

    /// <summary>Σ aᵢ bᵢ, with no conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static BinLanes Sum(ReadOnlySpan<BinLanes> a, ReadOnlySpan<BinLanes> b)
    {
        Vector<float> reals = default, imaginaries = default, mixed = default, crossed = default;
        b = b[..a.Length];
        for (int index = 0; index < a.Length; index++)
        {
            reals = Vector.MultiplyAddEstimate(a[index].Real, b[index].Real, reals);
            imaginaries = Vector.MultiplyAddEstimate(a[index].Imaginary, b[index].Imaginary, imaginaries);
            mixed = Vector.MultiplyAddEstimate(a[index].Real, b[index].Imaginary, mixed);
            crossed = Vector.MultiplyAddEstimate(a[index].Imaginary, b[index].Real, crossed);
        }

        return new(reals - imaginaries, mixed + crossed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BinLanes Conjugate() => new(Real, -Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> Power() => Real * Real + Imaginary * Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BinLanes Reciprocal() => new(Real / Power(), -Imaginary / Power());
}

/// <summary>A vector at every bin, stored by tiles of <see cref="BinLanes.Width"/> bins.</summary>
internal sealed class BinVectors(int bins, int length)
{
    private readonly BinLanes[] lanes = new BinLanes[TilesFor(bins) * length];

    /// <summary>The vectors of one tile.</summary>
    public Span<BinLanes> this[int tile] => lanes.AsSpan(tile * length, length);

    public static int TilesFor(int bins) => (bins + BinLanes.Width - 1) / BinLanes.Width;

    /// <summary>Sets one element at one bin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int bin, int element, Complex value)
    {
        var parts = MemoryMarshal.Cast<BinLanes, float>(lanes.AsSpan(bin / BinLanes.Width * length + element, 1));
        parts[bin % BinLanes.Width] = SingleProduct.Flushed(value.Real);
        parts[bin % BinLanes.Width + BinLanes.Width] = SingleProduct.Flushed(value.Imaginary);
    }

    /// <summary>Sets one element at every bin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int element, ReadOnlySpan<Complex> values)
    {
        for (int bin = 0; bin < values.Length; bin++)
        {
            Set(bin, element, values[bin]);
        }
    }

    /// <summary>Gets one element at every bin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int element, Span<Complex> values)
    {
        var parts = MemoryMarshal.Cast<BinLanes, float>(lanes.AsSpan());
        for (int bin = 0; bin < values.Length; bin++)
        {
            int at = 2 * BinLanes.Width * (bin / BinLanes.Width * length + element) + bin % BinLanes.Width;
            values[bin] = new(parts[at], parts[at + BinLanes.Width]);
        }
    }
}
