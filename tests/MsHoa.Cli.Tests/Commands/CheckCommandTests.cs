using System.Text.Json.Nodes;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Tests.Commands;

public sealed class CheckCommandTests : IDisposable
{
    private const int Rate = 16_000, Capsules = 19, Early = 3000;
    private const string Encode = "encode --rig @rig.json --order 1 --quiet";

    private readonly TemporaryFolder folder = new();

    /// <summary>Two close ZM-1 and bursts of noise. The second recorder's file is there as it should be, and as started early.</summary>
    public CheckCommandTests()
    {
        folder.Write(
            "rig.json", """{"spheres": [{"array": "zm1", "position": [0, 0.08, 0]}, {"array": "zm1", "position": [0, -0.08, 0]}]}""");
        var random = new Random(1);
        Write(
            "signal.wav", 1, Enumerable.Range(0, 30).SelectMany(_ => random.Noise(random.Next(800, 2400), random.LogBetween(0.001, 0.05))));
        ToolRun.In(folder, "simulate --rig @rig.json --source 1,1,0 --signal @signal.wav --snr 50 -o @take.wav").ShouldSucceed();
        var frames = Recording.ReadFile(folder["take.wav"]).Samples.ToArray().Chunk(2 * Capsules).ToArray();
        Write("a.wav", Capsules, frames[Early..].SelectMany(frame => frame[..Capsules]));
        Write("b.wav", Capsules, frames[Early..].SelectMany(frame => frame[Capsules..]));
        Write("early.wav", Capsules, frames.SelectMany(frame => frame[Capsules..]));
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ItReportsInWordsAndJsonAndWritesARigThatNeedsNoMending()
    {
        ToolRun.In(folder, "check --rig @rig.json @a.wav @b.wav --quiet")
            .Should().Be(new ToolRun(0, $"Nothing wrong was found{Environment.NewLine}", ""));
        ToolRun.In(folder, "check --rig @rig.json @a.wav @early.wav -o @fixed.json").ShouldSucceed().Out
            .Should().ContainAll("sphere 2", "earlier");
        var finding = JsonNode.Parse(ToolRun.In(folder, "check --rig @rig.json @a.wav @early.wav --json").Out)["findings"].AsArray()
            .Single();
        ((string)finding["kind"], (int)finding["sphere"], (bool)finding["mended"]).Should().Be(("start", 2, true));
        ((double)finding["amount"] * Rate).Should().BeApproximately(Early, 0.3);
        ToolRun.In(folder, "check --rig @fixed.json @a.wav @early.wav").ShouldSucceed().Out.Should().NotContain("earlier");
    }

    [Fact]
    public void FixedFiltersOnlyWarnUntilTheyAreToldToAlign()
    {
        ToolRun.In(folder, $"{Encode} @a.wav @b.wav -o @clean.wav").ShouldSucceed().Error.Should().BeEmpty();
        ToolRun.In(folder, $"{Encode} @a.wav @early.wav -o @warned.wav").ShouldSucceed().Error.Should().Contain("--align sound");
        ToolRun.In(folder, $"{Encode} @a.wav @early.wav --no-check -o @plain.wav").ShouldSucceed().Error
            .Should().NotContain("--align sound");
        Samples("warned.wav").Should().Equal(Samples("plain.wav"));
        ToolRun.In(folder, $"{Encode} @a.wav @early.wav --align sound -o @aligned.wav").ShouldSucceed().Error.Should().Contain("lined up");
        Figures.Record("Aligned by sound", Signals.ErrorDb(Samples("aligned.wav")[..160_000], Samples("clean.wav")[..160_000]))
            .Should().BeLessThan(-20);
    }

    [Fact]
    public void StoredFiltersWarnAlikeWhetherTheGlanceComesFirstOrMeanwhile()
    {
        const string Stored = "encode --filters @filters.wav --quiet @a.wav @early.wav";
        ToolRun.In(folder, "design --rig @rig.json --order 1 --rate 16000 -o @filters.wav").ShouldSucceed();
        string warnings = ToolRun.In(folder, $"{Stored} --threads 1 -o @first.wav").ShouldSucceed().Error;
        warnings.Should().Contain("--align sound");
        ToolRun.In(folder, $"{Stored} -o @meanwhile.wav").ShouldSucceed().Error.Should().Be(warnings);
        Signals.ErrorDb(Samples("meanwhile.wav"), Samples("first.wav")).Should().BeLessThan(-120);
    }

    [Theory]
    [InlineData("--ordr 1 -o @out.wav", "'--ordr'", "--order")]
    [InlineData("-o --force", "-o needs a value", "--force")]
    [InlineData("-output @out.wav", "'-output'", "--output")]
    public void ASlipOfTheHandIsNamedAndWritesNothing(string options, params string[] fragments) =>
        ToolRun.In(folder, $"encode --rig @rig.json @a.wav @b.wav {options}").ShouldFailWith(fragments);

    private float[] Samples(string name) => Recording.ReadFile(folder[name]).Samples.ToArray();

    private void Write(string name, int channels, IEnumerable<float> samples)
    {
        using var file = new WavWriter(folder[name], channels, Rate);
        file.Write([.. samples]);
        file.Commit();
    }
}
