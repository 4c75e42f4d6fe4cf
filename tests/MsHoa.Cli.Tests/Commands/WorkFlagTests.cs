using System.Diagnostics;

namespace MsHoa.Cli.Tests.Commands;

public sealed class WorkFlagTests : IDisposable
{
    private const string Design = "design --rig em64 --order 1 --rate 16000";

    private readonly TemporaryFolder folder = new();

    [Fact]
    public void SharesWriteNoOutputAndTheMergeEqualsAPlainRun()
    {
        Run($"{Design} --work @work --shard 1/2 -o @merged.wav").ShouldSucceed().Out.Should().Contain("Shard 1/2");
        folder.Names.Should().Equal("work");
        Run($"{Design} --work @work -o @merged.wav")
            .ShouldSucceed().Error.Should().MatchRegex(@"[1-9]\d* frequencies computed and [1-9]\d* reused");
        ShouldEqualAPlainRun();
        Run($"{Design} --work @work -o @other.wav --max-gain 10").ShouldFailWith("another job");
    }

    [Fact]
    public void AKilledWorkerLosesOnlyWhatItHadInHand()
    {
        string[] Finished() => Directory.Exists(folder["work"]) ? Directory.GetFiles(folder["work"], "*Hz.mshoa") : [];
        string[] arguments = [typeof(Tool).Assembly.Location, .. Design.Split(' '), "--work", folder["work"], "--shard", "0/1", "--quiet"];
        using (var worker = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true }))
        {
            SpinWait.SpinUntil(() => Finished().Length >= 5 || worker.HasExited);
            worker.Kill();
            worker.WaitForExit();
        }

        int kept = Finished().Should().HaveCountGreaterThan(4).And.Subject.Count();
        Run($"{Design} --work @work -o @merged.wav").ShouldSucceed().Error.Should().Contain($"computed and {kept} reused");
        ShouldEqualAPlainRun();
    }

    [Theory]
    [InlineData("design")]
    [InlineData("evaluate")]
    public void ADryRunPrintsAForecastAndWritesNothing(string command)
    {
        Run($"{command} --rig em32 --work @work --shard 0/4 --dry-run")
            .ShouldSucceed().Out.Should().ContainAll("time", "memory", "largest share");
        folder.Names.Should().BeEmpty();
    }

    [Theory]
    [InlineData("--shard 0/2", "--work")]
    [InlineData("--work @work --shard 2/2", "'2/2'")]
    [InlineData("--work @work --shard half", "'half'")]
    [InlineData("--work @work", "--output")]
    public void AMistakeIsOneLine(string options, string fragment) => Run($"{Design} {options}").ShouldFailWith(fragment);

    public void Dispose() => folder.Dispose();

    private ToolRun Run(string command) => ToolRun.In(folder, command);

    private void ShouldEqualAPlainRun()
    {
        Run($"{Design} -o @plain.wav").ShouldSucceed();
        float[] Samples(string name) => Audio.Files.Recording.ReadFile(folder[name]).Samples.ToArray();
        Signals.ErrorDb(Samples("merged.wav"), Samples("plain.wav")).Should().BeLessThan(-100);
    }
}
