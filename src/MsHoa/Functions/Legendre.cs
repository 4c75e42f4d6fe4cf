namespace MsHoa.Functions;

/// <summary>Legendre polynomials and associated Legendre functions on [−1, 1], for all degrees from 0 in one call.</summary>
public static class Legendre
{
    /// <summary>Computes the polynomials P_n(x).</summary>
    /// <param name="x">The argument, from −1 to 1.</param>
    /// <param name="values">Receives P_0 … P_N; its length sets N.</param>
    /// <param name="derivatives">Empty, or as long as <paramref name="values"/> to receive P_n′(x).</param>
    /// <exception cref="ArgumentException"><paramref name="x"/> is outside [−1, 1] or NaN, or the lengths differ.</exception>
    public static void Polynomials(double x, Span<double> values, Span<double> derivatives = default)
    {
        Require.Length(derivatives.Length, derivatives.IsEmpty ? 0 : values.Length, nameof(derivatives));
        Associated(0, x, values);
        for (int n = 0; n < derivatives.Length; n++)
        {
            derivatives[n] = n == 0 ? 0 : n * values[n - 1] + x * derivatives[n - 1];
        }
    }

    /// <summary>Computes P_n^m(x) with the Condon–Shortley phase. Values past the range of a double become ±∞, never NaN.</summary>
    /// <param name="m">The upper index, 0 or more.</param>
    /// <param name="x">The argument, from −1 to 1.</param>
    /// <param name="values">Receives P_0^m … P_N^m, which are 0 for n &lt; m; its length sets N.</param>
    /// <exception cref="ArgumentException"><paramref name="m"/> is negative, or <paramref name="x"/> is outside [−1, 1] or NaN.</exception>
    public static void Associated(int m, double x, Span<double> values) => Recur(m, x, values, normalized: false);

    /// <summary>
    /// Computes P_n^m(x) √((2n + 1)(n − m)! / (4π (n + m)!)), which is Y_n^m at azimuth 0 and stays modest at every degree.
    /// </summary>
    /// <inheritdoc cref="Associated"/>
    public static void Normalized(int m, double x, Span<double> values) => Recur(m, x, values, normalized: true);

    /// <summary>The a in cos θ · Y_n^m = a(n, m) Y_(n+1)^m + a(n − 1, m) Y_(n−1)^m; 0 where Y_n^m does not exist.</summary>
    internal static double Step(int n, int m) => n < m ? 0 : Math.Sqrt((n + 1.0 + m) * (n + 1.0 - m) / ((2.0 * n + 1) * (2.0 * n + 3)));

    private static void Recur(int m, double x, Span<double> values, bool normalized)
    {
        Require.InRange(m, 0, int.MaxValue);
        double sine = Math.Sqrt((1 - Require.InRange(x, -1, 1)) * (1 + x));
        double lower = 0, value = normalized ? 1 / Math.Sqrt(4 * Math.PI) : 1;

        // A separate exponent carries the recurrence through values that a double cannot hold.
        int exponent = 0;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = n < m ? 0 : Math.ScaleB(value, exponent);
            (lower, value) = (n < m, normalized) switch
            {
                (true, true) => (0, -Math.Sqrt((2 * n + 3.0) / (2 * n + 2)) * sine * value),
                (true, false) => (0, -(2 * n + 1) * sine * value),
                (false, true) => (value, (x * value - Step(n - 1, m) * lower) / Step(n, m)),
                (false, false) => (value, ((2 * n + 1) * x * value - (n + m) * lower) / (n + 1 - m)),
            };
            double size = Math.Max(Math.Abs(lower), Math.Abs(value));
            if (size is > 1e100 or (> 0 and < 1e-100))
            {
                int shift = Math.ILogB(size);
                (lower, value, exponent) = (Math.ScaleB(lower, -shift), Math.ScaleB(value, -shift), exponent + shift);
            }
        }
    }
}
