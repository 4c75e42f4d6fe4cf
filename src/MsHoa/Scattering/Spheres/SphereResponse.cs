using MsHoa.Functions;
using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>
/// How one sphere answers each degree n of the field that excites it, E. Whatever its surface, the unknown is u = g·E: the pressure
/// that a rigid sphere would have there, as in the paper's equation (6). Unlike the true surface pressure, that never vanishes. The
/// sphere scatters B = e·u, so T_n = e·g, and its capsules hear r·u.
/// </summary>
/// <remarks>
/// At small ka the true g and e underflow while the S|R that they meet overflows, so each is held divided by <see cref="Scale"/>ⁿ.
/// </remarks>
internal sealed class SphereResponse
{
    /// <summary>The direct solver divides by √e. Where e rounds to exactly zero, a value far below its rounding error stands in.</summary>
    private const double BelowRounding = 1e-20;

    /// <summary>Far above ka, a rigid or a soft sphere scatters half of u on its own surface.</summary>
    private const double UsualScattered = 0.5;

    public SphereResponse(SphericalArray array, Wavenumber k, int order)
    {
        double ka = k.Value * array.Radius;
        Scale = SphericalBessel.ScaleFor(ka, order);
        var (bessel, besselSlope) = (new double[order + 1], new double[order + 1]);
        var (hankel, hankelSlope) = (new Complex[order + 1], new Complex[order + 1]);
        SphericalBessel.ScaledJ(ka, Scale, bessel, besselSlope);
        SphericalBessel.ScaledHankel(ka, Scale, hankel, hankelSlope);

        (ScaledGain, ScaledEmission) = (new Complex[order + 1], new Complex[order + 1]);
        (Readout, ScaledTransparentGain) = (new Complex[order + 1], new Complex[order + 1]);
        for (int n = 0; n <= order; n++)
        {
            ScaledGain[n] = Complex.ImaginaryOne / (ka * ka * hankelSlope[n]);
            if (array.Surface == Surface.Open)
            {
                var freeField = new Complex(array.Pattern * bessel[n], (1 - array.Pattern) * besselSlope[n]);
                Readout[n] = freeField / ScaledGain[n];
                ScaledTransparentGain[n] = ScaledGain[n];
                continue;
            }

            double negligible = BelowRounding * (Math.Abs(bessel[n]) + Math.Abs(besselSlope[n]));
            if (array.Surface.IsCustom)
            {
                // Divided in two steps, since the square of the scale's power may underflow where the quotient does not.
                double power = Math.Pow(Scale, n);
                var scattering = array.Surface.Response(ka, n) is var own && own == 0 ? 0 : own / power / power;
                ScaledEmission[n] = scattering == 0 ? ka * ka * negligible : scattering / ScaledGain[n];
                Readout[n] = (bessel[n] + scattering * hankel[n]) / ScaledGain[n];
            }
            else
            {
                var condition = BoundaryCondition.Of(array.Surface);
                var regular = condition.Apply(bessel[n], besselSlope[n]);
                var againstRigid = array.Surface == Surface.Rigid ? 1 : hankelSlope[n] / condition.Apply(hankel[n], hankelSlope[n]);
                ScaledEmission[n] = new Complex(0, ka * ka) * (regular == 0 ? negligible : regular) * againstRigid;
                Readout[n] = condition.OfSlope * againstRigid;
            }

            ScaledTransparentGain[n] = Readout[n] == 0 ? 0 : bessel[n] / Readout[n];
        }

        bool rings = array.Surface.Yields && array.Surface != Surface.Soft;
        Ringing = [.. hankel.Select((wave, n) => rings && n > ka ? Math.Max(1, (ScaledEmission[n] * wave).Magnitude / UsualScattered) : 1)];
    }

    public double Scale { get; }

    public int Order => ScaledGain.Length - 1;

    /// <summary>g_n = i / ((ka)² h_n′(ka)), scaled.</summary>
    public Complex[] ScaledGain { get; }

    /// <summary>e_n, scaled: i (ka)² j_n′(ka) for a rigid sphere, and zero for an open one.</summary>
    public Complex[] ScaledEmission { get; }

    /// <summary>r_n, which needs no scale: one for a rigid sphere, and zero for a soft one.</summary>
    public Complex[] Readout { get; }

    /// <summary>What stands for the scaled g where a wave reaches the capsules as if the sphere were not there.</summary>
    public Complex[] ScaledTransparentGain { get; }

    /// <summary>How many times more each degree scatters than it would with no <see cref="Resonance"/>; at least 1.</summary>
    public double[] Ringing { get; }

    /// <summary>g_n itself, which may underflow to zero.</summary>
    public Complex[] Gain => TimesPowers(ScaledGain, Scale);

    /// <summary>e_n itself, which may underflow to zero.</summary>
    public Complex[] Emission => TimesPowers(ScaledEmission, Scale);

    /// <summary>T_n = e·g, which may underflow to zero.</summary>
    public Complex[] Scattering => [.. Gain.Zip(Emission, Complex.Multiply)];

    /// <summary>Each value times ratioⁿ.</summary>
    public static Complex[] TimesPowers(Complex[] byDegree, double ratio) => [.. byDegree.Select((value, n) => value * Math.Pow(ratio, n))];

    /// <summary>OfSlope · ∂p/∂(kr) + OfValue · p = 0, written so that neither weight is over one.</summary>
    private readonly record struct BoundaryCondition(Complex OfSlope, Complex OfValue)
    {
        public static BoundaryCondition Of(Surface surface) => surface.SpecificImpedance switch
        {
            null => new(1, 0),
            { Magnitude: > 1 } zeta => new(1, Complex.ImaginaryOne / zeta),
            { } zeta => new(zeta, Complex.ImaginaryOne),
        };

        public Complex Apply(Complex value, Complex slope) => OfSlope * slope + OfValue * value;
    }
}
