using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Geometry;
using PureHDF;

namespace MsHoa.Audio.Tests.Files;

public sealed class SofaVariantTests : IDisposable
{
    private static readonly Vector3D[] Directions = [.. SphericalArray.Fibonacci(20, 1).Directions];

    private readonly TemporaryFolder folder = new();

    [Fact]
    public void SourcesAreAsTheListenerOfEachMeasurementSeesThem()
    {
        var (random, source) = (new Random(1), new Vector3D(3, 1, 1.5));
        var heads = Array.ConvertAll(Directions, _ => Orientation.About(random.Direction(), random.Between(0, 180)));
        string path = SofaBuilder.Write(
            folder["in.sofa"],
            "GeneralFIR",
            Responses(tail: 0),
            48_000,
            ("SourcePosition", SofaBuilder.Positions([source], spherical: false)),
            ("ListenerPosition", SofaBuilder.Positions(heads.Zip(Directions, (head, own) => source - 2 * head.Apply(own)), spherical: false)),
            ("ListenerView", SofaBuilder.Positions(heads.Select(head => head.Apply(Vector3D.UnitX)), spherical: true)),
            ("ListenerUp", SofaBuilder.Positions(heads.Select(head => head.Apply(Vector3D.UnitZ)), spherical: true)));
        SofaFile.ReadHrtfs(path).Directions.Should().Equal(Directions, (one, other) => (one - other).Length < 1e-9);
    }

    [Theory]
    [InlineData(0, 5, 5)]
    [InlineData(1, 5, 5)]
    [InlineData(0, -2, 6)]
    public void TransferFunctionsBecomeResponsesThatDoNotWrap(int firstBin, int delay, int peak)
    {
        int[] bins = [.. Enumerable.Range(firstBin, 17 - firstBin)];
        H5Dataset Part(Func<double, double> of) =>
            new(bins.Select(bin => of(-2.0 * bin * delay / 32)).ToArray(), fileDims: [1, 1, (ulong)bins.Length]);
        new H5File
        {
            ["Data.Real"] = Part(double.CosPi),
            ["Data.Imag"] = Part(double.SinPi),
            ["N"] = Array.ConvertAll(bins, bin =>
            500.0 * bin)
        }
            .Write(folder["in.sofa"]);
        var response = SofaFile.ReadResponses(folder["in.sofa"]);
        response.SampleRate.Should().Be(16_000);
        Signals.ErrorDb(response.All(), Enumerable.Range(0, 32).Select(sample => sample == peak ? 1f : 0)).Should().BeLessThan(-120);
    }

    [Fact]
    public void BigEndianNumbersAreRead()
    {
        var response = SofaFile.ReadResponses(folder.Write("in.sofa", ContainerTests.Sample("big-endian.sofa")), measurement: 1);
        response.SampleRate.Should().Be(44_100);
        response.All().Select(sample => 16 * sample).Should().Equal(6, 9, 7, 10, 8, 11);
    }

    [Fact]
    public void ARoomResponseOfAnotherKindIsToldWhatItIs()
    {
        SofaBuilder.Write(folder["a.sofa"], "AmbisonicsDRIR", Responses(tail: 0), 48_000);
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadResponses(folder["a.sofa"]), "ambisonic room response");
        new H5File { ["Data.IR"] = new H5Dataset(new double[2 * 64 * 5], fileDims: [1, 2, 64, 5]) }.Write(folder["e.sofa"]);
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadHrtfs(folder["e.sofa"]), "several emitters", "5");
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.1, 1)]
    public void ATailThatIsCutOffIsWarnedOf(double tail, int warnings)
    {
        var positions = SofaBuilder.Positions(Directions, spherical: true);
        string path = SofaBuilder.Write(folder["in.sofa"], "SimpleFreeFieldHRIR", Responses(tail), 48_000, ("SourcePosition", positions));
        new BinauralDecoder(SofaFile.ReadHrtfs(path), order: 1).Warnings.Should().HaveCount(warnings)
            .And.NotContain(text => !text.Contains("-20 dB"));
    }

    public void Dispose() => folder.Dispose();

    /// <summary>A pulse at each ear, and another 50 ms later.</summary>
    private static double[][][] Responses(double tail)
    {
        double[] response = new double[2500];
        (response[20], response[2420]) = (1, tail);
        return Array.ConvertAll(Directions, _ => new[] { response, response });
    }
}
