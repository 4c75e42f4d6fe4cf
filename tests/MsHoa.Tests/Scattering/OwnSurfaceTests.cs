using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

public class OwnSurfaceTests
{
    private const double Radius = 0.042;

    [Fact]
    public void TheDiagonalHasItsClosedForms()
    {
        const double Ka = 1.3;
        var (k, ball, wave) = (new Wavenumber(Ka / Radius), new SphericalArray(Radius), Complex.Exp(new(0, -Ka)));
        TMatrix.Diagonal(ball.WithSurface(Surface.Soft), k, 3)[0].ShouldMatch(new Complex(0, -Math.Sin(Ka)) * wave, 1e-13);
        TMatrix.Diagonal(ball, k, 3)[0].ShouldMatch((Math.Sin(Ka) - Ka * Math.Cos(Ka)) / new Complex(Ka, 1) * wave, 1e-13);
        TMatrix.Diagonal(SphericalArray.Tetrahedral(), k, 3).Should().OnlyContain(value => value == 0);
    }

    /// <summary>Far under its resonances it is a monopole by its stiffness and a dipole by its density, as Rayleigh found.</summary>
    [Fact]
    public void ASmallFluidSphereScattersByRayleighsFormula()
    {
        const double Density = 3, Speed = 0.7, Distance = 2e5;
        var k = new Wavenumber(0.01 / Radius);
        var model = new ScatteringModel(new(new SphericalArray(Radius).WithSurface(Fluid(Density, Speed))), k);
        var solution = model.Solve(new PlaneWave(k, -Vector3D.UnitX));
        foreach (double degrees in new[] { 0, 70, 180 })
        {
            double pattern = 1 / (Density * Speed * Speed) - 1 + 3 * (Density - 1) / (2 * Density + 1) * double.CosPi(degrees / 180);
            var expected =
                Complex.FromPolarCoordinates(k.Value * k.Value * Math.Pow(Radius, 3) / (3 * Distance), k.Value * Distance) * pattern;
            solution.ScatteredPressureAt(Distance * Vector3D.FromAngles(degrees, 0)).ShouldMatch(expected, 5e-3);
        }
    }

    [Fact]
    public void AFluidLikeTheAirIsNotThereAndARigidResponseIsRigid()
    {
        var (k, em32) = (Wavenumber.FromFrequency(3000), SphericalArray.Em32());
        var wave = new PlaneWave(k, new(1, 2, 0.5));
        Complex[] Heard(Surface surface) => new ScatteringModel(Rig.Line(em32.WithSurface(surface), 2, 0.1), k).CapsulePressures(wave);
        Heard(Fluid(1, 1)).ShouldMatch([.. Rig.Line(em32, 2, 0.1).CapsulePositions().Select(wave.PressureAt)], 1e-4);
        Heard(Surface.FromResponse((_, n) => TMatrix.Diagonal(em32, k, n)[n])).ShouldMatch(Heard(Surface.Rigid), 1e-4);
        Checks.ShouldRefuse(() => Heard(Surface.FromResponse((_, _) => double.NaN)), "response", "degree 0");
    }

    [Theory]
    [InlineData(0, 0.5, 9193)]
    [InlineData(0.005, 0.5, 3935)]
    [InlineData(0, 0.25, 2818.48)]
    [InlineData(0, 1, 11_359.83)]
    public void OrdersFollowTheResonancesOfASpring(double resistance, double reactance, double hertz)
    {
        var obstacle = new SphericalArray(Radius).WithSurface(Surface.Impedance(new(resistance, reactance))).At(new(0.1, 0, 0));
        var (rig, k) = (new Rig(SphericalArray.Em32(), obstacle), Wavenumber.FromFrequency(hertz));
        var wave = new PlaneWave(k, Vector3D.FromAngles(30, 20));
        new ScatteringModel(rig, k).CapsulePressures(wave)
            .ShouldMatch(new ScatteringModel(rig, k, new() { Order = 45 }).CapsulePressures(wave), 1e-4);
    }

    /// <summary>Anderson's sphere, with its density and its speed of sound as parts of those of the air.</summary>
    private static Surface Fluid(double density, double speed) => Surface.FromResponse((ka, n) =>
    {
        double[] j = new double[n + 1], jSlope = new double[n + 1], inner = new double[n + 1], innerSlope = new double[n + 1];
        Complex[] h = new Complex[n + 1], hSlope = new Complex[n + 1];
        SphericalBessel.J(ka, j, jSlope);
        SphericalBessel.J(ka / speed, inner, innerSlope);
        SphericalBessel.Hankel(ka, h, hSlope);
        double flow = innerSlope[n] / (density * speed);
        return -(jSlope[n] * inner[n] - j[n] * flow) / (hSlope[n] * inner[n] - h[n] * flow);
    });
}
