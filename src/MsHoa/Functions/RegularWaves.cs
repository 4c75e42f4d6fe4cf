using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Dense;

namespace MsHoa.Functions;

/// <summary>The regular waves j_n(kr) Y_n^m, with real harmonics, at many points at once: one point in each SIMD lane.</summary>
internal static class RegularWaves
{
    /// <summary>
    /// Fills a row for each point and a column for each wave. The rows are a whole number of vectors, padded with any value.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(double wavenumber, Vector3D centre, int order, ReadOnlySpan<Vector3D> points, MatrixView<double> waves)
    {
        int lanes = Vector<double>.Count, vectors = waves.Rows / lanes, width = 2 * order + 1;
        var scratch = new Vector<double>[3 * width + order + 4];
        var (radial, direction) = (scratch.AsMemory(3 * width, order + 1), scratch.AsMemory(3 * width + order + 1, 3));
        for (int vector = 0; vector < vectors && vector * lanes < points.Length; vector++)
        {
            var chunk = points[(vector * lanes)..Math.Min(points.Length, (vector + 1) * lanes)];
            Describe(wavenumber, centre, chunk, radial.Span, direction.Span);
            Recur(direction.Span, radial.Span, scratch.AsSpan(0, 3 * width), waves.RowRange(vector * lanes, lanes));
        }
    }

    private static void Describe(
        double wavenumber, Vector3D centre, ReadOnlySpan<Vector3D> points, Span<Vector<double>> radial, Span<Vector<double>> direction)
    {
        int lanes = Vector<double>.Count;
        Span<double> bessel = stackalloc double[radial.Length];
        Span<double> radials = MemoryMarshal.Cast<Vector<double>, double>(radial);
        Span<double> axes = MemoryMarshal.Cast<Vector<double>, double>(direction);
        for (int lane = 0; lane < points.Length; lane++)
        {
            var offset = points[lane] - centre;
            (axes[lane], axes[lanes + lane], axes[2 * lanes + lane]) = offset.DirectionOrUp();
            SphericalBessel.ScaledJ(wavenumber * offset.Length, 1, bessel);
            for (int n = 0; n < bessel.Length; n++)
            {
                radials[n * lanes + lane] = bessel[n];
            }
        }
    }

    /// <summary>The recurrence of <see cref="SphericalHarmonics.EvaluateReal"/>, keeping three degrees, each centred on m = 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Recur(
        ReadOnlySpan<Vector<double>> direction, ReadOnlySpan<Vector<double>> radial, Span<Vector<double>> degrees, MatrixView<double> waves)
    {
        var (x, y, z) = (direction[0], direction[1], direction[2]);
        int order = radial.Length - 1, width = 2 * order + 1;
        degrees.Clear();
        degrees[order] = new(1 / Math.Sqrt(4 * Math.PI));
        (degrees[order] * radial[0]).CopyTo(waves.Column(0));
        for (int n = 1; n <= order; n++)
        {
            var current = degrees.Slice(n % 3 * width + order - n, 2 * n + 1);
            var lower = degrees.Slice((n + 2) % 3 * width + order - n, 2 * n + 1);
            var lowest = degrees.Slice((n + 1) % 3 * width + order - n, 2 * n + 1);
            var recurrence = SphericalHarmonics.Recurrence(n);
            for (int m = 0; m < recurrence.Length; m++)
            {
                var (rise, fall) = (z * recurrence[m].Rise, new Vector<double>(-recurrence[m].Fall));
                current[n + m] = Vector.MultiplyAddEstimate(rise, lower[n + m], fall * lowest[n + m]);
                current[n - m] = Vector.MultiplyAddEstimate(rise, lower[n - m], fall * lowest[n - m]);
            }

            var (cosine, sine, step) = (lower[2 * n - 1], n == 1 ? default : lower[1], SphericalHarmonics.SectoralStep(n));
            (current[2 * n], current[0]) = ((x * cosine - y * sine) * step, (x * sine + y * cosine) * step);
            var (bessel, target) = (radial[n], waves.Offset + n * n * waves.ColumnStep);
            foreach (var harmonic in current)
            {
                (harmonic * bessel).CopyTo(waves.Data, target);
                target += waves.ColumnStep;
            }
        }
    }
}
