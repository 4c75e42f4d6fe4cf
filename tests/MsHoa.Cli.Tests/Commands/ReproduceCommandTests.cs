using System.Text.Json.Nodes;
using SkiaSharp;

namespace MsHoa.Cli.Tests.Commands;

public sealed class ReproduceCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ItPrintsThePublishedAreasAndDrawsTheFigures()
    {
        var run = ToolRun.Of("reproduce", "linear6", "--json", "--out", folder["figures"]).ShouldSucceed();
        var areas = JsonNode.Parse(run.Out).AsObject().Should().ContainSingle().Subject.Value;
        ((double)areas["hoa"], (int)areas["hoaOrder"], (double)areas["single"]).Should().Be((0.0798, 14, 0.022));
        ((double)areas["mshoa"]).Should().BeGreaterThan(0.55);
        ((double)areas["leastSquares"]).Should().BeInRange(0.25, 0.3);
        ((double)areas["sourceAware"]).Should().BeGreaterThan(3.8);
        run.Error.Should().Contain("MS-HOA: done");
        Directory.GetFiles(folder["figures"]).Select(Path.GetFileName).Should().BeEquivalentTo("linear6.png", "one-sphere.png");

        // A title is drawn with the tool's own font, and the sweet spot is the top of the colour scale.
        using var figure = SKBitmap.Decode(folder["figures/linear6.png"]);
        Enumerable.Range(150, 150).Count(x => figure.GetPixel(x, 12).Red < 128).Should().BeGreaterThan(10);
        figure.GetPixel(3 * 480 + 223, 400 + 193).Should().Match<SKColor>(colour => colour.Red > 240 && colour.Blue < 60);
    }

    [Fact]
    public void ExistingFiguresAreLeftAlone()
    {
        folder.Write("linear6.png", "mine");
        ToolRun.Of("reproduce", "--out", folder[""]).ShouldFailWith("linear6.png", "--force");
        folder.Names.Should().Equal("linear6.png");
        File.ReadAllText(folder["linear6.png"]).Should().Be("mine");
    }

    [Fact]
    public void ACancelledRunLeavesNothing()
    {
        ToolRun.Of(["reproduce", "--out", folder["figures"]], new CancellationToken(canceled: true)).ShouldFailWith("Cancelled");
        folder.Names.Should().BeEmpty();
    }

    [Theory]
    [InlineData("reproduce linear7", "linear7")]
    [InlineData("reproduce --threads 0", "--threads")]
    [InlineData("reproduce --threads", "--threads")]
    [InlineData("reproduc", "reproduc")]
    public void AMistakeOnTheCommandLineIsOneLine(string line, string named) => ToolRun.Of(line.Split(' ')).ShouldFailWith(named, "--help");

    [Theory]
    [InlineData("reproduce --help", "Example: mshoa reproduce")]
    [InlineData("--help", "mshoa [command]")]
    [InlineData("--version", "1.2.0")]
    [InlineData("reproduce --version", "1.2.0")]
    public void HelpAndVersionGoToStandardOutput(string line, string expected) =>
        ToolRun.Of(line.Split(' ')).ShouldSucceed().Out.Should().Contain(expected);
}
