using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>
/// How one rigid sphere answers each degree. At small ka the true values underflow while the S|R that they meet overflows, so each is
/// held divided by <see cref="Scale"/> to the power n.
/// </summary>
internal sealed class SphereResponse
{
    public SphereResponse(double ka, int order)
    {
        Scale = SphericalBessel.ScaleFor(ka, order);
        var (bessel, besselSlope) = (new double[order + 1], new double[order + 1]);
        var (hankel, hankelSlope) = (new Complex[order + 1], new Complex[order + 1]);
        SphericalBessel.ScaledJ(ka, Scale, bessel, besselSlope);
        SphericalBessel.ScaledHankel(ka, Scale, hankel, hankelSlope);
        Bessel = Array.ConvertAll(bessel, value => (Complex)value);
        Gain = Array.ConvertAll(hankelSlope, slope => Complex.ImaginaryOne / (ka * ka * slope));

        // The direct solver divides by √e. Where j′ rounds to exactly zero, a value far below its rounding error stands in.
        Emission = [.. besselSlope.Select((slope, n) => new Complex(0, ka * ka * (slope == 0 ? 1e-20 * bessel[n] : slope)))];
    }

    public double Scale { get; }

    public int Order => Gain.Length - 1;

    /// <summary>g_n = i / ((ka)² h_n′(ka)), from the exciting field to the surface pressure.</summary>
    public Complex[] Gain { get; }

    /// <summary>e_n = i (ka)² j_n′(ka), from the surface pressure to the scattered field.</summary>
    public Complex[] Emission { get; }

    /// <summary>j_n(ka), from a regular field to its pressure where the surface is.</summary>
    public Complex[] Bessel { get; }

    /// <summary>g_n itself, which may underflow to zero.</summary>
    public Complex[] TrueGain => TimesPowers(Gain, Scale);

    /// <summary>Each value times ratioⁿ.</summary>
    public static Complex[] TimesPowers(Complex[] byDegree, double ratio) => [.. byDegree.Select((value, n) => value * Math.Pow(ratio, n))];
}
