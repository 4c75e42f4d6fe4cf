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
    public void WithNoSourceTheNearestSphereIsHeardAndTheSweetSpotIsNamed()
    {
        ToolRun.In(folder, $"{Encode} --at 1,0.5,0 -o @linear.wav").ShouldSucceed().Error.Should().Contain("--method sources");
        folder.Write("none.json", """{"sources": []}""");
        ToolRun.In(folder, $"{Encode} --at 1.5,0,0 --sources @none.json -o @none.wav").ShouldSucceed().Error.Should()
            .ContainAll("no compact source", "outside the sweet spot");
        ToolRun.In(folder, "encode --rig tetra @take.wav --channels 5-8 --order 1 -o @alone.wav").ShouldSucceed();
        Signals.ErrorDb(Samples("none.wav"), Samples("alone.wav")).Should().BeLessThan(-60);
    }

    [Fact]
    public void ACapturedSceneIsEncodedRenderedAndCapturedAgainWithItsNames()
    {
        const string Capture = "capture --rig @rig.json @take.wav -o @scene --order 1 --quiet";
        ToolRun.In(folder, Capture).ShouldSucceed().Out.Should().ContainAll("Uncertainty", "1 stem and 2 beds");
        Directory.GetFiles(folder["scene"]).Select(Path.GetFileName).Should()
            .BeEquivalentTo("scene.json", "rig.json", "plan.png", "source-1.wav", "bed-1.wav", "bed-2.wav");
        ToolRun.In(folder, Capture).ShouldFailWith("already exists");

        ToolRun.In(folder, "encode @scene --order 1 --at 1,0.5,0 -o @played.wav").ShouldSucceed();
        ToolRun.In(folder, $"{Encode} --method sources --at 1,0.5,0 -o @direct.wav").ShouldSucceed();

        // A fractional delay holds up to 0.87 of the Nyquist frequency, and a stem has passed through two.
        Complex[] Left(string name) => Signals.Spectrum(Recording.ReadFile(folder[name]).Channel(1)[1000..], 16_384)[..6500];
        Left("played.wav").ShouldMatch(Left("direct.wav"), 0.02);
        ToolRun.In(folder, "render @scene --at 1,0.5,0 -o @ears.wav").ShouldSucceed();
        var ears = Recording.ReadFile(folder["ears.wav"]);
        Signals.Decibels(Signals.Energy(ears.Channel(0)) / Signals.Energy(ears.Channel(1))).Should().BeGreaterThan(3);

        var edited = JsonNode.Parse(File.ReadAllText(folder["scene/scene.json"]));
        edited["sources"][0]["name"] = "Hiss";
        folder.Write("scene/scene.json", edited.ToJsonString());
        ToolRun.In(folder, $"{Capture} --sources @scene/scene.json --force").ShouldSucceed().Out.Should().Contain("Hiss");
        SourceFile.Read(folder["scene/scene.json"]).Single().Name.Should().Be("Hiss");

        ToolRun.In(folder, "encode @scene --max-gain 10 -o @out.wav").ShouldFailWith("--max-gain", "is a scene");
        ToolRun.In(folder, "encode @scene -o @scene/bed-1.wav --force").ShouldFailWith("also an input");
        File.Delete(folder["scene/bed-2.wav"]);
        ToolRun.In(folder, "render @scene -o @out.wav").ShouldFailWith("bed 2", "bed-2.wav");
    }

    [Fact]
    public void ASceneKeepsTheTimecodeOfItsTake()
    {
        using (var stamped = new WavWriter(folder["stamped.wav"], 8, 16_000))
        {
            stamped.Describe(new(123_456));
            stamped.Write(Samples("take.wav"));
            stamped.Commit();
        }

        ToolRun.In(folder, "capture --rig @rig.json @stamped.wav -o @scene --order 0").ShouldSucceed();
        ToolRun.In(folder, "encode @scene -o @out.wav").ShouldSucceed();
        foreach (string name in new[] { "scene/source-1.wav", "scene/bed-2.wav", "out.wav" })
        {
            using var file = Recording.Open(folder[name]);
            (file.Broadcast.TimeReference, file.Length).Should().Be((123_456, 24_000));
        }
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

    private float[] Samples(string name) => Recording.ReadFile(folder[name]).Samples.ToArray();
}
