using MathNet.Numerics.Integration;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Scattering;
using MsHoa.Tests.Translation;

namespace MsHoa.Tests.Scattering;

/// <summary>The forward model against reference values, closed forms and physical laws.</summary>
public class PhysicsTests
{
    private static readonly ScatteringOptions Precise = new() { Tolerance = 1e-10 };

    [Theory]
    [InlineData(Solver.Automatic)]
    [InlineData(Solver.Dense)]
    [InlineData(Solver.Iterative)]
    public void CapsulePressuresMatchTheReferenceScenes(Solver solver)
    {
        foreach (var scene in Reference.Load("scenes.json").AsArray())
        {
            var k = Wavenumber.FromFrequency((double)scene["frequency"]);
            var model = new ScatteringModel(scene["rig"].ToRig(), k, new() { Order = (int)scene["order"], Solver = solver });
            model.CapsulePressures(new PointSource(k, scene["source"].ToVector()))
                .ShouldMatch(scene["pointSourcePressures"].ToComplexes(), 1e-7);
            model.CapsulePressures(new PlaneWave(k, scene["arrival"].ToVector()))
                .ShouldMatch(scene["planeWavePressures"].ToComplexes(), 1e-7);
        }
    }

    [Theory]
    [InlineData(0, 50)]
    [InlineData(0, 4000)]
    [InlineData(0.7, 4000)]
    [InlineData(0.7, 90000)]
    public void OneSphereMatchesItsSeries(double offset, double hertz)
    {
        var (k, arrival) = (Wavenumber.FromFrequency(hertz), Vector3D.FromAngles(40, 15));
        var array = SphericalArray.Fibonacci(50, 0.0875).At(new Vector3D(1, -2, 0.5) * offset);
        double ka = k.Value * array.Radius;
        int terms = (int)ka + 45;
        var (slopes, legendre) = (new Complex[terms], new double[terms]);
        SphericalBessel.Hankel(ka, new Complex[terms], slopes);
        var expected = array.Directions.Select(direction =>
        {
            Legendre.Polynomials(direction.Dot(arrival), legendre);
            return slopes.Select((slope, n) => (2 * n + 1) * Complex.Pow(-Complex.ImaginaryOne, n - 1) * legendre[n] / (ka * ka * slope))
                .Aggregate(Complex.Add)
                * Complex.Exp(new(0, -k.Value * arrival.Dot(array.Centre)));
        });
        new ScatteringModel(new(array), k, Precise).CapsulePressures(new PlaneWave(k, arrival)).ShouldMatch(expected, 1e-10);
    }

    [Fact]
    public void NoAirFlowsThroughAnySurface() => ForClusters((rig, k, random) =>
    {
        var solution = new ScatteringModel(rig, k, Precise).Solve(new PlaneWave(k, random.Direction()));
        foreach (var (array, normal) in rig.Arrays.SelectMany(array => Enumerable.Range(0, 4).Select(_ => (array, random.Direction()))))
        {
            const double Step = 1e-5;
            Complex At(int steps) => solution.TotalPressureAt(array.Centre + (array.Radius + steps * Step) * normal);
            ((-11 * At(0) + 18 * At(1) - 9 * At(2) + 2 * At(3)) / (6 * Step * k.Value)).Magnitude.Should().BeLessThan(1e-6);
        }

        solution.CapsulePressures.ShouldMatch(rig.CapsulePositions().Select(solution.TotalPressureAt), 1e-9);
    });

    [Fact]
    public void SourceAndReceiverCanBeExchanged() => ForClusters((rig, k, random) =>
    {
        var (model, one, other) = (new ScatteringModel(rig, k, Precise), 1.2 * random.Direction(), 1.5 * random.Direction());
        model.Solve(new PointSource(k, one)).ScatteredPressureAt(other)
            .ShouldMatch(model.Solve(new PointSource(k, other)).ScatteredPressureAt(one), 1e-8);
    });

    [Theory]
    [InlineData(Coupling.Full, true)]
    [InlineData(Coupling.Single, false)]
    public void OnlyTheFullModelConservesEnergy(Coupling coupling, bool conserves)
    {
        // The optical theorem: the scattered power is what the forward amplitude says was taken from the wave.
        const double Far = 1e6;
        var (random, k) = (new Random(3), Wavenumber.FromFrequency(2500));
        var (rig, arrival, rule) = (random.Rig(Solver.Dense, 4, 0.5), random.Direction(), new GaussLegendreRule(-1, 1, 40));
        var solution = new ScatteringModel(rig, k, Precise with { Coupling = coupling }).Solve(new PlaneWave(k, arrival));
        Complex Amplitude(Vector3D direction) =>
            solution.ScatteredPressureAt(Far * direction) * Complex.FromPolarCoordinates(Far, -k.Value * Far);
        double power = rule.Abscissas.Zip(rule.Weights, (z, weight) => weight * 2 * Math.PI * Enumerable.Range(0, 80)
            .Average(step =>
                Math.Pow(Amplitude(Vector3D.FromAngles(4.5 * step, double.RadiansToDegrees(Math.Asin(z)))).Magnitude, 2))).Sum();
        Math.Abs(power / (4 * Math.PI / k.Value * Amplitude(-arrival).Imaginary) - 1)
            .Should().BeInRange(conserves ? 0 : 1e-3, conserves ? 1e-5 : 1);
    }

    [Fact]
    public void TurningAndMovingEverythingTogetherChangesNothing() => ForClusters((rig, k, random) =>
    {
        var (turn, move, source) = (random.Orientation(), 3 * random.Direction(), 1.5 * random.Direction());
        var moved = new Rig(rig.Arrays.Select(array => array.Rotated(turn).At(turn.Apply(array.Centre) + move)));
        new ScatteringModel(moved, k, new() { Order = 9 }).CapsulePressures(new PointSource(k, turn.Apply(source) + move))
            .ShouldMatch(new ScatteringModel(rig, k, new() { Order = 9 }).CapsulePressures(new PointSource(k, source)), 1e-10);
    });

    [Fact]
    public void TheLesserCouplingsAreSumsOverLoneSpheres() => ForClusters((rig, k, random) =>
    {
        var wave = new PlaneWave(k, random.Direction());
        var alone = rig.Arrays.Select(array => new ScatteringModel(new(array), k, Precise).Solve(wave)).ToArray();
        var single = new ScatteringModel(rig, k, Precise with { Coupling = Coupling.Single }).Solve(wave);
        single.CapsulePressures.ShouldMatch(
            rig.CapsulePositions().Select(point =>
                alone.Aggregate(wave.PressureAt(point), (sum, one) => sum + one.ScatteredPressureAt(point))),
            1e-9);
        single.CapsulePressures.ShouldMatch(rig.CapsulePositions().Select(single.TotalPressureAt), 1e-9);
        new ScatteringModel(rig, k, Precise with { Coupling = Coupling.None }).CapsulePressures(wave)
            .ShouldMatch(alone.SelectMany(one => one.CapsulePressures), 1e-9);
    });

    [Fact]
    public void TheForwardOperatorGivesThePressuresOfAnyExpansion() => Checks.ForSeeds(24, random =>
    {
        var (k, order) = (Wavenumber.FromFrequency(random.LogBetween(500, 6000)), random.GetItems([0, 2, 20], 1)[0]);
        var rig = random.Rig((Solver)random.Next(1, 4), random.Next(1, 5), 0.3);
        var model = new ScatteringModel(rig, k, new() { Order = 7, Coupling = (Coupling)random.Next(3) });
        var coefficients = random.ComplexValues((order + 1) * (order + 1));
        TranslationTests.Times(model.ForwardOperator(order), coefficients)
            .ShouldMatch(model.CapsulePressures(new Expansion(k, Vector3D.Zero, coefficients)), 1e-9);
    });

    [Theory]
    [InlineData(1e-6, 20, Solver.Dense)]
    [InlineData(1e-6, 20, Solver.Iterative)]
    [InlineData(1e-30, 100, Solver.Line)]
    [InlineData(1e-30, 60, Solver.Iterative)]
    public void AtVanishingFrequencyTheStaticLimitHolds(double wavenumber, int order, Solver solver)
    {
        var (rig, options) = (Rig.Line(SphericalArray.Em32(), 2, 0.12), new ScatteringOptions { Order = order, Solver = solver });
        Complex[] Near(Wavenumber k) => new ScatteringModel(rig, k, options).CapsulePressures(new PointSource(k, new(0, 0.2, 0.1)));
        new ScatteringModel(rig, new(wavenumber), options).CapsulePressures(new PlaneWave(new(wavenumber), Vector3D.UnitX))
            .ShouldMatch(Enumerable.Repeat(Complex.One, 64), 1e-6);
        Near(new(wavenumber)).Select(value => (Complex)value.Real).ShouldMatch(Near(new(1e-3)).Select(value => (Complex)value.Real), 1e-6);
    }

    [Fact]
    public void TwoCloseSmallSpheresConvergeAndStay()
    {
        var (rig, k) = (Rig.Line(SphericalArray.Fibonacci(20, 0.005), 2, 0.011), Wavenumber.FromFrequency(50));
        Complex[] At(int order) => new ScatteringModel(rig, k, new() { Order = order }).CapsulePressures(new PlaneWave(k, new(1, 1, 0)));
        var errors = new[] { 6, 10, 20, 30, 40 }.Select(order => Checks.RelativeError(At(order), At(90))).ToArray();
        errors.Should().BeInDescendingOrder();
        errors[^1].Should().BeLessThan(1e-10);
    }

    private static void ForClusters(Action<Rig, Wavenumber, Random> property) => Checks.ForSeeds(5, random =>
        property(random.Rig(Solver.Dense, random.Next(2, 6), 0.6), Wavenumber.FromFrequency(random.LogBetween(200, 8000)), random));
}
