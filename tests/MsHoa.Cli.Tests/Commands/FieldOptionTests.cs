using System.Diagnostics;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Tests.Commands;

public sealed class FieldOptionTests : IDisposable
{
    private const int Rate = 16_000;

    private readonly TemporaryFolder folder = new();
    private readonly float[] noise = new Random(1).Noise(4 * 2000);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ASplitTakeWithAMixTrackLandsAtItsTimecode()
    {
        float[] tracks = [.. noise.Chunk(4).SelectMany(frame => frame.Prepend(0.5f))];
        Write("clean.wav", 4, noise);
        Write("part-1.wav", 5, tracks[..6000], timecode: 1000);
        Write("part-2.wav", 5, tracks[6000..], timecode: 2200);
        const string Encode = "encode --rig tetra --order 1 --quiet";
        ToolRun.In(folder, $"{Encode} @part-1.wav @part-2.wav -o @out.wav").ShouldFailWith("--join");
        ToolRun.In(folder, $"{Encode} @part-1.wav @part-2.wav --join -o @out.wav").ShouldFailWith("--channels 2-5");
        ToolRun.In(folder, $"{Encode} @part-1.wav --channels 2-4,4 -o @out.wav").ShouldFailWith("--channels takes");
        ToolRun.In(folder, $"{Encode} @part-1.wav @part-2.wav --join --channels 2-4,5 -o @out.wav").ShouldSucceed();
        ToolRun.In(folder, $"{Encode} @clean.wav -o @expected.wav").ShouldSucceed();
        Samples("out.wav").Should().Equal(Samples("expected.wav"));
        using var output = Recording.Open(folder["out.wav"]);
        output.Broadcast.Should().Be(new BroadcastInfo(1000) { Description = "Take 1" });
    }

    [Fact]
    public void OutputOverFullScaleIsWarnedOfAndCanBeScaled()
    {
        Write("loud.wav", 4, Array.ConvertAll(noise, sample => 20 * sample));
        ToolRun.In(folder, "render @loud.wav -o @plain.wav").ShouldSucceed().Error.Should().ContainAll("over full scale", "--peak");
        ToolRun.In(folder, "render @loud.wav --gain -40 --quiet -o @gain.wav").ShouldSucceed().Error.Should().BeEmpty();
        ToolRun.In(folder, "render @loud.wav --peak -6 -o @peak.wav").ShouldSucceed();
        ToolRun.In(folder, "render @loud.wav --peak -6 --gain 1 -o @both.wav").ShouldFailWith("not both");
        Signals.ErrorDb(Samples("gain.wav"), Samples("plain.wav").Select(sample => sample / 100)).Should().BeLessThan(-120);
        Samples("peak.wav").Max(Math.Abs).Should().BeInRange(0.5011f, 0.50118723f);
    }

    [Fact]
    public void AStatedFormatSoundsAsAmbixDoes()
    {
        Write("ambix.wav", 4, noise);
        Write("fuma.wav", 4, [.. noise.Chunk(4).SelectMany(frame => new[] { frame[0] / MathF.Sqrt(2), frame[3], frame[1], frame[2] })]);
        ToolRun.In(folder, "render @ambix.wav -o @expected.wav").ShouldSucceed();
        ToolRun.In(folder, "render @fuma.wav --input-format fuma -o @out.wav").ShouldSucceed();
        Signals.ErrorDb(Samples("out.wav"), Samples("expected.wav")).Should().BeLessThan(-110);
        ToolRun.In(folder, "render --rig tetra @fuma.wav --input-format fuma -o @rig.wav").ShouldFailWith("--input-format");
    }

    [Theory]
    [InlineData(64, false, false)]
    [InlineData(65, true, false)]
    [InlineData(129, true, true)]
    public void DesignSaysWhichConvolversCannotLoadItsFiles(int capsules, bool isPastJconvolver, bool isPastSparta)
    {
        folder.Write("rig.json", $$"""{"spheres": [{"array": "fibonacci:{{capsules}}", "radius": 0.04}]}""");
        string error = ToolRun.In(folder, "design --rig @rig.json --rate 8000 --order 0 -o @filters.wav").ShouldSucceed().Error;
        (error.Contains("jconvolver"), error.Contains("SPARTA")).Should().Be((isPastJconvolver, isPastSparta));
    }

    [Fact]
    public void AProviderThatCannotLoadDoesNotStopTheTool()
    {
        string tool = Path.Combine(AppContext.BaseDirectory, "MsHoa.Cli.dll");
        var start = new ProcessStartInfo(
            "dotnet", [tool, "simulate", "--rig", "square4", "--rate", "8000", "--plane-wave", "0,0", "--quiet", "-o", folder["out.wav"]])
        {
            Environment = { ["MathNetNumericsLAProvider"] = "MKL" },
            RedirectStandardOutput = true,
        };
        using var process = Process.Start(start);
        process.WaitForExit();
        (process.ExitCode, folder.Names.Single()).Should().Be((0, "out.wav"));
    }

    private float[] Samples(string name) => Recording.ReadFile(folder[name]).Samples.ToArray();

    private void Write(string name, int channels, float[] samples, long? timecode = null)
    {
        using var file = new WavWriter(folder[name], channels, Rate);
        if (timecode is { } start)
        {
            file.Describe(new(start) { Description = "Take 1" });
        }

        file.Write(samples);
        file.Commit();
    }
}
