using System.Text.Json.Nodes;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Tests.Commands;

public sealed class SourceCommandTests : IDisposable
{
    private const string Encode = "encode --rig @rig.json @take.wav --order 1 --quiet";

    private readonly TemporaryFolder folder = new();

    /// <summary>Two tetrahedral microphones, and noise from (1, 1, 0).</summary>
    public SourceCommandTests()
    {
        folder.Write("rig.json", """{"spheres": [{"array": "tetrahedral", "position": [0, 0.6, 0]}, {"array": "tetrahedral", "position": [0.6, 0, 0]}]}""");
        using (var signal = new WavWriter(folder["signal.wav"], 1, 16_000))
        {
            signal.Write(new Random(1).Noise(24_000, 0.02));
            signal.Commit();
        }

        ToolRun.In(folder, "simulate --rig @rig.json --source 1,1,0 --signal @signal.wav -o @take.wav").ShouldSucceed();
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void LocateGivesATableAPictureAndJsonThatEncodeTakes()
    {
        ToolRun.In(folder, "locate --rig @rig.json @take.wav --out @found").ShouldSucceed().Out.Should()
            .ContainAll("Azimuth", "1.00", "45.0");
        File.ReadAllBytes(folder["found/sources.png"])[1..4].Should().Equal("PNG"u8.ToArray());
        string json = ToolRun.In(folder, "locate --rig @rig.json @take.wav --json").ShouldSucceed().Out;
        JsonNode.DeepEquals(JsonNode.Parse(json), JsonNode.Parse(File.ReadAllText(folder["found/sources.json"]))).Should().BeTrue();
        ToolRun.In(folder, "locate --rig @rig.json @take.wav --out @found").ShouldFailWith("sources.png");

        ToolRun.In(folder, $"{Encode} --method sources --at 1,0.5,0 -o @searched.wav").ShouldSucceed().Error.Should().BeEmpty();
        ToolRun.In(folder, $"{Encode} --sources @found/sources.json --at 1,0.5,0 -o @given.wav").ShouldSucceed();
        var (searched, given) = (Recording.ReadFile(folder["searched.wav"]), Recording.ReadFile(folder["given.wav"]));
        Signals.ErrorDb(searched.Samples.ToArray(), given.Samples.ToArray()).Should().BeLessThan(-100);

        // The source is now to the left, where the nearest microphone has it 68° from the front.
        (Signals.Energy(given.Channel(3)) / Signals.Energy(given.Channel(1))).Should().BeLessThan(0.01);
    }

    [Fact]
    public void RenderWalksWithSources()
    {
        folder.Write("walk.csv", "time,x,y,z\n0,1,0.5,0\n0.7,1,0.5,0\n0.8,1,1.5,0\n");
        ToolRun.In(folder, "render --rig @rig.json @take.wav --order 1 --method sources --path @walk.csv -o @ears.wav").ShouldSucceed();
        var ears = Recording.ReadFile(folder["ears.wav"]);
        double LeftOverRight(Range frames) =>
            Signals.Decibels(Signals.Energy(ears.Channel(0)[frames]) / Signals.Energy(ears.Channel(1)[frames]));
        LeftOverRight(2000..10_000).Should().BeGreaterThan(3);
        LeftOverRight(15_000..23_000).Should().BeLessThan(-3);
    }

    [Fact]
    public void LinearPointsToSourcesAndIsWhatNoSourceGives()
    {
        ToolRun.In(folder, $"{Encode} --at 1,0.5,0 -o @linear.wav").ShouldSucceed().Error.Should().Contain("--method sources");
        folder.Write("none.json", """{"sources": []}""");
        ToolRun.In(folder, $"{Encode} --at 1,0.5,0 --sources @none.json -o @none.wav").ShouldSucceed().Error.Should()
            .Contain("no compact source");
        Recording.ReadFile(folder["none.wav"]).Samples.ToArray().Should().Equal(Recording.ReadFile(folder["linear.wav"]).Samples.ToArray());
    }

    [Fact]
    public void MistakesAreNamedAndLeaveNoFile()
    {
        folder.Write("inside.json", """{"sources": [{"position": [0.6, 0, 0]}]}""");
        ToolRun.In(folder, $"{Encode} --sources @inside.json -o @out.wav").ShouldFailWith("inside.json", "Source 1 is inside sphere 2");
        ToolRun.In(folder, $"{Encode} --sources @inside.json --method linear -o @out.wav")
            .ShouldFailWith("--sources is for --method sources");
        ToolRun.In(folder, $"{Encode} --method sources --filters @f.wav -o @out.wav").ShouldFailWith("Stored filters are linear");
        ToolRun.In(folder, $"{Encode} --method magic -o @out.wav").ShouldFailWith("linear or sources");
        ToolRun.In(folder, "render @signal.wav --method sources -o @out.wav").ShouldFailWith("--method needs --rig");
        folder.Names.Should().NotContain("out.wav");
    }
}
