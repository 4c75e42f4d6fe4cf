using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Files;

public sealed class RecordingTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData("c1 c10 c11 c2 c3 c4 c5 c6 c7 c8 c9", "c1 c2 c3 c4 c5 c6 c7 c8 c9 c10 c11")]
    [InlineData("c10 c11 c1 c2 c3 c4 c5 c6 c7 c8 c9", "c1 c2 c3 c4 c5 c6 c7 c8 c9 c10 c11")]
    [InlineData("s2-1 s2-10 s2-2 s1-1 s1-10 s1-2", "s2-1 s2-2 s2-10 s1-1 s1-2 s1-10")]
    [InlineData("1_a 10_b 2_c", "1_a 10_b 2_c")]
    [InlineData("em32_back em32_Front em32_left", "em32_back em32_Front em32_left")]
    [InlineData("c8 c9 c10 c11", "c8 c9 c10 c11")]
    [InlineData("c3 c4 c1 c2", "c3 c4 c1 c2")]
    [InlineData("right left Middle", "right left Middle")]
    public void OnlyAShellsOrderIsUndone(string given, string expected) =>
        FileOrder.ByNumber([.. given.Split(' ').Select(name => $"{name}.wav")])
            .Should().Equal(expected.Split(' ').Select(name => $"{name}.wav"));

    [Fact]
    public void MonoFilesFromAShellAreReadByNumberWithAWarning()
    {
        var paths = Enumerable.Range(1, 12).Select(number => Write($"mic{number}.wav", 1, [number / 100f])).Order(StringComparer.Ordinal);
        using var recording = Recording.Open([.. paths], RigOf(12));
        recording.All().Should().Equal(Enumerable.Range(1, 12).Select(number => number / 100f));
        recording.Warnings.Should().ContainSingle().Which.Should().Contain("1, 10, 2");
    }

    [Fact]
    public void UnequalSilentAndClippedChannelsGiveWarningsAndAResult()
    {
        using var recording = Recording.Open([Write("a.wav", 2, [0, 1, 0, 1, 0, 0.5f]), Write("b.wav", 2, [1, 0.1f])], RigOf(2, 2));
        recording.All().Should().Equal(0, 1, 1, 0.1f, 0, 1, 0, 0, 0, 0.5f, 0, 0);
        recording.Warnings.Should().SatisfyRespectively(
            warning => warning.Should().ContainAll("unequal", "1 samples", "b.wav"),
            warning => warning.Should().StartWith("Channel 1 (").And.Contain("silent"),
            warning => warning.Should().StartWith("Channel 2 (").And.Contain("clipped"));
    }

    [Fact]
    public void ANonNumberIsLocatedUnlessItsCapsuleIsDisabled()
    {
        float[] samples = new Random(1).Noise(3 * 40_000);
        samples[3 * 36_000 + 1] = float.NaN;
        string path = Write("take.wav", 3, samples);
        using Recording whole = Recording.Open(path, RigOf(3)),
        spared = Recording.Open(path, new([RigOf(3).Spheres[0] with { Disabled = [1] }]));
        Fixtures.ShouldBeInvalid(whole.ReadAll, "take.wav", "NaN", "channel 2", "4.500 s");
        spared.ReadAll().Channel(1).Should().OnlyContain(sample => sample == 0);
        spared.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void FilesThatDoNotFitTheRigAreRefused()
    {
        string two = Write("two.wav", 2, [0, 0]), three = Write("three.wav", 3, [0, 0, 0]);
        Fixtures.ShouldBeInvalid(() => Recording.Open(two, RigOf(19)), "2 channels", "19 capsules");
        Fixtures.ShouldBeInvalid(() => Recording.Open([three, two], RigOf(2, 3)), "three.wav", "sphere 1", "order");
        Fixtures.ShouldBeInvalid(
            () => Recording.Open([two, folder.Write("fast.wav", WavBytes.Floats(1, [0], 44_100))]), "fast.wav", "44100", "8000");
    }

    public void Dispose() => folder.Dispose();

    private static RecordingRig RigOf(params int[] capsules) =>
        new(new Rig(capsules.Select((count, index) => SphericalArray.Fibonacci(count, 0.04).At(new(index, 0, 0)))));

    private string Write(string name, int channels, float[] samples) => folder.Write(name, WavBytes.Floats(channels, samples));
}
