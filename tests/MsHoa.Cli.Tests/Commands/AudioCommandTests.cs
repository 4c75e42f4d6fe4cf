using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Tests.Commands;

public sealed class AudioCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public AudioCommandTests() =>
        Run("simulate --rig zm1 --plane-wave -90,0 --rate 8000 -o @take.wav").ShouldSucceed().Out.Should().Contain("19 channels");

    [Fact]
    public void ASimulatedWaveFromTheRightEncodesToMinusY()
    {
        Run("encode --rig zm1 @take.wav -o @ambix.wav --order 1 --at -0.01,0,0 --quiet").ShouldSucceed().Error.Should().BeEmpty();
        var ambix = Read("ambix.wav");
        (ambix.Channels, ambix.SampleRate, ambix.Length).Should().Be((4, 8000, Read("take.wav").Length));
        Enumerable.Range(0, 4).Select(channel => Signals.At(ambix.Channel(channel), 0.125, (int)ambix.Length / 2))
            .ShouldMatch([1, -1, 0, 0], 0.01);
    }

    [Fact]
    public void StoredFiltersGiveTheSameOutput()
    {
        const string Options = "--order 2 --no-eq --max-gain 10 --taps 200 --normalization N3D --coupling single";
        Run($"design --rig zm1 --rate 8000 -o @filters.wav {Options}").ShouldSucceed().Out.Should().Contain("latency 100");
        Run($"encode --rig zm1 @take.wav -o @direct.wav {Options}").ShouldSucceed();
        Run("encode --filters @filters.wav @take.wav -o @stored.wav --threads 1").ShouldSucceed().Out.Should().Contain("N3D");
        Signals.ErrorDb(Read("stored.wav").Samples.ToArray(), Read("direct.wav").Samples.ToArray()).Should().BeLessThan(-120);
        Run("encode --filters @filters.wav @take.wav -o @other.wav --order 1").ShouldFailWith("filters.wav", "other filter options");
        Run("encode --filters @filters.wav @take.wav -o @filters.wav --force").ShouldFailWith("also an input");
    }

    [SharedDataFact]
    public void ASofaResponseNeedsNoRig() =>
        ToolRun.Of("encode", SharedData.PathOf("measured/control-room.sofa"), "-o", folder["room.wav"], "--order", "1")
            .ShouldSucceed().Out.Should().Contain("4 channels");

    [Theory]
    [InlineData("encode --rig em32 @take.wav -o @old.wav --force", "19 channels", "32 capsules")]
    [InlineData("encode --rig zm1 @take.wav -o @old.wav", "old.wav", "--force")]
    [InlineData("encode --rig zm1 @take.wav -o @./take.wav --force", "also an input")]
    [InlineData("encode --rig zm1 @absent.wav -o @old.wav --force", "absent.wav", "does not exist")]
    [InlineData("encode --rig zm1 @old.wav -o @new.wav", "old.wav", "not a WAV")]
    [InlineData("encode --rig zm1 @nan.wav -o @old.wav --force", "nan.wav", "NaN", "channel 19", "0.03")]
    [InlineData("encode --rig zm1 @take.wav -o @nowhere/new.wav", "folder does not exist")]
    [InlineData("encode --rig zm2 @take.wav -o @new.wav", "zm2", "square4")]
    [InlineData("encode @take.wav -o @new.wav", "--rig")]
    [InlineData("encode --rig zm1 @take.wav -o @new.wav --odrer 2", "--odrer")]
    [InlineData("encode --rig zm1 @take.wav -o @new.wav --order 31", "--order", "30")]
    [InlineData("encode --rig zm1 @take.wav -o @new.wav --at 1,2", "--at", "x,y,z")]
    [InlineData("encode --rig zm1 @take.wav -o @new.wav --max-gain NaN", "--max-gain")]
    [InlineData("design --rig @rig.json -o @rig.wav --force", "rig.json", "also an input")]
    [InlineData("design --rig zm1 -o @new.wav --taps 999999999", "--taps", "65536")]
    [InlineData("design --rig zm1 -o @new.wav --at 2,0,0 --taps 64", "taps", "64")]
    [InlineData("simulate --rig zm1 -o @new.wav", "--source", "--plane-wave")]
    [InlineData("simulate --rig zm1 -o @new.wav --source 1,0,0 --plane-wave 0,0", "not both")]
    [InlineData("simulate --rig zm1 -o @new.wav --source 0.01,0,0", "inside sphere 1")]
    [InlineData("simulate --rig zm1 -o @new.wav --source 1,0,0 --signal @take.wav", "take.wav", "mono")]
    public void AFailureIsOneLineAndHarmsNoFile(string command, params string[] fragments)
    {
        folder.Write("old.wav", "an earlier result");
        folder.Write("rig.json", """{ "spheres": [{ "array": "zm1" }] }""");
        folder.Write("nan.wav", [.. File.ReadAllBytes(folder["take.wav"])[..^4], .. BitConverter.GetBytes(float.NaN)]);
        var before = folder.Names.ToDictionary(name => name, name => File.ReadAllBytes(folder[name]));
        Run(command).ShouldFailWith(fragments);
        folder.Names.Should().BeEquivalentTo(before.Keys);
        before.Should().OnlyContain(file => Enumerable.SequenceEqual(file.Value, File.ReadAllBytes(folder[file.Key])));
    }

    [Fact]
    public void ACutOffRecordingGivesAWarningAndAResult()
    {
        folder.Write("cut.wav", File.ReadAllBytes(folder["take.wav"])[..^(19 * 4 * 10 - 3)]);
        Run("encode --rig zm1 @cut.wav -o @ambix.wav --order 0 --quiet")
            .ShouldSucceed().Error.Should().StartWith("mshoa: warning:").And.Contain("cut off");
        Read("ambix.wav").Length.Should().Be(Read("take.wav").Length - 10);
    }

    [PeerFact("prlimit")]
    public void RunningOutOfRoomIsOneLineAndHarmsNoFile()
    {
        // The runtime's double mapping of code counts against the limit too, so it is switched off.
        var (exitCode, output, error) = Peer.Run(
            "env", "DOTNET_EnableWriteXorExecute=0", "prlimit", "--fsize=10000", "dotnet", typeof(Tool).Assembly.Location,
            "encode", "--rig", "zm1", folder["take.wav"], "-o", folder.Write("old.wav", "kept"), "--force", "--quiet");
        new ToolRun(exitCode, output, error).ShouldFailWith("old.wav cannot be written");
        folder.Names.Should().BeEquivalentTo("take.wav", "old.wav");
        File.ReadAllText(folder["old.wav"]).Should().Be("kept");
    }

    [Fact]
    public void CancellingLeavesNoFile()
    {
        ToolRun.Of(["design", "--rig", "em32", "-o", folder["filters.wav"]], new(canceled: true)).ExitCode.Should().Be(130);
        folder.Names.Should().Equal("take.wav");
    }

    [Fact]
    public void EvaluateGivesTablesPlotsAndJson()
    {
        Run("evaluate --rig zm1 --order 2 --out @report")
            .ShouldSucceed().Out.Should().ContainAll("Usable band", "One sphere", "Ignoring scattering");
        foreach (string name in new[] { "orders.png", "sweet-spots.png", "rig.png" })
        {
            File.ReadAllBytes(folder[$"report/{name}"]).Should().StartWith([0x89, .. "PNG"u8]).And.HaveCountGreaterThan(10_000);
        }

        string printed = Run("evaluate --rig zm1 --order 2 --json").ShouldSucceed().Out;
        printed.Trim().Should().Be(File.ReadAllText(folder["report/evaluation.json"]).Trim());
        var json = System.Text.Json.Nodes.JsonNode.Parse(printed);
        json["rig"]["orders"][2]["errorDb"].AsArray().Should().HaveCount(json["frequencies"].AsArray().Count);
        ((double)json["rig"]["orders"][2]["usableBand"][0]).Should().BeInRange(300, 600);
    }

    public void Dispose() => folder.Dispose();

    private ToolRun Run(string command) => ToolRun.In(folder, command);

    private AudioBuffer Read(string name) => Recording.ReadFile(folder[name]);
}
