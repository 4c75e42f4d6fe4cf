using MsHoa.Audio.Files;
using MsHoa.Audio.Sources;

namespace MsHoa.Audio.Tests.Files;

public sealed class SourceFileTests : IDisposable
{
    private static readonly string Sample = Path.Combine(AppContext.BaseDirectory, "Data", "version1-sources", "sources.json");

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Version1OpensWholeAndIsWrittenBack()
    {
        SourceFile.Write(SourceFile.Read(Sample), folder["copy.json"]);
        foreach (var sources in new[] { SourceFile.Read(Sample), SourceFile.Read(folder["copy.json"]) })
        {
            sources.Should().HaveCount(3);
            (sources[0].Position, sources[0].From, sources[0].To).Should().Be((new Vector3D(1.5, 0.5, 0.1), 0.25, 12));
            (sources[1].IsPlaneWave, sources[1].From, sources[1].To).Should().Be((true, 0, double.PositiveInfinity));
            (sources[2].At(0), sources[2].At(7), sources[2].At(99)).Should()
                .Be((new Vector3D(-1, 2, 0), new Vector3D(0.5, 2, 0), new Vector3D(1, 2, 0)));
        }

        Assert.Throws<IOException>(() => SourceFile.Write([], folder["copy.json"]));
        Assert.Throws<ArgumentException>(() => SourceFile.Write([new LocatedSource(new(double.NaN, 0, 0))], folder["bad.json"]));
    }

    [Fact]
    public void ItHasTheToleranceOfARigFile()
    {
        string path = folder.Write("s.json", "\uFEFF{ // by hand\r\n \"Sources\": [{\" POSITION\": [1, 2e0, 0,],},], }");
        SourceFile.Read(path).Should().ContainSingle().Which.Position.Should().Be(new Vector3D(1, 2, 0));
    }

    [Fact]
    public void MillionsOfEntriesAreRefusedBeforeTheyAreParsed()
    {
        string path = folder.Write("s.json", $"{{\"sources\": [{string.Concat(Enumerable.Repeat("{},", 3_000_000))}]}}");
        long before = GC.GetAllocatedBytesForCurrentThread();
        Fixtures.ShouldBeInvalid(() => SourceFile.Read(path), "3000000 entries", "limit is 10000");
        (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(2 * new FileInfo(path).Length);
    }

    [Theory]
    [InlineData("""{}""", "'sources' is missing")]
    [InlineData("""{"version": 2, "later": 1}""", "version 2")]
    [InlineData("""{"sources": [{"postion": [1, 0, 0]}]}""", "source 1", "Did you mean 'position'")]
    [InlineData("""{"sources": [{"position": [1, 0, 0]}, {"from": 1}]}""", "source 2", "'position' is missing")]
    [InlineData("""{"sources": [{"position": [1, 0]}]}""", "three numbers")]
    [InlineData("""{"sources": [{"position": [1e9, 0, 0]}]}""", "metres")]
    [InlineData("""{"sources": [{"position": [1, 0, 0], "from": 3, "to": 1}]}""", "from 3 to 1")]
    [InlineData("""{"sources": [{"path": [{"time": 1}]}]}""", "point 1 of its path", "'position' is missing")]
    [InlineData("""{"sources": [{"position": [1, 0, 0], "path": [{"time": 1, "position": [2, 0, 0]}]}]}""", "not a point of 'path'")]
    [InlineData("""{"sources": [""", "line 1", "not valid JSON")]
    public void AMistakeIsNamed(string text, params string[] fragments) =>
        Fixtures.ShouldBeInvalid(() => SourceFile.Read(folder.Write("s.json", text)), fragments);
}
