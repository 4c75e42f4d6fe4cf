using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Filters;

public class BinEncoderTests
{
    /// <summary>Eight spheres that nearly touch shield each other's capsules, which leaves weak directions far above aliasing.</summary>
    [Theory]
    [InlineData(4, 0.1, 1000)]
    [InlineData(4, 0.1, 7500)]
    [InlineData(4, 0.4, 3000)]
    [InlineData(4, 0.4, 12_000)]
    [InlineData(8, 0.094, 11_000)]
    public void TheWeightsOfARigAsBuiltAreWithin50DecibelsOfThoseOfTheDensePath(int spheres, double spacing, double hertz)
    {
        var random = new Random(1);
        var rig = new RecordingRig(Enumerable.Range(0, spheres).Select(corner => new RigSphere(SphericalArray.Em32())
        {
            Position = spacing * new Vector3D(corner % 2 - 0.5, corner / 2 % 2 - 0.5, corner / 4) + 0.001 * random.Direction(),
        }));
        var bin = BinEncoder.At(rig, hertz, new(), Workers.All);
        bin.Response.CovariancePlan.Solver.Method.Should().Be(SolverMethod.LowRank);

        var model = bin.Response.Model;
        var dense = new RigResponse(new(model.Rig, model.Wavenumber, model.Options with { Solver = Solver.Dense }), sigma: 0);
        var plain = AmbisonicEncoder.Untruncated(dense, Regularization.MaxGain(20), Workers.All);
        Complex[] Weights(AmbisonicEncoder encoder) => encoder.Weights(new(0.01, 0, 0), 4, Workers.All).Data;
        double error = 20 * Math.Log10(Checks.RelativeError(Weights(bin.Encoder), Weights(plain)));
        Figures.Record($"Weights against the dense path, {spheres} at {spacing} m, {hertz} Hz, dB", error).Should().BeLessThan(-50);
    }
}
