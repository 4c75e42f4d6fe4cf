using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>SIMD operations on complex vectors of equal length.</summary>
internal static class Vectors
{
    /// <summary>Σ conj(left) · right.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right) => Simd.Width switch
    {
        8 => Dot<Lanes512>(left, right),
        4 => Dot<Lanes256>(left, right),
        _ => Dot<Lanes128>(left, right),
    };

    public static double SquaredNorm(ReadOnlySpan<Complex> values) => Dot(values, values).Real;

    public static double Norm(ReadOnlySpan<Complex> values) => Math.Sqrt(SquaredNorm(values));

    /// <summary>Divides by the norm, whatever its size, and returns it. A zero vector stays zero.</summary>
    public static double Normalize(Span<Complex> values)
    {
        double norm = Norm(values);
        if (norm is > 1e-140 and < 1e140)
        {
            Scale(1 / norm, values);
            return norm;
        }

        // The squares overflowed, which complex arithmetic may show as NaN, or they underflowed.
        double rescale = norm <= 1e-140 ? 1e170 : 1e-170;
        Scale(rescale, values);
        norm = Norm(values);
        Scale(norm == 0 ? 1 : 1 / norm, values);
        return norm / rescale;
    }

    /// <summary>target += factor · source.</summary>
    public static void AddScaled(Complex factor, ReadOnlySpan<Complex> source, Span<Complex> target) =>
        Combine(factor, source, target, add: true);

    public static void Scale(Complex factor, Span<Complex> values) => Combine(factor, values, values, add: false);

    /// <summary>Multiplies each value by its own factor.</summary>
    public static void Multiply(ReadOnlySpan<Complex> factors, Span<Complex> values)
    {
        switch (Simd.Width)
        {
            case 8:
                Multiply<Lanes512>(factors, values);
                break;
            case 4:
                Multiply<Lanes256>(factors, values);
                break;
            default:
                Multiply<Lanes128>(factors, values);
                break;
        }
    }

    private static void Combine(Complex factor, ReadOnlySpan<Complex> source, Span<Complex> target, bool add)
    {
        switch (Simd.Width)
        {
            case 8:
                Combine<Lanes512>(factor, source, target, add);
                break;
            case 4:
                Combine<Lanes256>(factor, source, target, add);
                break;
            default:
                Combine<Lanes128>(factor, source, target, add);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex Dot<TLanes>(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var x = MemoryMarshal.Cast<Complex, TLanes>(left);
        var y = MemoryMarshal.Cast<Complex, TLanes>(right)[..x.Length];
        TLanes straight = default, crossed = default;
        for (int index = 0; index < x.Length; index++)
        {
            straight = TLanes.MultiplyAdd(x[index], y[index], straight);
            crossed = TLanes.MultiplyAdd(x[index], TLanes.SwapPairs(y[index]), crossed);
        }

        var sums = MemoryMarshal.Cast<TLanes, Complex>([straight, crossed]);
        int pairs = TLanes.Count / 2;
        var total = Complex.Zero;
        for (int index = 0; index < pairs; index++)
        {
            total += new Complex(sums[index].Real + sums[index].Imaginary, sums[pairs + index].Real - sums[pairs + index].Imaginary);
        }

        for (int index = x.Length * pairs; index < left.Length; index++)
        {
            total += Complex.Conjugate(left[index]) * right[index];
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply<TLanes>(ReadOnlySpan<Complex> factors, Span<Complex> values)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var y = MemoryMarshal.Cast<Complex, TLanes>(values[..(values.Length - values.Length % TLanes.Count)]);
        var x = MemoryMarshal.Cast<Complex, TLanes>(factors)[..y.Length];
        for (int index = 0; index < y.Length; index += 2)
        {
            TLanes.Split(x[index], x[index + 1], out var factorReal, out var factorImaginary);
            TLanes.Split(y[index], y[index + 1], out var real, out var imaginary);
            (real, imaginary) = (real * factorReal - imaginary * factorImaginary, real * factorImaginary + imaginary * factorReal);
            TLanes.Join(real, imaginary, out y[index], out y[index + 1]);
        }

        for (int index = y.Length * TLanes.Count / 2; index < values.Length; index++)
        {
            values[index] *= factors[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine<TLanes>(Complex factor, ReadOnlySpan<Complex> source, Span<Complex> target, bool add)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        var x = MemoryMarshal.Cast<Complex, TLanes>(source);
        var y = MemoryMarshal.Cast<Complex, TLanes>(target)[..x.Length];
        var real = TLanes.Broadcast(factor.Real);
        TLanes.Join(TLanes.Broadcast(-factor.Imaginary), TLanes.Broadcast(factor.Imaginary), out var imaginary, out _);
        for (int index = 0; index < x.Length; index++)
        {
            y[index] =
                TLanes.MultiplyAdd(imaginary, TLanes.SwapPairs(x[index]), TLanes.MultiplyAdd(real, x[index], add ? y[index] : default));
        }

        for (int index = x.Length * TLanes.Count / 2; index < source.Length; index++)
        {
            target[index] = factor * source[index] + (add ? target[index] : default);
        }
    }
}
