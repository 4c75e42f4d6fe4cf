using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Sources;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Scenes;

public class ScenePlayerTests
{
    private const int Rate = Room.Rate;
    private const double Speed = 340, Hertz = 1234;

    [Fact]
    public void AStemHasTheDelayLevelAndDirectionOfAPointSource() => Checks.ForSeeds(10, random =>
    {
        Vector3D place = random.Between(1.5, 30) * random.Direction(), listener = random.Direction();
        var (order, head) = (random.Next(7), Orientation.FromYawPitchRoll(random.Between(0, 360), random.Between(-80, 80), 20));
        var scene = new Scene([new(new(place), Sine(seconds: 0.5)) { GainDb = -6 }], [], Speed);
        var ambix = Render(scene, new((0, new(listener, head))), order, AmbisonicNormalization.N3d);
        double metres = (place - listener).Length;
        double[] gains = Ambisonics.PlaneWaveGains(head.Inverse.Apply(place - listener), order, AmbisonicNormalization.N3d);
        var expected = from frame in Enumerable.Range(Rate / 5, Rate / 5)
                       from gain in gains
                       select (float)(gain * Math.Pow(10, -6 / 20.0) / metres * Wave((double)frame / Rate - metres / Speed));
        Signals.ErrorDb(ambix.All().Skip(Rate / 5 * gains.Length).Take(Rate / 5 * gains.Length), expected).Should().BeLessThan(-60);
    });

    [Fact]
    public void AMovingSourceAndListenerHearTheDopplerShift()
    {
        // The sound heard at t left at s, where c (t − s) = (10 − 3 s) − 2 t.
        var source = new LocatedSource(new(10, 0, 0)) { Path = [(0, new(10, 0, 0)), (1, new(7, 0, 0))] };
        var ambix = Render(new([new(source, Sine(1))], [], Speed), new((0, default), (1, new(new(2, 0, 0)))), order: 0);
        var expected = from frame in Enumerable.Range(Rate / 4, Rate / 2)
                       let time = (double)frame / Rate
                       let left = ((Speed + 2) * time - 10) / (Speed - 3)
                       select (float)(Wave(left) / (Speed * (time - left)));
        Signals.ErrorDb(ambix.All().Skip(Rate / 4).Take(Rate / 2), expected).Should().BeLessThan(-50);
    }

    [Fact]
    public void APlaneWaveIsItsStemAtTheOriginAndSoundsOnlyBetweenItsTimes()
    {
        var source = new LocatedSource(new(0, 10_000, 0)) { From = 0.2, To = 0.6 };
        float[] heard = Render(new([new(source, Sine(1))], [], Speed), Stage.At(new(0, 1.7, 0)), order: 0).All();
        var expected = Enumerable.Range(Rate / 4, Rate / 4).Select(frame => (float)Wave((double)frame / Rate + 1.7 / Speed));
        Signals.ErrorDb(heard[(Rate / 4)..(Rate / 2)], expected).Should().BeLessThan(-60);
        heard[..(Rate / 6)].Concat(heard[(2 * Rate / 3)..]).Should().OnlyContain(sample => sample == 0);
    }

    [Fact]
    public void BedsFadeAtConstantPowerAndAreCutOrPaddedToTheOrder()
    {
        static AudioBuffer Steady(int channels, int own) =>
            new(Enumerable.Range(0, Rate * channels).Select(sample => sample % channels == own ? 1f : 0).ToArray(), channels, Rate);
        var scene = new Scene([], [new(new(-1, 0, 0), Steady(4, own: 1)), new(new(1, 0, 0), Steady(16, own: 8))]);
        var ambix = Render(scene, new((0, new(new(-1, 0, 0))), (1, new(new(1, 0, 0)))), order: 2);
        var (first, second) = (ambix.Channel(1), ambix.Channel(8));
        (first[0], second[0], first[^1], second[^1]).Should().Be((1, 0, 0, 1));
        first.Zip(second, float.Hypot).Should().OnlyContain(level => Math.Abs(level - 1) < 1e-3);
        first[Rate / 2].Should().BeApproximately(MathF.Sqrt(0.5f), 1e-3f);
    }

    [Fact]
    public void WalkingThroughASourceAndJumpingBetweenBedsMakesNoClick()
    {
        var tone = new AudioBuffer(Stage.Tone(4), 1, Rate);
        var scene =
            new Scene([new(new(new(1, 0, 0)), tone)], [new(new(0, 1, 0), tone) { GainDb = -20 }, new(new(3, 0, 0), tone) { GainDb = -26 }]);
        var path = new ListenerPath((0, default), (2, new(new(2, 0, 0))), (2.5, new(new(2.5, 0, 0))), (2.5, new(new(0, 0.5, 0))));
        var ambix = Render(scene, path, order: 3);
        ambix.All().Max().Should().BeInRange(4.5f, 5.5f);
        Figures.Record("Scene, click", Stage.ClickDb(ambix)).Should().BeLessThan(-45);
    }

    [Fact]
    public void LiveCallsOfAnyLengthGiveTheRenderingWithoutAllocating()
    {
        var (scene, pose, random) = (Noisy(), new ListenerPose(new(0.3, 0.2, 0), Orientation.FromYawPitchRoll(40)), new Random(1));
        using var player = new ScenePlayer(scene, order: 2, start: pose);
        float[] live = new float[scene.Length * 9];
        long allocated = 0;
        GC.Collect();
        for (int done = 0, count; done < scene.Length; done += count)
        {
            count = Math.Min(random.Next(900), (int)scene.Length - done);
            player.Buffer();
            long before = GC.GetAllocatedBytesForCurrentThread();
            player.Pose = pose;
            int played = player.Process(live.AsSpan(9 * done, 9 * count));
            allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.Equal(count, played);
        }

        allocated.Should().Be(0);
        live.Should().Equal(Render(scene, new((0, pose)), order: 2).All());
    }

    [Fact]
    public void ItSeeksMutesAndSaysWhenItsFilesHaveFallenBehind()
    {
        var scene = Noisy();
        using var player = new ScenePlayer(scene, order: 0);
        float[] heard = new float[Rate / 2];
        player.Seek(2);
        player.Process(heard);
        heard[100..].Should().Equal(Render(scene, Stage.At(default), order: 0).All()[(2 * Rate + 100)..(5 * Rate / 2)]);
        player.Time.Should().BeApproximately(2.5, 0.004);

        player.SetGain(0, double.NegativeInfinity);
        player.Seek(1);
        player.Process(heard);
        heard[100..].Should().Equal(scene.Beds[0].Signals.ReadAll().Channel(0)[(Rate + 100)..(3 * Rate / 2)]);

        // The reader cannot have the bed while this thread holds it.
        lock (scene.Beds[0].Signals)
        {
            player.Process(new float[3 * Rate]).Should().BeInRange(1, Rate + 100);
        }

        Checks.ShouldRefuse(() => new ScenePlayer(scene, order: 31), "order");
        Assert.Throws<ArgumentException>(() => player.SetGain(0, double.NaN));
        Assert.Throws<ArgumentException>(() => player.Seek(-1));
    }

    private static double Wave(double seconds) => double.SinPi(2 * Hertz * seconds);

    private static AudioBuffer Sine(double seconds) =>
        new(Enumerable.Range(0, (int)(seconds * Rate)).Select(frame => (float)Wave((double)frame / Rate)).ToArray(), 1, Rate);

    private static Scene Noisy() => new(
        [new(new(new(1, 2, 0)), new AudioBuffer(new Random(1).Noise(3 * Rate), 1, Rate))],
        [new(default, new AudioBuffer(new Random(2).Noise(4 * 3 * Rate), 4, Rate))]);

    private static AudioBuffer Render(Scene scene, ListenerPath path, int order, AmbisonicNormalization normalization = default) =>
        AudioBuffer.Collect((order + 1) * (order + 1), Rate, sink => ScenePlayer.Render(scene, path, sink, order, normalization));
}
