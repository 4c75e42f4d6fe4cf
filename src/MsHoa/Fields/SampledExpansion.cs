using MathNet.Numerics.Integration;
using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Fields;

/// <summary>
/// Expands a field that is known only by its pressures. On a shell of radius r, their harmonics are A_n^m j_n(kr). Two shells never share
/// a zero of j_n, and they agree only if the field obeys the wave equation between them.
/// </summary>
internal static class SampledExpansion
{
    /// <summary>
    /// The outer shell reaches this part of the way to the nearest singularity, and the inner one that part of the outer.
    /// </summary>
    private const double OfSingularity = 0.6, OfOuter = 0.9;

    /// <summary>The quadrature resolves so many degrees more, so that those which alias have fallen by 0.6⁶⁰, to 5e-14.</summary>
    private const int ExtraDegrees = 30;

    /// <summary>The part of the pressures by which the shells may disagree. It lets a field of single precision pass.</summary>
    private const double MostMismatch = 1e-5;

    /// <inheritdoc cref="SoundField.AddExpansion"/>
    public static void Add(SoundField field, Vector3D centre, Complex factor, double scale, Span<Complex> coefficients)
    {
        int order = SphericalHarmonics.Degree(coefficients.Length - 1);
        double k = field.Wavenumber.Value;
        double clear = field.Singularities.Select(point => (point - centre).Length).DefaultIfEmpty(double.PositiveInfinity).Min();
        double radius = clear > 0
            ? Math.Min((order + 1) / k, OfSingularity * clear)
            : throw Require.Invalid(nameof(centre), $"centre {centre} is on a singularity of the field.");

        // A quarter of a wavelength inwards, j_n is at a peak if it is zero outside.
        double inner = Math.Max(OfOuter * radius, radius - Math.PI / 2 / k), ownScale = SphericalBessel.ScaleFor(k * radius, order);
        Shell outside = new(field, centre, radius, order, ownScale), inside = new(field, centre, inner, order, ownScale);
        double mismatch = 0;
        for (int index = 0; index < coefficients.Length; index++)
        {
            int n = SphericalHarmonics.Degree(index);
            double size = double.Hypot(outside.Bessel[n], inside.Bessel[n]), far = outside.Bessel[n] / size, near = inside.Bessel[n] / size;
            var fitted = far * outside.Harmonics[index] + near * inside.Harmonics[index];
            mismatch += (near * outside.Harmonics[index] - far * inside.Harmonics[index]).SquaredMagnitude();
            coefficients[index] += factor * fitted / size * Math.Pow(scale / ownScale, n);
        }

        if (!(mismatch <= MostMismatch * MostMismatch * outside.Power))
        {
            throw Require.Invalid(
                nameof(field),
                $"The field is not finite, or is no wave of {field.Wavenumber}, within {radius:G3} m of {centre}. List its singularities.");
        }
    }

    /// <summary>A field on one shell, by Gauss's rule from pole to pole and even steps around.</summary>
    private sealed class Shell
    {
        public Shell(SoundField field, Vector3D centre, double radius, int order, double scale)
        {
            (Harmonics, Bessel) = (new Complex[SphericalHarmonics.Count(order)], new double[order + 1]);
            SphericalBessel.ScaledJ(field.Wavenumber.Value * radius, scale, Bessel);
            var rule = new GaussLegendreRule(-1, 1, order + ExtraDegrees);
            double[] basis = new double[Harmonics.Length];
            foreach (var (height, weight) in rule.Abscissas.Zip(rule.Weights))
            {
                double area = weight * Math.PI / rule.Order, ring = Math.Sqrt(1 - height * height);
                for (int step = 0; step < 2 * rule.Order; step++)
                {
                    var (sine, cosine) = double.SinCosPi((double)step / rule.Order);
                    var direction = new Vector3D(ring * cosine, ring * sine, height);
                    var pressure = field.Evaluate(centre + radius * direction);
                    Power += area * pressure.SquaredMagnitude();
                    SphericalHarmonics.EvaluateReal(order, direction, basis);
                    for (int index = 0; index < basis.Length; index++)
                    {
                        Harmonics[index] += area * basis[index] * pressure;
                    }
                }
            }
        }

        /// <summary>Those of its pressure, in the real basis.</summary>
        public Complex[] Harmonics { get; }

        /// <summary>j_n(kr) over the scale's powers.</summary>
        public double[] Bessel { get; }

        /// <summary>The integral of its squared pressure over the directions.</summary>
        public double Power { get; }
    }
}
