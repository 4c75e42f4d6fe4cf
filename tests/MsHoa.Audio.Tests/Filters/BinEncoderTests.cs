using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Filters;

public class BinEncoderTests
{
    [Theory]
    [InlineData(0.07, 1000)]
    [InlineData(0.07, 6500)]
    [InlineData(0.07, 12_000)]
    [InlineData(0.3, 3000)]
    [InlineData(0.3, 12_000)]
    public void TheWeightsOfARigAsBuiltAreWithin45DecibelsOfThoseOfTheDensePath(double ring, double hertz)
    {
        var random = new Random(1);
        var rig = new RecordingRig(Enumerable.Range(0, 4).Select(corner =>
            new RigSphere(SphericalArray.Em32()) { Position = ring * Vector3D.FromAngles(90 * corner, 0) + 0.003 * random.Direction() }));
        var bin = BinEncoder.At(rig, hertz, new(), Workers.All);
        bin.Encoder.Diagnostics.Solver.Should().Be(Solver.LowRank);

        var model = bin.Response.Model;
        var dense = new RigResponse(new(model.Rig, model.Wavenumber, model.Options with { Solver = Solver.Dense }), sigma: 0);
        var plain = AmbisonicEncoder.Untruncated(dense, Regularization.MaxGain(20), Workers.All);
        Complex[] Weights(AmbisonicEncoder encoder) => encoder.Weights(new(0.01, 0, 0), 4, Workers.All).Data;
        double error = 20 * Math.Log10(Checks.RelativeError(Weights(bin.Encoder), Weights(plain)));
        Figures.Record($"Weights against the dense path, {ring} m, {hertz} Hz, dB", error).Should().BeLessThan(-45);
    }
}
