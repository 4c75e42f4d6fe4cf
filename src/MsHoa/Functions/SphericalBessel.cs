using System.Runtime.CompilerServices;

namespace MsHoa.Functions;

/// <summary>Spherical Bessel and Hankel functions of a real argument, for all degrees from 0 in one call.</summary>
/// <remarks>Values past the range of a double become 0 or an infinity of the right sign, never NaN.</remarks>
public static class SphericalBessel
{
    /// <summary>Computes j_n(x), the function that is regular at 0.</summary>
    /// <param name="x">The argument, 0 or more.</param>
    /// <param name="values">Receives j_0 … j_N; its length sets N.</param>
    /// <param name="derivatives">Empty, or as long as <paramref name="values"/> to receive j_n′(x).</param>
    /// <exception cref="ArgumentException"><paramref name="x"/> is negative, NaN or infinite, or the lengths differ.</exception>
    public static void J(double x, Span<double> values, Span<double> derivatives = default)
    {
        Check(x, values.Length, derivatives.Length);
        ScaledJ(x, 1, values, derivatives);
    }

    /// <summary>Computes y_n(x), the function that tends to −∞ at 0.</summary>
    /// <param name="x">The argument, 0 or more.</param>
    /// <param name="values">Receives y_0 … y_N; its length sets N.</param>
    /// <param name="derivatives">Empty, or as long as <paramref name="values"/> to receive y_n′(x).</param>
    /// <exception cref="ArgumentException"><paramref name="x"/> is negative, NaN or infinite, or the lengths differ.</exception>
    public static void Y(double x, Span<double> values, Span<double> derivatives = default)
    {
        Check(x, values.Length, derivatives.Length);
        ScaledY(Math.Abs(x), 1, values, derivatives);
    }

    /// <summary>Computes h_n(x) = j_n(x) + i y_n(x), the outgoing wave under the time factor exp(−iωt).</summary>
    /// <param name="x">The argument, 0 or more.</param>
    /// <param name="values">Receives h_0 … h_N; its length sets N.</param>
    /// <param name="derivatives">Empty, or as long as <paramref name="values"/> to receive h_n′(x).</param>
    /// <exception cref="ArgumentException"><paramref name="x"/> is negative, NaN or infinite, or the lengths differ.</exception>
    public static void Hankel(double x, Span<Complex> values, Span<Complex> derivatives = default)
    {
        Check(x, values.Length, derivatives.Length);
        ScaledHankel(Math.Abs(x), 1, values, derivatives);
    }

    /// <summary>The s for which j_n(x) / sⁿ and h_n(x) sⁿ stay within about exp(±order / e) of degree 0, however small x is.</summary>
    internal static double ScaleFor(double x, int order) => Math.Min(1, Math.E * x / (2 * Math.Max(order, 1)));

    /// <summary>j_n(x) / sⁿ and j_n′(x) / sⁿ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void ScaledJ(double x, double scale, Span<double> values, Span<double> derivatives = default)
    {
        int count = values.Length;
        Span<double> j = count < 512 ? stackalloc double[count + 1] : new double[count + 1];
        var (sine, cosine) = Math.SinCos(x);
        double inverse = 1 / x, growth = 1 / scale;
        int lastUpward = (int)Math.Min(x, count);
        j[0] = x == 0 ? 1 : sine / x;
        for (int n = 0; n < lastUpward; n++)
        {
            j[n + 1] = ((2 * n + 1) * inverse * j[n] - (n == 0 ? cosine * inverse : j[n - 1] * growth)) * growth;
        }

        if (lastUpward < count)
        {
            // Upward recurrence loses j_n once n > x, so take the ratios j_n / j_(n−1) from a continued fraction.
            double ratio = 0;
            for (int n = count + 8 + (int)(8 * Math.Cbrt(x)); n > lastUpward; n--)
            {
                ratio = x / (2 * n + 1 - x * ratio);
                j[Math.Min(n, count)] = ratio;
            }

            for (int n = lastUpward + 1; n <= count; n++)
            {
                j[n] *= growth * j[n - 1];
            }
        }

        j[..count].CopyTo(values);
        for (int n = 0; n < derivatives.Length; n++)
        {
            derivatives[n] = ((n == 0 ? 0 : n * growth * j[n - 1]) - (n + 1) * scale * j[n + 1]) / (2 * n + 1);
        }
    }

    /// <summary>y_n(x) sⁿ and y_n′(x) sⁿ.</summary>
    internal static void ScaledY(double x, double scale, Span<double> values, Span<double> derivatives = default)
    {
        var (sine, cosine) = Math.SinCos(x);
        double lower = x == 0 ? 1 : sine / x, value = -cosine / x;
        for (int n = 0; n < values.Length; n++)
        {
            bool overflowed = double.IsInfinity(value);
            values[n] = value;
            if (!derivatives.IsEmpty)
            {
                derivatives[n] = overflowed ? -value : lower - (n + 1) / x * value;
            }

            (lower, value) = (scale * value, overflowed ? value : (2 * n + 1) * (scale / x) * value - scale * lower);
        }
    }

    /// <summary>h_n(x) sⁿ and h_n′(x) sⁿ.</summary>
    internal static void ScaledHankel(double x, double scale, Span<Complex> values, Span<Complex> derivatives = default)
    {
        int count = values.Length, slopes = derivatives.Length;
        Span<double> parts = count < 256 ? stackalloc double[4 * count] : new double[4 * count];
        ScaledJ(x, 1, parts[..count], parts.Slice(2 * count, slopes));
        ScaledY(x, scale, parts.Slice(count, count), parts.Slice(3 * count, slopes));
        double power = 1;
        for (int n = 0; n < count; n++, power *= scale)
        {
            values[n] = new(parts[n] * power, parts[count + n]);
            if (n < slopes)
            {
                derivatives[n] = new(parts[2 * count + n] * power, parts[3 * count + n]);
            }
        }
    }

    private static void Check(double x, int values, int derivatives)
    {
        Require.InRange(x, 0, double.MaxValue);
        Require.Length(derivatives, derivatives == 0 ? 0 : values, nameof(derivatives));
    }
}
