using System.Text.Json.Nodes;
using MsHoa.Encoders;
using MsHoa.Estimation;
using MsHoa.Evaluation;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;
using static MsHoa.Tests.Estimation.Noise;

namespace MsHoa.Tests.Estimation;

public class SourceEstimatorTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(4000);
    private static readonly PlaneGrid Map = new(50, 50, 0.04);
    private static readonly Rig Square4 = Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1);

    [Theory]
    [InlineData("linear6")]
    [InlineData("cartesian9")]
    public void AFewSourcesAreRightOverTheWholeMap(string name)
    {
        var rig = (name == "linear6" ? PublishedExperiment.Linear6 : PublishedExperiment.Cartesian9).Rig;
        var (model, random, paper) = (new ScatteringModel(rig, K), new Random(1), UnitSource(new(10, 10, 10)));
        var estimator = new SourceEstimator(model);
        double Area(string scene, SoundField truth, Complex[] pressures) =>
            Figures.Record(
                $"Source-aware area, {name}, {scene}", SdrMap.Compare(truth, estimator.Estimate(pressures), Map).SweetSpotArea());

        var (four, five, diffuse) = (Sources(random, 4), Sources(random, 5), Diffuse(random));
        var withRest = paper + Math.Sqrt(1e-3) * diffuse;
        var clean = new ScatteringModel(rig, K, new() { Order = model.Orders.Max() + 5, SolverTolerance = 1e-6 })
            .CapsulePressures([paper, four, five, withRest, diffuse]).ToColumnArrays();
        var noisy = Array.ConvertAll(clean, pressures => WithNoise(pressures, random));
        Area("one source", paper, noisy[0]).Should().BeGreaterThan(3.8);
        Area("four sources", four, noisy[1]).Should().BeGreaterThan(3.5);
        Area("five sources", five, noisy[2]).Should().BeGreaterThan(3.5);
        Area("diffuse field at -30 dB", withRest, noisy[3]).Should().BeGreaterThan(2);

        var leastSquares = new AmbisonicEncoder(model, new() { Regularization = Regularization.Automatic }).Encode(noisy[4]);
        double plainArea =
            Figures.Record($"Least-squares area, {name}, diffuse field", SdrMap.Compare(diffuse, leastSquares, Map).SweetSpotArea());
        Area("diffuse field", diffuse, noisy[4]).Should().BeGreaterThan(0.95 * plainArea);

        // Each error is a standard deviation: of every capsule's gain, and of every sphere along each axis.
        Complex[] uneven = [.. noisy[0].Select(pressure => pressure * Math.Pow(10, 0.3 * random.Gaussian() / 20))];
        Area("0.3 dB of capsule error", paper, uneven).Should().BeGreaterThan(3.5);
        estimator.Estimate(uneven).SphereShifts.Should().AllBeEquivalentTo(Vector3D.Zero);

        // No recording shows a shift of the whole rig, so the field is judged from the middle of the rig as it stands.
        Vector3D[] shifts = [.. rig.Arrays.Select(_ => 1e-3 * new Vector3D(random.Gaussian(), random.Gaussian(), random.Gaussian()))];
        var common = shifts.Aggregate((sum, shift) => sum + shift) / shifts.Length;
        var built = new Rig(rig.Arrays.Zip(shifts, (array, shift) => array.At(array.Centre + shift - common)));
        var moved = new ScatteringModel(built, K, new() { SolverTolerance = 1e-6 }).CapsulePressures([paper, four]).ToColumnArrays();
        Area("1 mm of mounting error", paper, WithNoise(moved[0], random)).Should().BeGreaterThan(3);
        var ofFour = estimator.Estimate(WithNoise(moved[1], random));
        ofFour.Sources.Should().HaveCount(4);
        ofFour.SphereShifts.Zip(shifts, (found, shift) => (found - shift + common).Length).Sum()
            .Should().BeLessThan(0.1 * shifts.Sum(shift => (shift - common).Length));
    }

    [Fact]
    public void ShiftsAreFittedOnlyWhereTheyAreAllowed()
    {
        var built =
            new Rig(Square4.Arrays.Select((array, sphere) => array.At(array.Centre + new Vector3D(sphere % 2 * 2e-3 - 1e-3, 0, 0))));
        var (pressures, model) =
            (new ScatteringModel(built, K).CapsulePressures(new PlaneWave(K, new(3, 1, 1))), new ScatteringModel(Square4, K));
        var fitted = new SourceEstimator(model).Estimate(WithNoise(pressures, new(1), snrDb: 60));
        fitted.Sources.Should().ContainSingle();
        (fitted.SphereShifts[1] - new Vector3D(1e-3, 0, 0)).Length.Should().BeLessThan(1e-4);

        new SourceEstimator(model, new() { MountingError = 0 }).Estimate(pressures).SphereShifts.Should().AllBeEquivalentTo(Vector3D.Zero);
        Assert.Throws<ArgumentException>(() => new SourceEstimator(model, new() { MountingError = double.NaN }));
    }

    [Fact]
    public void SourcesAreListedWithTheirPlacesAndAmplitudes() => Checks.ForSeeds(6, random =>
    {
        var rig = new Rig(random.Rig(Solver.Dense, 4, 0.5).Arrays.Select(array => array.WithCapsules(SphericalArray.Em32().Directions)));
        var (k, position) = (Wavenumber.FromFrequency(random.Between(1500, 5000)), rig.Middle + (rig.Radius + 0.5) * random.Direction());
        var (arrival, amplitudes) = (random.Direction(), new[] { new Complex(30, -40), new Complex(0.3, 0.4) });
        var truth = amplitudes[0] * new PointSource(k, position) + amplitudes[1] * new PlaneWave(k, arrival);
        var pressures = WithNoise(new ScatteringModel(rig, k, new() { Tolerance = 1e-7 }).CapsulePressures(truth), random, snrDb: 70);

        var estimate = new SourceEstimator(new(rig, k)).Estimate(pressures);
        estimate.Sources.Should().HaveCount(2);
        var (near, far) = (estimate.Sources[0], estimate.Sources[1]);
        (near.Position - position).Length.Should().BeLessThan(1e-3);
        near.Amplitude.ShouldMatch(amplitudes[0], 0.05);
        far.Direction.AngleTo(arrival).Should().BeLessThan(0.05);
        far.Position.Length.Should().BeGreaterThan(100);
        var point = rig.Middle + new Vector3D(0.1, 0.2, 0);
        estimate.PressureAt(point).ShouldMatch(truth.PressureAt(point), 0.01);
        estimate.PressureAt(point)
            .ShouldMatch(near.Field.PressureAt(point) + far.Field.PressureAt(point) + estimate.Remainder.PressureAt(point), 1e-12);
    });

    /// <summary>Each is a third of the sound, and so barely pays its price while the others pass for a diffuse field.</summary>
    [Fact]
    public void OneSphereFindsThreeEqualSourcesAndNoMore()
    {
        var model = new ScatteringModel(new(SphericalArray.Em32()), Wavenumber.FromFrequency(3000));
        Vector3D[] positions = [new(2, 1, 0.5), new(-1, 2, 0), new(0, -1.5, 1.5)];
        var pressures = model.CapsulePressures(SoundField.Sum(positions.Select(position => new PointSource(model.Wavenumber, position))));
        var sources = new SourceEstimator(model).Estimate(WithNoise(pressures, new(1))).Sources;
        sources.Should().HaveCount(3);
        positions.Should().OnlyContain(position => sources.Any(source => source.Direction.AngleTo(position) < 1));
    }

    [Fact]
    public void ASourceTooFarToRangeIsAPlaneWave()
    {
        var (model, wave) = (new ScatteringModel(Square4, K), new Complex(0, 2) * new PlaneWave(K, new(1, -2, 0.5)));
        var source =
            new SourceEstimator(model).Estimate(WithNoise(model.CapsulePressures(wave), new(2))).Sources.Should().ContainSingle().Subject;
        source.IsPlaneWave.Should().BeTrue();
        source.Amplitude.ShouldMatch(new(0, 2), 0.01);
    }

    [Fact]
    public void OpenCardioidsBesideAnObstacleFindASource()
    {
        var rig = new Rig(
            [.. Rig.Grid(SphericalArray.Tetrahedral(), 2, 2, 0.12).Arrays, new SphericalArray(0.03).WithSurface(Surface.Soft)]);
        var (k, position) = (Wavenumber.FromFrequency(2000), new Vector3D(0.5, 0.4, 0.2));
        var pressures = new ScatteringModel(rig, k, new() { Order = 16 }).CapsulePressures(new PointSource(k, position));
        (new SourceEstimator(new(rig, k)).Estimate(WithNoise(pressures, new(1), 60)).Sources[0].Position - position).Length.Should()
            .BeLessThan(0.01);
    }

    [SharedDataFact]
    public void EachMeasuredLoudspeakerIsFound()
    {
        var data = JsonNode.Parse(File.ReadAllText(SharedData.PathOf("measured/four-speakers-2khz.json")));
        var array = new SphericalArray((double)data["radius"], data["directions"].AsArray().Select(Reference.ToVector));
        var estimator = new SourceEstimator(new(new(array), Wavenumber.FromFrequency((double)data["frequency"])));
        foreach (var arrival in data["arrivals"].AsArray())
        {
            double azimuth = (double)arrival["loudspeakerAzimuth"];
            var sources = estimator.Estimate(arrival["pressures"].ToComplexes()).Sources;
            Figures.Record($"Sources found for the loudspeaker at {azimuth}°", sources.Length);
            Figures.Record($"Source-aware error at {azimuth}°", sources[0].Direction.AngleTo(Vector3D.FromAngles(azimuth, 0)))
                .Should().BeLessThan(6);
        }
    }

    [Fact]
    public void SilenceOneCapsuleAndTooManySourcesGiveAResult()
    {
        var (model, random, point) = (new ScatteringModel(Square4, K), new Random(3), new Vector3D(0.02, 0, 0));
        var estimator = new SourceEstimator(model, new() { MaxSources = 2 });
        var silence = estimator.Estimate(new Complex[128]);
        (silence.Sources.Length, silence.PressureAt(point)).Should().Be((0, Complex.Zero));

        var single = new SourceEstimator(new(new(SphericalArray.Fibonacci(1, 0.04)), K)).Estimate([1]);
        single.Sources.Should().BeEmpty();
        Complex.IsFinite(single.PressureAt(point)).Should().BeTrue();

        var crowd = SoundField.Sum(Enumerable.Range(0, 6).Select(index => Math.Pow(0.5, index) * UnitSource(3 * random.Direction())));
        foreach (double level in new[] { 1e-200, 1, 1e200 })
        {
            var estimate = estimator.Estimate([.. model.CapsulePressures(crowd).Select(pressure => level * pressure)]);
            estimate.Sources.Should().HaveCount(2);
            (estimate.PressureAt(point) / level).ShouldMatch(crowd.PressureAt(point), 0.01);
        }
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(50)]
    [InlineData(4000)]
    [InlineData(16_000)]
    public void NoiseAloneHoldsNoSourceAndACleanWaveHoldsOne(double hertz)
    {
        var model = new ScatteringModel(Rig.Line(SphericalArray.Em32(), 2, 0.15), Wavenumber.FromFrequency(hertz));
        var (estimator, wave) = (new SourceEstimator(model), new PlaneWave(model.Wavenumber, new(1, 2, 3)));
        Checks.ForSeeds(5, random => estimator.Estimate(random.ComplexValues(64)).Sources.Should().BeEmpty());
        var estimate = estimator.Estimate(model.CapsulePressures(wave));
        estimate.Sources.Length.Should().BeLessThanOrEqualTo(1);
        estimate.PressureAt(new(0.5, 0, 0)).ShouldMatch(wave.PressureAt(new(0.5, 0, 0)), 1e-3);
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var model = new ScatteringModel(new(SphericalArray.Em32()), K);
        Checks.ShouldRefuse(() => new SourceEstimator(model, new() { MaxSources = 65 }), "MaxSources", "65");
        Checks.ShouldRefuse(() => new SourceEstimator(new(new(new SphericalArray(0.1)), K)), "model", "0 capsules");
        Checks.ShouldRefuse(() => new SourceEstimator(model).Estimate(new Complex[31]), "pressures", "31", "32");
        Checks.ShouldRefuse(() => new SourceEstimator(model).Estimate([double.NaN, .. new Complex[31]]), "pressures", "NaN");
        Assert.Throws<OperationCanceledException>(() => new SourceEstimator(model).Estimate(new Complex[32], new(canceled: true)));
    }

    /// <summary>A point source of unit pressure at the origin.</summary>
    private static SoundField UnitSource(Vector3D position) => 4 * Math.PI * position.Length * new PointSource(K, position);

    private static SoundField Sources(Random random, int count) =>
        SoundField.Sum(random.ComplexValues(count).Select(amplitude => amplitude * UnitSource(random.Between(2, 10) * random.Direction())));

    private static SoundField Diffuse(Random random) =>
        SoundField.Sum(random.ComplexValues(600).Select(amplitude => amplitude / Math.Sqrt(1200) * UnitSource(25 * random.Direction())));
}
