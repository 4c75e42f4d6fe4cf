using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;

namespace MsHoa.Cli.Tests.Commands;

public sealed class ListeningCommandTests : IDisposable
{
    private const string Rig = """ "rig": {"spheres": [{"array": "tetrahedral"}]} """;
    private const string Flute = """ "sources": [{"position": [1, 0, 0], "plays": "flute"}] """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheDemoFindsItsPlayersAndLeavesWhatTheOtherCommandsTake()
    {
        var run = ToolRun.In(folder, "demo -o @demo --quiet").ShouldSucceed();
        run.Out.Should().ContainAll("Flute", "index.html", "walk.wav").And.NotContainAny("not found", "No player");
        using (var scene = Scene.Open(folder["demo/scene"]))
        {
            (scene.Sources.Single(own => own.Source.Name == "Guitar").Source.Position - new Vector3D(0.2, 1.8, -0.2)).Length
                .Should().BeLessThan(0.1);
        }

        var walk = Recording.ReadFile(folder["demo/walk.wav"]);
        (walk.Channels, walk.Length / walk.SampleRate, File.Exists(folder["demo/page/index.html"])).Should().Be((2, 19, true));
        ToolRun.In(folder, "demo -o @demo").ShouldFailWith("already exists");
        ToolRun.In(folder, "export @demo/scene --adm --path @demo/path.csv -o @adm.wav").ShouldSucceed();
        using var adm = Recording.Open(folder["adm.wav"]);
        adm.Channels.Should().Be(4 + 16);
    }

    [Fact]
    public void ARoomGivesATakeAndTheTruthAlikeOnAnyThreads()
    {
        using (var click = new WavWriter(folder["click.wav"], 1, 16_000))
        {
            click.Write([1]);
            click.Commit();
        }

        folder.Write("room.json", $$"""
            { {{Rig}}, "room": [[-3, -3, -1.5], [3, 3, 1.5]], "reverberation": 0.3, "seconds": 0.5, "snr": 40, "speedOfSound": 320,
              "listeners": [[0, 0, 0]], "sources": [{"position": [0, 2, 0], "plays": "click.wav", "gainDb": 20},
                                                    {"position": [1, -1, 0], "walksTo": [1, -1.2, 0], "gainDb": -40}] }
            """);
        ToolRun.In(folder, "simulate --room @room.json -o @one --threads 1").ShouldSucceed();
        ToolRun.In(folder, "simulate --room @room.json -o @all").ShouldSucceed();
        string[] names = ["rig.json", "take.wav", "dry-1.wav", "dry-2.wav", "truth-1.wav", "direct-1.wav"];
        Directory.GetFiles(folder["all"]).Select(Path.GetFileName).Should().BeEquivalentTo(names);
        names
            .Should().OnlyContain(name => File.ReadAllBytes(folder[$"one/{name}"]).SequenceEqual(File.ReadAllBytes(folder[$"all/{name}"])));

        // The click comes from the left after 2 m, and the walker, who is then left alone, from the right.
        var (direct, truth) = (Recording.ReadFile(folder["all/direct-1.wav"]), Recording.ReadFile(folder["all/truth-1.wav"]));
        (direct.Channels, direct.SampleRate, direct.Length).Should().Be((25, 16_000, 8000));
        float[] w = direct.Channel(0), y = direct.Channel(1);
        (Array.IndexOf(w, w.Max()), Array.IndexOf(y, y.Max())).Should().Be((100, 100));
        (w[2000..].Zip(y[2000..], (one, other) => one * other).Sum() / Signals.Energy(w[2000..])).Should().BeApproximately(-0.74, 0.04);
        Signals.Energy(truth.Channel(0)).Should().BeGreaterThan(3 * Signals.Energy(w));
    }

    [Theory]
    [InlineData($$"""{ {{Rig}}, {{Flute}} }""", "'seconds' is missing")]
    [InlineData($$"""{ {{Rig}}, {{Flute}}, "seconds": 1e9 }""", "seconds", "600")]
    [InlineData($$"""{ {{Rig}}, {{Flute}}, "seconds": 1, "reverbration": 1 }""", "'reverberation'")]
    [InlineData($$"""{ {{Rig}}, {{Flute}}, "seconds": 1, "reverberation": 1 }""", "two opposite corners")]
    [InlineData($$"""{ {{Rig}}, {{Flute}}, "seconds": 1, "reverberation": 1, "room": [[2, 2, 2], [5, 5, 5]] }""", "outside the room")]
    [InlineData($$"""{ {{Rig}}, "sources": [{"position": [1, 0, 0], "plays": "floot"}], "seconds": 1 }""", "source 1", "floot", "flute")]
    [InlineData($$"""{ {{Rig}}, "sources": [{"position": [1, 0, 0], "walksTo": [-1, 0, 0]}], "seconds": 1 }""", "walk", "sphere 1")]
    public void AMistakeInARoomFileIsNamedAndLeavesNothing(string text, params string[] fragments)
    {
        folder.Write("room.json", text);
        ToolRun.In(folder, "simulate --room @room.json -o @out").ShouldFailWith([.. fragments, "room.json"]);
        folder.Names.Should().Equal("room.json");
    }

    [Theory]
    [InlineData("export @scene -o @out", "--web or --adm")]
    [InlineData("export @scene --web --at 1,0,0 -o @out", "--at", "not both")]
    [InlineData("export @scene --adm -o @out.wav", "scene")]
    [InlineData("simulate -o @out.wav", "--rig", "--room")]
    public void AMistakeOnTheLineIsNamed(string line, params string[] fragments) => ToolRun.In(folder, line).ShouldFailWith(fragments);
}
