using MsHoa.Audio.Checking;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Sources;

namespace MsHoa.Audio.Tests.Scenes;

public sealed class SceneCaptureTests : IDisposable
{
    private static readonly ListenerPath Walk = new((0, new(new(0.9, -0.1, 0.1))), (3, new(new(-0.6, 0.4, 0))));

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AStemIsThePressureAtAMetreWhenItLeftTheSource()
    {
        var rig = Stage.Rig("wide");
        using var scene = SceneCapture.Run(rig, new Room(rig).Record(Stage.Talkers), folder["scene"], new() { Sources = [.. Stage.Given] });
        static Complex[] Band(IEnumerable<float> signal) => Signals.Spectrum(signal, 65_536)[2000..25_000];
        foreach (var (source, (_, played)) in scene.Sources.Zip(Stage.Talkers))
        {
            Band(source.Stem.All()).ShouldMatch(Band(played.Select(sample => sample / (4 * MathF.PI))), 0.1);
        }
    }

    [Fact]
    public void ItIsTheSameToTheBitOnAnyThreadsAndPlaysAsEncodingDoes()
    {
        var (rig, take) = (Stage.Rig("wide"), Stage.TakeInRoom("wide"));
        using var alone = SceneCapture.Run(rig, take, folder["alone"], new() { Order = Room.Order, MaxThreads = 1 });
        using var scene = SceneCapture.Run(rig, take, folder["shared"], new() { Order = Room.Order });
        Directory.GetFiles(folder["alone"]).Should().HaveCount(8).And.OnlyContain(file =>
            File.ReadAllBytes(file).SequenceEqual(File.ReadAllBytes(Path.Combine(folder["shared"], Path.GetFileName(file)))));

        var played = AudioBuffer.Collect(Room.Channels, Room.Rate, sink => ScenePlayer.Render(scene, Walk, sink, Room.Order));
        var check = TakeCheck.Run(rig, take);
        var encoded = SourceFilters.Design(check.MendedRig, Stage.Options)
            .Encode(check.MendedRecording, SourceLocator.Locate(check.MendedRig, check.MendedRecording), Walk);
        Figures.Record("Scene against encoded", Scores.Of(played, encoded, 0.1, 2.9).Waveform).Should().BeLessThan(-35);
    }

    /// <summary>The rig of the room is a millisecond out of step, which no tape could tell.</summary>
    [Fact]
    public void AllGroupsTogetherGiveAPurerStemThanTheNearestAlone()
    {
        var (rig, take) = (Stage.Rig("wide"), Stage.TakeInRoom("wide"));
        var first = new ShiftedSource(take, [.. Enumerable.Range(0, 32).Select(channel => (channel, 0))]);
        using var all = SceneCapture.Run(rig, take, folder["all"], new() { Sources = [.. Stage.Given] });
        using var one = SceneCapture.Run(new RecordingRig([rig.Spheres[0]]), first, folder["one"], new() { Sources = [.. Stage.Given] });
        double Purity(Scene scene) => Scores.Purity(scene.Sources[0].Stem.All(), Stage.Talkers[0].Item2);
        Figures.Record("Purity gained by all groups", Purity(all) - Purity(one)).Should().BeGreaterThan(0.5);
    }

    [Fact]
    public void WithNoSourceAFarGroupIsNotHeard()
    {
        // The second sphere is 120 dB louder than the others, and the listener is at the first.
        var (rig, noise) = (Stage.Rig("tetra"), new Random(1).Noise(12 * 4000));
        var take = new AudioBuffer(noise.Select((sample, index) => index % 12 / 4 == 1 ? sample : 1e-6f * sample).ToArray(), 12, Room.Rate);
        Stage.FiltersOf("tetra").Encode(take, [], Stage.At(rig.Spheres[0].Position)).All()
            .Should().OnlyContain(sample => Math.Abs(sample) < 1e-4);

        using var scene = SceneCapture.Run(rig, take, folder["scene"], new() { Order = Room.Order, Check = false });
        var own = new ShiftedSource(take, [.. Enumerable.Range(4, 4).Select(channel => (channel, 0))]);
        var linear = FilterSet.Design(new([rig.Spheres[1]]), Stage.Options with { Listener = rig.Spheres[1].Position }).Encode(own);
        scene.Sources.Should().BeEmpty();
        Signals.ErrorDb(scene.Beds[1].Signals.All(), linear.All()).Should().BeLessThan(-60);
    }

    [Fact]
    public void AnInterruptedOrRefusedCaptureLeavesNothing()
    {
        var (rig, take) = (Stage.Rig("tetra"), Stage.TakeInRoom("tetra"));
        using var stop = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            SceneCapture.Run(rig, take, folder["scene"], null, new Stopper(stop), stop.Token));

        void Refused(LocatedSource source, string words) => Assert.Throws<ArgumentException>(
            () =>
                SceneCapture.Run(rig, take, folder["scene"], new() { Sources = [source], Check = false })).Message.Should().Contain(words);
        Refused(new(rig.Spheres[1].Position) { Name = "Horn" }, "Source 1 (Horn) is inside sphere 2");
        Refused(new(new(0.8, 0, 0)) { Path = [(0, new(0.8, 0, 0)), (1, new(0.8, 1, 0))] }, "path through sphere 1");
        Refused(new(new(2, 0, 0)) { From = 4 }, "from 4 s, but the take ends at 3 s");
        folder.Names.Should().BeEmpty();
    }

    /// <summary>Stops a job when most of its audio has been written.</summary>
    private sealed class Stopper(CancellationTokenSource stop) : IProgress<double>
    {
        public void Report(double value)
        {
            if (value > 0.7)
            {
                stop.Cancel();
            }
        }
    }
}
