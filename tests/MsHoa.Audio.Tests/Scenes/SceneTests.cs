using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Scenes;

public sealed class SceneTests : IDisposable
{
    private static readonly string Sample = Path.Combine(AppContext.BaseDirectory, "Data", "version1-scene");

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Version1OpensWholeAndIsSavedBack()
    {
        using var stored = Scene.Open(Sample);
        stored.Save(folder["copy"]);
        using var copy = Scene.Open(folder["copy/scene.json"]);
        foreach (var scene in new[] { stored, copy })
        {
            var (cello, walker, bed) = (scene.Sources[0], scene.Sources[1].Source, scene.Beds.Single());
            (scene.SpeedOfSound, scene.SampleRate, scene.Length).Should().Be((340, 8000, 16));
            (cello.Source.Name, cello.Source.To, cello.Source.Uncertainty, cello.GainDb).Should().Be(("Cello", 0.001, 0.03, -2));
            (walker.At(0.5), bed.Position, bed.GainDb).Should().Be((new Vector3D(1.5, 0, 0), new Vector3D(0.75, 0.75, 0), 1.5));
            cello.Stem.All().Should().Equal(Enumerable.Range(0, 16).Select(sample => sample / 16f));
            bed.Signals.All().Should().Equal(Enumerable.Range(0, 64).Select(sample => sample / 64f));
        }

        SourceFile.Read(folder["copy/scene.json"])[0].Name.Should().Be("Cello");
    }

    [Fact]
    public void OverwritingReplacesOnlyASceneAndKeepsWhatElseIsThere()
    {
        using var scene = Scene.Open(Sample);
        Directory.CreateDirectory(folder["mine"]);
        folder.Write("mine/scene.json", """{"cameras": []}""");
        Assert.Throws<IOException>(() => scene.Save(folder["mine"], overwrite: true)).Message.Should().Contain("is not a scene");

        scene.Save(folder["scene"]);
        folder.Write("scene/notes.txt", "Take 3");
        Assert.Throws<IOException>(() => scene.Save(folder["scene"])).Message.Should().Contain("already exists");
        new Scene([], scene.Beds).Save(folder["scene"], overwrite: true);
        Directory.GetFiles(folder["scene"]).Select(Path.GetFileName).Should().BeEquivalentTo("scene.json", "bed-1.wav", "notes.txt");
        folder.Names.Should().BeEquivalentTo("mine", "scene");
    }

    [Theory]
    [InlineData("""{"version": 2}""", "version 2")]
    [InlineData("""{"version": 1}""", "a source or a bed")]
    [InlineData("""{"sources": [{"position": [1, 0, 0]}]}""", "source 1", "'file' is missing")]
    [InlineData("""{"beds": [{"position": [1, 0, 0], "file": "four.wav", "gain": 1}]}""", "bed 1", "Did you mean 'gainDb'")]
    [InlineData("""{"beds": [{"position": [1000, 0, 0], "file": "four.wav"}]}""", "bed 1", "within 100 m")]
    [InlineData("""{"beds": [{"position": [0, 0, 0], "file": "two.wav"}]}""", "two.wav", "not AmbiX")]
    [InlineData("""{"sources": [{"name": "Oboe", "position": [1, 0, 0], "file": "two.wav"}]}""", "Oboe", "two.wav", "mono")]
    [InlineData("""{"sources": [{"position": [1, 0, 0], "file": "one.wav", "from": 3}]}""", "Source 1", "from 3 s", "ends at 0.01 s")]
    [InlineData("""{"sources": [{"position": [1, 0, 0], "file": "one.wav", "gainDb": 999}]}""", "Source 1", "gain")]
    [InlineData("""{"beds": [{"position": [0, 0, 0], "file": "one.wav"}, {"position": [1, 0, 0], "file": "fast.wav"}]}""", "fast.wav", "Hz")]
    [InlineData("""{"beds": [{"position": [0, 0, 0], "file": "one.wav"}, {"position": [1, 0, 0], "file": "long.wav"}]}""", "long.wav", "90")]
    public void AMistakeIsNamed(string text, params string[] fragments)
    {
        (string, int, int, int)[] files =
            [("one", 1, 8000, 80), ("two", 2, 8000, 80), ("four", 4, 8000, 80), ("fast", 1, 9000, 80), ("long", 1, 8000, 90)];
        foreach (var (name, channels, rate, frames) in files)
        {
            WavWriter.WriteFile(new AudioBuffer(new float[frames * channels], channels, rate), folder[$"{name}.wav"]);
        }

        Fixtures.ShouldBeInvalid(() => Scene.Open(folder.Write("scene.json", text)), ["scene.json", .. fragments]);
    }

    [Fact]
    public void AMissingFileIsNamed()
    {
        string path = folder.Write("scene.json", """{"beds": [{"position": [0, 0, 0], "file": "gone.wav"}]}""");
        Assert.Throws<FileNotFoundException>(() => Scene.Open(path)).Message.Should().ContainAll("bed 1", "gone.wav");
    }
}
