using MathNet.Numerics.Integration;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

/// <summary>Soft, impedance and open spheres, against closed forms, their own boundary conditions, and energy.</summary>
public class SurfaceTests
{
    private const double Step = 1e-5;

    private static readonly ScatteringOptions Precise = new() { Tolerance = 1e-10 };

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(0.3, -2)]
    [InlineData(0, 0.4)]
    [InlineData(1e9, 0)]
    public void OneSphereMatchesItsSeries(double resistance, double reactance) => Checks.ForSeeds(4, random =>
    {
        var (k, zeta) = (Wavenumber.FromFrequency(random.LogBetween(30, 20_000)), new Complex(resistance, reactance));
        var (arrival, point) = (random.Direction(), 0.11 * random.Direction());
        var array = (zeta == 0 ? new(0.07) : SphericalArray.Fibonacci(9, 0.07)).WithSurface(Surface.Impedance(zeta));
        double ka = k.Value * array.Radius;
        int terms = (int)ka + 30;
        Complex[] hankel = new Complex[terms], slope = new Complex[terms], outgoing = new Complex[terms];
        SphericalBessel.Hankel(ka, hankel, slope);
        SphericalBessel.Hankel(k.Value * point.Length, outgoing);
        Complex Series(Vector3D direction, Func<int, Complex> radial)
        {
            double[] legendre = new double[terms];
            Legendre.Polynomials(direction.Dot(arrival) / direction.Length, legendre);
            return legendre.Select((value, n) => (2 * n + 1) * Complex.Pow(-Complex.ImaginaryOne, n) * value * radial(n))
                .Aggregate(Complex.Add);
        }

        Complex Denominator(int n) => zeta * slope[n] + Complex.ImaginaryOne * hankel[n];
        var solution = new ScatteringModel(new(array), k, Precise).Solve(new PlaneWave(k, arrival));
        solution.ScatteredPressureAt(point)
            .ShouldMatch(
                Series(point, n => -(zeta * slope[n].Real + Complex.ImaginaryOne * hankel[n].Real) / Denominator(n) * outgoing[n]), 1e-8);
        foreach (var (direction, pressure) in array.Directions.Zip(solution.CapsulePressures))
        {
            pressure.ShouldMatch(Series(direction, n => Complex.ImaginaryOne * zeta / (ka * ka * Denominator(n))), 1e-8);
        }
    });

    [Theory]
    [InlineData(1, 3000)]
    [InlineData(0.5, 1e-9)]
    [InlineData(0.5, 3000)]
    [InlineData(0, 20)]
    [InlineData(0.25, 24_000)]
    public void AnOpenArrayHearsAPlaneWaveWithItsPattern(double alpha, double hertz)
    {
        var (k, arrival) = (Wavenumber.FromFrequency(hertz), Vector3D.FromAngles(40, 15));
        var rig = Rig.Line(SphericalArray.Tetrahedral().WithPattern(alpha).Rotated(10, 20, 30), 3, 0.1);
        var (wave, directions) = (new PlaneWave(k, arrival), rig.Arrays.SelectMany(array => array.Directions));
        var solution = new ScatteringModel(rig, k, Precise).Solve(wave);
        solution.CapsulePressures.ShouldMatch(
            rig.CapsulePositions()
                .Zip(directions, (point, facing) => (alpha + (1 - alpha) * facing.Dot(arrival)) * wave.PressureAt(point)), 1e-10);
        solution.ScatteredPressureAt(Vector3D.Zero).Should().Be(Complex.Zero);
    }

    [Fact]
    public void MixedSpheresSideBySideEachKeepTheirOwnCondition() => Checks.ForSeeds(6, random =>
    {
        var (rig, k) = (random.Mixed(random.Rig(Solver.Dense, 5, 0.8)), Wavenumber.FromFrequency(random.LogBetween(200, 6000)));
        var solution = new ScatteringModel(rig, k, Precise).Solve(new PlaneWave(k, random.Direction()));
        var signals = new Queue<Complex>(solution.CapsulePressures);
        foreach (var array in rig.Arrays)
        {
            foreach (var normal in array.Directions.DefaultIfEmpty(random.Direction()))
            {
                Complex At(int steps) => solution.TotalPressureAt(array.Centre + (array.Radius + steps * Step) * normal);
                var slope = (-11 * At(0) + 18 * At(1) - 9 * At(2) + 2 * At(3)) / (6 * Step * k.Value);
                var violation =
                    array.Surface.SpecificImpedance is { } zeta ? (zeta * slope + Complex.ImaginaryOne * At(0)) / (1 + zeta.Magnitude)
                    : array.Scatters ? slope : 0;
                violation.Magnitude.Should().BeLessThan(1e-6, $"{array.Surface}");
                var heard = array.Pattern * At(0) + new Complex(0, 1 - array.Pattern) * slope;
                (array.CapsuleCount == 0 ? 0 : (signals.Dequeue() - heard).Magnitude).Should().BeLessThan(1e-6, $"{array.Surface}");
            }
        }
    });

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.8, true)]
    public void OnlyAResistiveSurfaceAbsorbs(double resistance, bool absorbs)
    {
        // The power that flows in through a sphere around the rig, against what the wave carries through one scatterer's outline.
        var (random, k, rule) = (new Random(3), Wavenumber.FromFrequency(1500), new GaussLegendreRule(-1, 1, 30));
        Surface[] surfaces =
            [Surface.Soft, Surface.Impedance(new(resistance, 1.5)), Surface.Rigid, Surface.Impedance(new(resistance, -0.7)), Surface.Open];
        var rig =
            new Rig(random.Rig(Solver.Dense, 5, 0.5).Arrays.Zip(surfaces, (array, surface) => array.WithCapsules([]).WithSurface(surface)));
        var solution = new ScatteringModel(rig, k, Precise).Solve(new PlaneWave(k, random.Direction()));
        double Inflow(Vector3D centre, double radius) =>
            rule.Abscissas.Zip(rule.Weights, (z, weight) => weight * Enumerable.Range(0, 60).Average(step =>
        {
            Complex At(int steps) =>
                solution.TotalPressureAt(
                    centre + (radius + steps * Step) * Vector3D.FromAngles(6 * step, double.RadiansToDegrees(Math.Asin(z))));
            return -2 * Math.PI * radius * radius * (Complex.Conjugate(At(0)) * (At(1) - At(-1)) / (2 * Step * k.Value)).Imaginary;
        })).Sum();

        double absorbed = Inflow(rig.Middle, 1.6 * rig.Radius) / (Math.PI * Math.Pow(rig.Arrays[1].Radius, 2));
        absorbed.Should().BeInRange(absorbs ? 0.2 : -1e-6, absorbs ? 20 : 1e-6);
    }

    [Theory]
    [InlineData(Solver.Line)]
    [InlineData(Solver.Plane)]
    [InlineData(Solver.Dense)]
    public void EverySolverAndRouteAgreesOnMixedRigs(Solver shape) => Checks.ForSeeds(10, random =>
    {
        var (rig, k) = (random.Mixed(random.Rig(shape, random.Next(2, 6), 0.1, throughOrigin: true)), Wavenumber.FromFrequency(random.LogBetween(20, 16_000)));
        var options = new ScatteringOptions { Order = random.Next(1, 7), Coupling = random.Next(4) == 0 ? Coupling.Single : Coupling.Full };
        var (point, order) = (0.1 * random.Direction(), random.GetItems<int?>([null, 2, 14], 1)[0]);
        var (field, recording) = (new Expansion(k, Vector3D.Zero, random.ComplexValues(169)), random.ComplexValues(rig.CapsuleCount));
        var plain = new ScatteringModel(rig, k, options with { Solver = Solver.Iterative });
        Complex[] Estimate(ScatteringModel model) =>
            [.. new AmbisonicEncoder(model, new() { IncidentOrder = order }).Encode(recording).ExpandAt(point, 2).Coefficients];
        foreach (var solver in new[] { Solver.Automatic, shape })
        {
            var model = new ScatteringModel(rig, k, options with { Solver = solver });
            model.CapsulePressures(field).ShouldMatch(plain.CapsulePressures(field), 1e-8);
            Translation.TranslationTests.Times(model.ForwardOperator(12), [.. field.Coefficients])
                .ShouldMatch(plain.CapsulePressures(field), 1e-8);
            Estimate(model).ShouldMatch(Estimate(plain), 1e-6);
        }
    });

    [Fact]
    public void SingleScatteringIsTheSumOfLoneSpheres() => Checks.ForSeeds(4, random =>
    {
        var (rig, k) = (random.Mixed(random.Rig(Solver.Dense, 4, 0.6)), Wavenumber.FromFrequency(random.LogBetween(200, 6000)));
        rig = new(rig.Arrays.Select(array => array.WithPattern(1)));
        var wave = new PlaneWave(k, random.Direction());
        var alone = rig.Arrays.Select(array => new ScatteringModel(new(array), k, Precise).Solve(wave)).ToArray();
        new ScatteringModel(rig, k, Precise with { Coupling = Coupling.Single }).CapsulePressures(wave).ShouldMatch(
            rig.CapsulePositions()
                .Select(point => alone.Aggregate(wave.PressureAt(point), (sum, one) => sum + one.ScatteredPressureAt(point))), 1e-8);
    });

    [Fact]
    public void AnArrayKeepsItsSurfaceAndRefusesWhatCannotBe()
    {
        var moved = SphericalArray.Tetrahedral(0.02).Rotated(90).At(new(1, 0, 0));
        (moved.Surface, moved.Pattern, moved.Radius).Should().Be((Surface.Open, 0.5, 0.02));
        SphericalArray.Tetrahedral()
            .Directions.Select(direction => (Math.Sign(direction.X), Math.Sign(direction.Y), Math.Sign(direction.Z)))
            .Should().Equal((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1));
        (default(Surface), Surface.Impedance(0)).Should().Be((Surface.Rigid, Surface.Soft));
        Checks.ShouldRefuse(() => Surface.Impedance(new(-0.1, 1)), "zeta", "-0.1");
        Checks.ShouldRefuse(() => Surface.Impedance(double.NaN), "zeta", "NaN");
        Checks.ShouldRefuse(() => SphericalArray.Em32().WithSurface(Surface.Soft), "surface", "obstacle");
        Checks.ShouldRefuse(() => SphericalArray.Em32().WithPattern(0.5), "alpha", "open", "rigid");
        Checks.ShouldRefuse(() => SphericalArray.Tetrahedral().WithPattern(1.5), "alpha", "1.5");
        Checks.ShouldRefuse(() => SphericalArray.Tetrahedral().WithSurface(Surface.Rigid), "surface", "0.5");
    }
}
