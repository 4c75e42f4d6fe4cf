using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Tests.Commands;

public sealed class RenderCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public RenderCommandTests()
    {
        WavWriter.WriteFile(new AudioBuffer(new Random(1).Noise(8000), 1, 8000), folder["noise.wav"]);
        Run("simulate --rig zm1 --plane-wave 90,0 --signal @noise.wav -o @take.wav").ShouldSucceed();
        folder.Write("turn.csv", "time,x,y,z,yaw\n0.4,0,0,0,0\n0.6,0,0,0,180\n");
    }

    [Fact]
    public void ASourceOnTheLeftMovesToTheRightEarAsTheHeadTurns()
    {
        Run("render --rig zm1 @take.wav --path @turn.csv --order 3 -o @direct.wav --quiet").ShouldSucceed().Error.Should().BeEmpty();
        var ears = Read("direct.wav");
        double LeftOverRight(Range part) => Signals.Decibels(Signals.Energy(ears.Channel(0)[part]) / Signals.Energy(ears.Channel(1)[part]));
        (ears.Channels, ears.Length).Should().Be((2, 8000L));
        LeftOverRight(..3000).Should().BeGreaterThan(3);
        LeftOverRight(5000..).Should().BeLessThan(-3);

        Run("encode --rig zm1 @take.wav --order 3 -o @ambix.wav").ShouldSucceed();
        Run("render @ambix.wav --path @turn.csv -o @later.wav").ShouldSucceed();
        Signals.ErrorDb(Read("later.wav").Samples.ToArray(), ears.Samples.ToArray()).Should().BeLessThan(-60);
    }

    [Fact]
    public void LeavingTheSweetSpotGivesAWarningWithItsTimes()
    {
        folder.Write("away.csv", "time,x,y,z\n0.5,0,0,0\n0.5,0.5,0,0\n");
        Run("encode --rig zm1 @take.wav --path @away.csv --order 1 -o @a.wav --quiet")
            .ShouldSucceed().Error.Should().ContainAll("sweet spot", "to 1.00 s");
        Run("encode --rig zm1 @take.wav --at 0.5,0,0 --order 1 -o @b.wav --quiet").ShouldSucceed().Error.Should().Contain("sweet spot");
    }

    [Theory]
    [InlineData("render @take.wav -o @out.wav", "take.wav", "19 channels", "square")]
    [InlineData("render @noise.wav -o @out.wav --at 1,0,0", "--at", "--rig")]
    [InlineData("render @noise.wav -o @out.wav --order 1", "order 0")]
    [InlineData("render @noise.wav -o @out.wav --hrtf @turn.csv", "turn.csv", "not a SOFA")]
    [InlineData("render --rig zm1 @take.wav -o @out.wav --path @back.csv", "back.csv", "line 3", "backwards")]
    [InlineData("render --rig zm1 @take.wav -o @out.wav --path @turn.csv --at 0,0,0", "not both")]
    [InlineData("encode --rig zm1 @take.wav -o @turn.csv --path @turn.csv --force", "also an input")]
    public void AFailureIsOneLineAndNoOutput(string command, params string[] fragments)
    {
        folder.Write("back.csv", "time,x,y,z\n1,0,0,0\n0,0,0,0\n");
        Run(command).ShouldFailWith(fragments);
        folder.Names.Should().HaveCount(4);
    }

    public void Dispose() => folder.Dispose();

    private ToolRun Run(string command) => ToolRun.In(folder, command);

    private AudioBuffer Read(string name) => Recording.ReadFile(folder[name]);
}
