using MsHoa.Audio.Files;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Files;

public sealed class SofaFileTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ReceiversBecomeARig(bool spherical)
    {
        var positions = new Rig(SphericalArray.Fibonacci(4, 0.05)).CapsulePositions();
        string path = Write([[[1], [2], [3], [4]]], ("ReceiverPosition", SofaBuilder.Positions(positions, spherical)));
        SofaFile.ReadRig(path).Geometry.CapsulePositions().Should().Equal(positions, (found, wanted) => (found - wanted).Length < 1e-12);
    }

    [Fact]
    public void OneMeasurementIsReadWithItsDelays()
    {
        string path = Write([[[1, 2], [3, 4]], [[5, 6], [7, 8]]], ("Data.Delay", new double[,] { { 0, 1 } }));
        SofaFile.ReadResponses(path, 1).All().Should().Equal(5, 0, 6, 7, 0, 8);
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadResponses(path, 2), "no measurement 3");
    }

    [Fact]
    public void AFractionOfASampleDelaysToo()
    {
        double[] pulse = [.. Enumerable.Range(0, 64).Select(index => Math.Exp(-Math.Pow((index - 30) / 5.0, 2)))];
        var delayed = SofaFile.ReadResponses(Write([[pulse]], ("Data.Delay", new double[,] { { 2.25 } }))).All();
        Signals.ErrorDb(delayed, Enumerable.Range(0, 67).Select(index => (float)Math.Exp(-Math.Pow((index - 32.25) / 5.0, 2))))
            .Should().BeLessThan(-100);
    }

    [Fact]
    public void FaultsAreNamed()
    {
        var line = Enumerable.Range(1, 4).Select(step => new Vector3D(0.1 * step, 0, 0));
        Fixtures.ShouldBeInvalid(
            () => SofaFile.ReadRig(Write([[[1], [2], [3], [4]]], ("ReceiverPosition", SofaBuilder.Positions(line, false)))),
            "not from one spherical");
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadResponses(Write([[[1], [double.NaN]]])), "NaN", "channel 2");
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadResponses(folder.Write("text.sofa", "not HDF5")), "text.sofa", "not a SOFA");
        byte[] whole = File.ReadAllBytes(Write([[new double[9000]]]));
        Fixtures.ShouldBeInvalid(
            () => SofaFile.ReadResponses(folder.Write("cut.sofa", whole[..(whole.Length / 2)])), "cut.sofa", "damaged");
    }

    public void Dispose() => folder.Dispose();

    private string Write(double[][][] responses, params (string, object)[] more) =>
        SofaBuilder.Write(folder["array.sofa"], "SingleRoomSRIR", responses, 48_000, more);
}
