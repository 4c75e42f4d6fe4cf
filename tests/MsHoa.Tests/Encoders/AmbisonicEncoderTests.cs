using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;
using MsHoa.Tests.Translation;

namespace MsHoa.Tests.Encoders;

public class AmbisonicEncoderTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(2000);
    private static readonly Rig Square4 = Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1);

    [Fact]
    public void EncodingsMatchTheReferenceScenes()
    {
        foreach (var scene in Reference.Load("scenes.json").AsArray())
        {
            var model = new ScatteringModel(
                scene["rig"].ToRig(), Wavenumber.FromFrequency((double)scene["frequency"]), new() { Order = (int)scene["order"] });
            var order = (int)scene["incidentOrder"];
            var pressures = scene["planeWavePressures"].ToComplexes();
            var expected = scene["encodedPlaneWave"].ToComplexes();
            var encoder = Encoder(model, order, (double)scene["sigma"]);
            encoder.Encode(pressures).ExpandAt(Vector3D.Zero, order).Coefficients.ShouldMatch(expected, 1e-6);
            TranslationTests.Times(encoder.EncodingMatrix(), pressures).ShouldMatch(expected, 1e-6);
        }
    }

    [Fact]
    public void ThePublishedFormIsTheTikhonovInverseOnEveryRoute() => Checks.ForSeeds(40, random =>
    {
        var (model, order) = (RandomModel(random), random.GetItems([1, 4, 7, 12], 1)[0]);
        double sigma = random.GetItems([1e-2, 1e-6, 1e-11, 1e-16], 1)[0];
        var svd = model.ForwardOperator(order).Svd();
        var filtered = svd.W.MapIndexed((row, column, value) => row == column ? value / (value * value + sigma) : 0).Transpose();
        var expected = svd.VT.ConjugateTranspose() * filtered * svd.U.ConjugateTranspose();
        Encoder(model, order, sigma).EncodingMatrix().Enumerate().ShouldMatch(expected.Enumerate(), 1e-9 + 1e-11 / Math.Sqrt(sigma));
    });

    [Fact]
    public void TheUntruncatedFormIsTheLimitOfThePublishedOne() => Checks.ForSeeds(30, random =>
    {
        var (model, listener, sigma) = (RandomModel(random), 0.1 * random.Direction(), random.GetItems([1e-3, 1e-6, 1e-11], 1)[0]);
        var (untruncated, published) = (Encoder(model, null, sigma), Encoder(model, 62, sigma));
        var (matrix, pressures) = (untruncated.EncodingMatrix(listener, 3), random.ComplexValues(model.Rig.CapsuleCount));
        matrix.Enumerate().ShouldMatch(published.EncodingMatrix(listener, 3).Enumerate(), 1e-5);
        untruncated.Encode(pressures).ExpandAt(listener, 3).Coefficients.ShouldMatch(TranslationTests.Times(matrix, pressures), 1e-6);
    });

    [Theory]
    [InlineData(Solver.Line, 7)]
    [InlineData(Solver.Line, null)]
    [InlineData(Solver.Plane, 16)]
    [InlineData(Solver.Plane, null)]
    public void GramMatricesBySectorsMatchThePlainOnes(Solver shape, int? order)
    {
        // Many capsules on few harmonics, which is where the sectors pay.
        var layout = new Random(8).Rig(shape, 4, 0.2, throughOrigin: true);
        var rig = new Rig(
            layout.Arrays.Select(array =>
                array.CapsuleCount == 0 ? array : SphericalArray.Fibonacci(order == 7 ? 20 : 90, array.Radius).At(array.Centre)));
        AmbisonicEncoder By(Solver solver) => Encoder(new(rig, K, new() { Order = 6, Solver = solver }), order, 1e-5);
        var (pressures, point) = (new Random(1).ComplexValues(rig.CapsuleCount), new Vector3D(0.1, 0, 0.05));
        var (split, plain) = (By(shape), By(Solver.Iterative));
        split.EncodingMatrix(point, 2).Enumerate().ShouldMatch(plain.EncodingMatrix(point, 2).Enumerate(), 1e-7);
        split.Encode(pressures).PressureAt(point).ShouldMatch(plain.Encode(pressures).PressureAt(point), 1e-7);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(2000)]
    public void OneSphereGivesConventionalAmbisonics(double hertz)
    {
        var (k, coefficients) = (Wavenumber.FromFrequency(hertz), new Random(1).ComplexValues(25));
        var rig = new Rig(SphericalArray.Em32());
        var pressures = new ScatteringModel(rig, k, new() { Order = 4 }).CapsulePressures(new Expansion(k, Vector3D.Zero, coefficients));
        new AmbisonicEncoder(new(rig, k), new() { IncidentOrder = 4, Regularization = Regularization.None })
            .Encode(pressures).ExpandAt(Vector3D.Zero, 4).Coefficients.ShouldMatch(coefficients, 1e-5);
    }

    [Theory]
    [InlineData(0, 1, 0, 1)]
    [InlineData(0, 0, 1, 2)]
    [InlineData(1, 0, 0, 3)]
    public void ASourceOnAnAxisGivesThatChannelPlusW(double x, double y, double z, int channel)
    {
        var (model, arrival) = (new ScatteringModel(Square4, K), new Vector3D(x, y, z));
        var (encoder, pressures) = (new AmbisonicEncoder(model), model.CapsulePressures(new PlaneWave(K, arrival)));
        var signals = Ambisonics.Signals(encoder.Encode(pressures).ExpandAt(Vector3D.Zero, 1));
        signals.ShouldMatch(Enumerable.Range(0, 4).Select(index => index == 0 || index == channel ? Complex.One : 0), 0.01);
        TranslationTests.Times(encoder.AmbisonicMatrix(Vector3D.Zero, 1), pressures).ShouldMatch(signals, 1e-10);
        Ambisonics.PlaneWaveGains(arrival, 1, AmbisonicNormalization.N3d)[channel].Should().BeApproximately(Math.Sqrt(3), 1e-14);
    }

    [Fact]
    public void NoChannelExceedsTheGainLimit() => Checks.ForSeeds(30, random =>
    {
        double decibels = random.Between(0, 40);
        var model = new ScatteringModel(random.Rig(Solver.Dense, random.Next(1, 4), 0.3), new(random.LogBetween(1e-6, 300)));
        new AmbisonicEncoder(model, new() { Regularization = Regularization.MaxGain(decibels) })
            .AmbisonicMatrix(0.1 * random.Direction(), 4, AmbisonicNormalization.N3d).RowNorms(2)
            .Should().OnlyContain(gain => gain <= Math.Pow(10, decibels / 20));
    });

    [Fact]
    public void ManyRecordingsAndManyPointsMatchOneAtATime()
    {
        var (random, encoder) = (new Random(4), new AmbisonicEncoder(new(Rig.Line(SphericalArray.Em32(), 3, 0.1, new(1, 1, 1)), K)));
        var recordings = Matrix<Complex>.Build.Dense(96, 11, random.ComplexValues(96 * 11));
        Vector3D[] points = [.. Enumerable.Range(0, 70).Select(_ => 0.2 * random.Direction())];
        SoundFieldEstimate.PressuresAt(encoder.Encode(recordings), points).Enumerate()
            .ShouldMatch(
                recordings.EnumerateColumns().SelectMany(column => points.Select(encoder.Encode(column.ToArray()).PressureAt)), 1e-10);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(8)]
    public void TheAutomaticSigmaIsTheRatioOfNoiseToField(int? order)
    {
        var (random, model) = (new Random(6), new ScatteringModel(Square4, K));
        var encoder = new AmbisonicEncoder(model, new() { IncidentOrder = order, Regularization = Regularization.Automatic });
        var clean = model.CapsulePressures(new Expansion(K, Vector3D.Zero, random.ComplexValues(order is null ? 900 : 81)));
        foreach (double noise in new[] { 1e-1, 1e-3 })
        {
            var estimate =
                encoder.Encode([.. clean.Zip(random.ComplexValues(128), (pressure, error) => 1e200 * (pressure + noise * error))]);
            Math.Log10(estimate.Sigma / (noise * noise)).Should().BeInRange(-0.5, 0.5);
        }

        encoder.Encode(new Complex[128]).PressureAt(Vector3D.Zero).Should().Be(Complex.Zero);
        Assert.Throws<InvalidOperationException>(() => encoder.EncodingMatrix(Vector3D.Zero, 1));
    }

    [Fact]
    public void DuplicateCapsulesGiveAResultOrAClearError()
    {
        var model = new ScatteringModel(new(new SphericalArray(0.05, Enumerable.Repeat(Vector3D.UnitX, 12))), K);
        Complex.IsFinite(new AmbisonicEncoder(model).Encode(new Random(1).ComplexValues(12)).PressureAt(Vector3D.Zero)).Should().BeTrue();
        Checks.ShouldRefuse(() => Encoder(model, 2, 0), "Regularization", "do not determine");
        Checks.ShouldRefuse(() => Encoder(model, null, 0), "Regularization", "do not determine");
    }

    [Fact]
    public void ProgressRisesToOneAndCancellingAtAStageStopsTheNext()
    {
        using var cancellation = new CancellationTokenSource();
        List<double> fractions = [];
        _ = new AmbisonicEncoder(new(Square4, K), null, new Immediate(fractions.Add));
        fractions.Should().BeInAscendingOrder().And.EndWith(1);
        var cancelLate = new Immediate(fraction =>
        {
            if (fraction > 0)
            {
                cancellation.Cancel();
            }
        });
        Assert.Throws<OperationCanceledException>(() => new AmbisonicEncoder(new(Square4, K), null, cancelLate, cancellation.Token));
    }

    [SharedDataFact]
    public void MeasuredArrivalsPointAtTheirLoudspeakers()
    {
        var data = JsonNode.Parse(File.ReadAllText(SharedData.PathOf("measured/four-speakers-2khz.json")));
        var array = new SphericalArray((double)data["radius"], data["directions"].AsArray().Select(Reference.ToVector));
        var encoder =
            new AmbisonicEncoder(new(new(array), Wavenumber.FromFrequency((double)data["frequency"])), new() { IncidentOrder = 5 });
        data["arrivals"].AsArray().Should().HaveCount(3);
        foreach (var arrival in data["arrivals"].AsArray())
        {
            var signals = Ambisonics.Signals(
                encoder.Encode(arrival["pressures"].ToComplexes()).ExpandAt(Vector3D.Zero, 5), AmbisonicNormalization.N3d);
            var strongest = SphericalArray.Fibonacci(20000, 1).Directions.MaxBy(direction =>
                Ambisonics.PlaneWaveGains(direction, 5, AmbisonicNormalization.N3d)
                    .Zip(signals, (gain, signal) => gain * signal).Aggregate(Complex.Add).Magnitude);
            double error = strongest.AngleTo(Vector3D.FromAngles((double)arrival["loudspeakerAzimuth"], 0));
            Figures.Record($"Loudspeaker at {arrival["loudspeakerAzimuth"]}°, direction error", error).Should().BeLessThan(8);
        }
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var model = new ScatteringModel(Square4, K);
        var encoder = new AmbisonicEncoder(model);
        Checks.ShouldRefuse(() => encoder.Encode(new Complex[32]), "pressures", "128", "32");
        Checks.ShouldRefuse(() => encoder.Encode([.. new Complex[127], double.NaN]), "pressures", "127", "NaN");
        Checks.ShouldRefuse(() => encoder.EncodingMatrix(new(double.NaN, 0, 0), 1), "listener", "NaN");
        Checks.ShouldRefuse(() => Regularization.Tikhonov(-1), "sigma", "-1");
        Checks.ShouldRefuse(() => Regularization.MaxGain(double.NaN), "decibels", "NaN");
        Checks.ShouldRefuse(() => Encoder(model, 1000, 1), "IncidentOrder", "1000");
        Checks.ShouldRefuse(() => new AmbisonicEncoder(new(new(new SphericalArray(0.1)), K)), "model", "obstacles");
        Assert.Throws<InvalidOperationException>(() => encoder.EncodingMatrix());
    }

    private static AmbisonicEncoder Encoder(ScatteringModel model, int? order, double sigma) =>
        new(model, new() { IncidentOrder = order, Regularization = Regularization.Tikhonov(sigma) });

    private static ScatteringModel RandomModel(Random random)
    {
        var shape = (Solver)random.Next(1, 4);
        var options = new ScatteringOptions
        {
            Order = 5,
            Coupling = (Coupling)Math.Max(0, random.Next(-3, 3)),
            Solver = random.GetItems([shape, Solver.Automatic, Solver.Iterative], 1)[0],
        };
        return new(
            random.Rig(shape, random.Next(1, 5), 0.1, throughOrigin: random.Next(2) == 0),
            Wavenumber.FromFrequency(random.LogBetween(300, 3000)),
            options);
    }

    private sealed class Immediate(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
