using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Tests.Commands;

public sealed class CalibrateCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [SharedDataFact]
    public void FilesFromSeparateRecordersGiveARigThatEncodes()
    {
        var claps = Recording.ReadFile(SharedData.PathOf("simulated/square4-claps.wav"));
        foreach (var (sphere, late) in new[] { 0, 48_000, 0, 777 }.Index())
        {
            var own = claps.Samples.ToArray().Chunk(128).SelectMany(frame => frame.Skip(32 * sphere).Take(32));
            float[] samples =
                [.. new float[32 * late], .. own.Select((sample, index) => sphere == 2 && index % 32 == 6 ? -sample : sample)];
            WavWriter.WriteFile(new AudioBuffer(samples, 32, 48_000), folder[$"{sphere + 1}.wav"]);
        }

        ToolRun.In(folder, "calibrate --rig square4 @1.wav @2.wav @3.wav @4.wav -o @built.json").ShouldSucceed().Out
            .Should().ContainAll("±", "48000.58", "Sphere 3, capsule 7 is inverted", "before", "after");
        var rig = RigFile.Read(folder["built.json"]);
        rig.Spheres[2].Disabled.Should().Equal(6);
        rig.WholeDelays(48_000).Distinct().Should().Equal(0, 48_001, 778);
    }

    [Fact]
    public void SilenceGivesOneLineAndNoRig()
    {
        WavWriter.WriteFile(new AudioBuffer(new float[19 * 8000], 19, 8000), folder["take.wav"]);
        ToolRun.In(folder, "calibrate --rig zm1 @take.wav -o @built.json").ShouldFailWith("silent", "claps");
        folder.Names.Should().Equal("take.wav");
    }

    [Theory]
    [InlineData("--mounting-error", 0.003)]
    [InlineData("--mounting-error 0.5,1,0,0", 0.0005)]
    public void EvaluateTakesMountingErrors(string option, double metres)
    {
        string printed = ToolRun.In(folder, $"evaluate --rig zm1 --order 0 {option} --json").ShouldSucceed().Out;
        ((double)System.Text.Json.Nodes.JsonNode.Parse(printed)["mountingError"]["position"]).Should().Be(metres);
    }

    public void Dispose() => folder.Dispose();
}
