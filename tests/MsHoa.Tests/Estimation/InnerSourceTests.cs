using MsHoa.Estimation;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Estimation;

/// <summary>One source among the spheres is found, and nothing else. Its recording comes from a model of far higher orders.</summary>
public class InnerSourceTests
{
    private static readonly Rig Wide = Rig.Grid(SphericalArray.Em32(), 2, 2, 1.0);

    [Fact]
    public void InAWideSquare()
    {
        ShouldFind(Wide, 2000, new(0.3, 0.4, 0.2));
        ShouldFind(Wide, 2000, default);
        Checks.ForSeeds(8, random =>
            ShouldFind(Wide, 2000, Wide.Arrays[random.Next(4)].Centre + random.LogBetween(0.08, 0.8) * random.Direction(), random));
    }

    /// <summary>There the phases repeat every half wavelength. The middle sphere of three stands on the middle of the rig.</summary>
    [Theory]
    [InlineData(2, 0.97, 3602, -0.047)]
    [InlineData(3, 0.54, 5377, -0.179)]
    [InlineData(3, 0.88, 2920, -0.407)]
    [InlineData(4, 0.85, 2406, 0.753)]
    public void OnTheLineBetweenTwoSpheres(int spheres, double spacing, double hertz, double x) =>
        ShouldFind(Rig.Line(SphericalArray.Em32(), spheres, spacing), hertz, new(x, 0, 0));

    [Fact]
    public void WhereOneSphereHasNoBearing() => Checks.ForSeeds(30, random =>
    {
        var rig = Rig.Grid(SphericalArray.Em32(), 2, 2, random.Between(0.4, 0.8));
        var position = rig.Arrays[random.Next(4)].Centre + random.Between(0.1, 0.3) * random.Direction();
        ShouldFind(rig, random.LogBetween(200, 600), position, random);
    });

    private static void ShouldFind(Rig rig, double hertz, Vector3D position, Random noise = null)
    {
        var k = Wavenumber.FromFrequency(hertz);
        var pressures = new ScatteringModel(rig, k, new() { Tolerance = 1e-7 }).CapsulePressures(new PointSource(k, position));
        var sources = new SourceEstimator(new(rig, k)).Estimate(noise is null ? pressures : Noise.WithNoise(pressures, noise)).Sources;
        sources.Select(own => $"{own.Amplitude.Magnitude:G2} at {own.Position}").Should().ContainSingle($"there is one at {position}");
        var source = sources[0];
        (source.Position - position).Length.Should().BeLessThan(0.01);
        (source.Direction * source.Position.Length - source.Position).Length.Should().BeLessThan(1e-9);
    }
}
