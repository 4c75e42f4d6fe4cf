using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Tests.Filters;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Evaluation;

public class RigEvaluationTests
{
    private static readonly Lazy<RigEvaluation> Square4 = new(() => RigEvaluation.Run(Fixtures.Square4, new() { Equalize = false }));

    [Fact]
    public void Square4HasTheErrorsOfAnIndependentImplementation()
    {
        var evaluation = Square4.Value;
        double Error(EncoderReport report, int order, double hertz) => report.Orders[order].ErrorDb[evaluation.Frequencies.IndexOf(hertz)];
        Enumerable.Range(0, 5).Select(order => Error(evaluation.Rig, order, 2000))
            .Should().Equal([-57, -49, -42, -35, -24], (double found, double wanted) => Math.Abs(found - wanted) < 1);
        Error(evaluation.OneSphere, 4, 2000).Should().BeApproximately(-7, 0.6);
        Error(evaluation.IgnoringScattering, 4, 2000).Should().BeApproximately(-3, 0.6);
        evaluation.Rig.Orders[4].UsableBand.Value.Low.Should().BeInRange(1000, 1100);
        evaluation.IgnoringScattering.Orders[4].UsableBand.Should().BeNull();
    }

    [Fact]
    public void MapsAgreeWithEncodingWavesOneByOne()
    {
        var (map, k) = (Square4.Value.IgnoringScattering.Maps[1], Wavenumber.FromFrequency(2000));
        var truth = new ScatteringModel(Fixtures.Square4.Geometry, k);
        var encoder = new AmbisonicEncoder(new(Fixtures.Square4.Geometry, k, new() { Coupling = Coupling.None }));
        PlaneWave[] waves = [.. SphericalArray.Fibonacci(200, 1).Directions.Select(direction => new PlaneWave(k, direction))];
        var estimates = encoder.Encode(truth.CapsulePressures(waves));
        foreach (int pixel in new[] { 0, 2470, 3280, 4000 })
        {
            var point = map.Grid.Points()[pixel];
            double error = waves.Zip(estimates)
                .Average(pair => Math.Pow((pair.First.PressureAt(point) - pair.Second.PressureAt(point)).Magnitude, 2));
            map.Decibels[pixel].Should().BeApproximately(-Signals.Decibels(error), 0.1);
        }
    }

    [Fact]
    public void TheFiguresAreThoseOfTheFilters()
    {
        var rig = RecordingRig.Preset("zm1");
        var options = new FilterOptions { Order = 2, Listener = new(0.02, 0.01, 0), Normalization = AmbisonicNormalization.N3d };
        var (evaluation, filters) = (RigEvaluation.Run(rig, options), FilterSet.Design(rig, options));
        var index = evaluation.Frequencies.IndexOf(8000);
        var response = new PlaneWaveResponse(filters, 8000, 400);
        var report = evaluation.Rig.Orders[2];
        double noise = (
            from channel in Enumerable.Range(4, 5)
            from input in Enumerable.Range(0, 19)
            select Signals.At(
                filters.Matrix.Filter(channel, input), 1.0 / 6))
            .Sum(weight => weight.Magnitude * weight.Magnitude) / 5;
        report.ErrorDb[index].Should().BeApproximately(response.ErrorDb(2), 0.1);
        report.LevelDb[index].Should().BeApproximately(response.LevelDb(2), 0.1);
        report.NoiseGainDb[index].Should().BeApproximately(Signals.Decibels(noise), 0.1);

        // At the right level, the error is 2 − 2 × the correlation.
        report.Correlation[index].Should().BeApproximately(1 - Math.Pow(10, response.ErrorDb(2) / 10) / 2, 0.01);
    }
}
