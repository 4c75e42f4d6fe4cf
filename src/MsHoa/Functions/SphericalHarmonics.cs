using System.Runtime.CompilerServices;

namespace MsHoa.Functions;

/// <summary>Orthonormal spherical harmonics. Degree n and index m, from −n to n, are stored at n² + n + m.</summary>
public static class SphericalHarmonics
{
    /// <summary>The highest order that can be evaluated.</summary>
    internal const int MaxOrder = 1000;

    private static readonly GrowingTable<(double Rise, double Fall)[]> Recurrences = new(n =>
        [.. Enumerable.Range(0, n).Select(m => (1 / Legendre.Step(n - 1, m), Legendre.Step(n - 2, m) / Legendre.Step(n - 1, m)))]);

    /// <summary>The number of harmonics of degree 0 to <paramref name="order"/>: (order + 1)².</summary>
    /// <exception cref="ArgumentException"><paramref name="order"/> is not from 0 to 1000.</exception>
    public static int Count(int order) => (Require.InRange(order, 0, MaxOrder) + 1) * (order + 1);

    /// <summary>Where the harmonic of degree <paramref name="n"/> and index <paramref name="m"/> is stored: n² + n + m.</summary>
    /// <exception cref="ArgumentException"><paramref name="n"/> is not from 0 to 1000, or |m| exceeds it.</exception>
    public static int Index(int n, int m) => Require.InRange(n, 0, MaxOrder) * (n + 1) + Require.InRange(m, -n, n);

    /// <summary>Computes the complex harmonics Y_n^m, with the Condon–Shortley phase.</summary>
    /// <param name="order">The highest degree, from 0 to 1000.</param>
    /// <param name="direction">Any vector but zero; its length does not matter.</param>
    /// <param name="values">Receives (order + 1)² values, at its start if it is longer.</param>
    /// <exception cref="ArgumentException">
    /// The order is out of range, the direction is zero, NaN or infinite, or <paramref name="values"/> is too short.
    /// </exception>
    public static void Evaluate(int order, Vector3D direction, Span<Complex> values)
    {
        double[] real = new double[Math.Min(values.Length, Count(order))];
        EvaluateReal(order, direction, real);
        for (int n = 0; n <= order; n++)
        {
            int centre = n * n + n;
            values[centre] = real[centre];
            for (int m = 1; m <= n; m++)
            {
                var value = new Complex(real[centre + m], real[centre - m]) / Math.Sqrt(2);
                (values[centre + m], values[centre - m]) = (m % 2 == 0 ? value : -value, Complex.Conjugate(value));
            }
        }
    }

    /// <summary>
    /// Computes the real harmonics, without the Condon–Shortley phase: cos mφ for m ≥ 0 and sin |m|φ for m &lt; 0. Times √(4π),
    /// they are the N3D gains of ambisonics in ACN order.
    /// </summary>
    /// <inheritdoc cref="Evaluate"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void EvaluateReal(int order, Vector3D direction, Span<double> values)
    {
        Require.Length(Math.Min(values.Length, Count(order)), Count(order), nameof(values));
        var (x, y, z) = Require.Direction(direction);
        values[0] = 1 / Math.Sqrt(4 * Math.PI);
        for (int n = 1; n <= order; n++)
        {
            int centre = n * n + n, lower = centre - 2 * n, lowest = lower - 2 * (n - 1);
            var recurrence = Recurrence(n);
            for (int m = 1 - n; m < n; m++)
            {
                var (rise, fall) = recurrence[Math.Abs(m)];
                values[centre + m] = rise * z * values[lower + m] - (Math.Abs(m) < n - 1 ? fall * values[lowest + m] : 0);
            }

            double cosine = values[lower + n - 1], sine = n == 1 ? 0 : values[lower - n + 1];
            (values[centre + n], values[centre - n]) =
                (SectoralStep(n) * (x * cosine - y * sine), SectoralStep(n) * (x * sine + y * cosine));
        }
    }

    /// <summary>The degree of the harmonic that is stored at an index.</summary>
    internal static int Degree(int index) => (int)Math.Sqrt(index);

    /// <summary>For each m below n, the factors in Y_n^m = rise · z · Y_(n−1)^m − fall · Y_(n−2)^m.</summary>
    internal static (double Rise, double Fall)[] Recurrence(int n) => Recurrences[n];

    /// <summary>The factor that, with x + iy, takes the real harmonics of m = ±(n − 1) to those of m = ±n.</summary>
    internal static double SectoralStep(int n) => n == 1 ? Math.Sqrt(3) : Math.Sqrt((2 * n + 1.0) / (2 * n));
}
