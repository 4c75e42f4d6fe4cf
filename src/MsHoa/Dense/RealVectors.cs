using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MsHoa.Dense;

/// <summary>SIMD operations on real vectors of equal length.</summary>
internal static class RealVectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var x = MemoryMarshal.Cast<double, Vector<double>>(left);
        var y = MemoryMarshal.Cast<double, Vector<double>>(right)[..x.Length];

        // Two sums hide the latency of the additions.
        Vector<double> even = default, odd = default;
        int index = 0;
        for (; index + 1 < x.Length; index += 2)
        {
            even = Vector.MultiplyAddEstimate(x[index], y[index], even);
            odd = Vector.MultiplyAddEstimate(x[index + 1], y[index + 1], odd);
        }

        double total = Vector.Sum(even + odd);
        for (index *= Vector<double>.Count; index < left.Length; index++)
        {
            total += left[index] * right[index];
        }

        return total;
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double factor, ReadOnlySpan<double> source, Span<double> target)
    {
        var y = MemoryMarshal.Cast<double, Vector<double>>(target);
        var x = MemoryMarshal.Cast<double, Vector<double>>(source)[..y.Length];
        for (int index = 0; index < y.Length; index++)
        {
            y[index] += factor * x[index];
        }

        for (int index = y.Length * Vector<double>.Count; index < target.Length; index++)
        {
            target[index] += factor * source[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(double factor, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }
}
