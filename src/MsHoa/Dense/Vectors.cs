using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>SIMD operations on vectors of equal length.</summary>
internal abstract class Vectors
{
    private static readonly Vectors Widest = Simd.Width switch
    {
        8 => new Vectors<Lanes512<double>>(),
        4 => new Vectors<Lanes256<double>>(),
        _ => new Vectors<Lanes128<double>>(),
    };

    /// <summary>Σ conj(left) · right.</summary>
    public static Complex Dot(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right) => Widest.DotProduct(left, right);

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) =>
        Dot(Pairs(left), Pairs(right)).Real + (left.Length % 2 == 1 ? left[^1] * right[^1] : 0);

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

    /// <summary>target += factor · source. The elements are complex, or real as the factor then is.</summary>
    public static void AddScaled<T>(Complex factor, ReadOnlySpan<T> source, Span<T> target)
        where T : unmanaged => Combine(factor, source, target, add: true);

    /// <summary>The elements are complex, or real as the factor then is.</summary>
    public static void Scale<T>(Complex factor, Span<T> values)
        where T : unmanaged => Combine(factor, values, values, add: false);

    /// <summary>Multiplies each value by its own factor.</summary>
    public static void Multiply(ReadOnlySpan<Complex> factors, Span<Complex> values) => Widest.MultiplyEach(factors, values);

    protected abstract Complex DotProduct(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right);

    protected abstract void MultiplyEach(ReadOnlySpan<Complex> factors, Span<Complex> values);

    protected abstract void Combine(Complex factor, ReadOnlySpan<Complex> source, Span<Complex> target, bool add);

    /// <summary>Real values go through the complex kernels two at a time, which leaves an odd last one over.</summary>
    private static ReadOnlySpan<Complex> Pairs<T>(ReadOnlySpan<T> values)
        where T : unmanaged => MemoryMarshal.Cast<T, Complex>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Combine<T>(Complex factor, ReadOnlySpan<T> source, Span<T> target, bool add)
        where T : unmanaged
    {
        Widest.Combine(factor, Pairs(source), MemoryMarshal.Cast<T, Complex>(target), add);
        if (typeof(T) == typeof(double) && source.Length % 2 == 1)
        {
            ref double last = ref Unsafe.As<T, double>(ref target[source.Length - 1]);
            last = factor.Real * (double)(object)source[^1] + (add ? last : 0);
        }
    }
}

/// <summary>The kernels of <see cref="Vectors"/> for one kind of register.</summary>
internal sealed class Vectors<TLanes> : Vectors
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Complex DotProduct(ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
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
    protected override void MultiplyEach(ReadOnlySpan<Complex> factors, Span<Complex> values)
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
    protected override void Combine(Complex factor, ReadOnlySpan<Complex> source, Span<Complex> target, bool add)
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
