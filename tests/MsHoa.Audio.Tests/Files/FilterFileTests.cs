using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Files;

public sealed class FilterFileTests : IDisposable
{
    private static readonly FilterSet Filters = FilterSet.Design(
        new RecordingRig([new(SphericalArray.Fibonacci(5, 0.03)) { Disabled = [1], Delay = -0.1 }]),
        new()
        {
            Order = 1,
            SampleRate = 8000,
            Taps = 50,
            Listener = new(0.01, 0, 0),
            MaxGainDb = 12,
            Equalize = false,
            Normalization = AmbisonicNormalization.N3d,
            Coupling = Coupling.None,
        });

    private readonly TemporaryFolder folder = new();

    public FilterFileTests() => FilterFile.Write(Filters, folder["my \u00e9 set.wav"]);

    private string Audio => folder["my \u00e9 set.wav"];

    private string Description => folder["my \u00e9 set.json"];

    [Fact]
    public void AChannelHoldsItsFiltersOneCapsuleAfterAnother()
    {
        using var file = Recording.Open(Audio);
        (file.Channels, file.Length).Should().Be((4, 250L));
        file.ReadAll().Channel(2)[150..200].Should().Equal(Filters.Matrix.Filter(2, 3).ToArray());
        File.ReadAllLines(folder["my \u00e9 set.conf"])
            .Should().Contain(["/convolver/new 5 4 256 850 1", "/impulse/read 4 3 1 800 150 50 3 \"my \u00e9 set.wav\""]);
    }

    [Fact]
    public void ASetReadsBackWhole()
    {
        var copy = FilterFile.Read(Audio);
        (copy.Options, copy.Latency, copy.Rig.Spheres[0].Delay).Should().Be((Filters.Options, 25, -0.1));
        Enumerable.Range(0, 4).Should().OnlyContain(output => Same(copy, output));
    }

    [Theory]
    [InlineData("\"taps\": 50", "\"taps\": 51", "describes")]
    [InlineData("\"version\": 1,\n  \"latency\"", "\"version\": 2,\n  \"latency\"", "version 2")]
    [InlineData("\"latency\": 25", "\"latency\": 50", "latency")]
    [InlineData("\"n3d\"", "\"fuma\"", "fuma")]
    public void ADescriptionThatDoesNotFitIsRefused(string old, string replacement, string fragment)
    {
        File.WriteAllText(Description, File.ReadAllText(Description).Replace(old, replacement, StringComparison.Ordinal));
        Fixtures.ShouldBeInvalid(() => FilterFile.Read(Audio), fragment);
    }

    [Fact]
    public void NoFileIsWrittenUnlessAllCanBe()
    {
        folder.Write("other.json", "kept");
        Assert.Throws<IOException>(() => FilterFile.Write(Filters, folder["other.wav"]));
        Assert.Throws<IOException>(() => FilterFile.Write(Filters, folder["third.conf"]));
        folder.Names.Should().HaveCount(4);
        File.Delete(Description);
        Assert.Throws<FileNotFoundException>(() => FilterFile.Read(Audio)).Message.Should().Contain("set.json");
    }

    public void Dispose() => folder.Dispose();

    private static bool Same(FilterSet copy, int output) => copy.Matrix.Row(output).SequenceEqual(Filters.Matrix.Row(output));
}
