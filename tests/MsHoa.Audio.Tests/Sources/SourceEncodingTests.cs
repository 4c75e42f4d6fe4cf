using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Sources;

public class SourceEncodingTests
{
    private static readonly Vector3D Listener = new(0.9, -0.1, 0.1);

    [Fact]
    public void WithoutARoomTheWaveformItselfIsRightAMetreAway()
    {
        var (room, sources) = (Stage.RoomOf("close", wall: 0), Stage.Talkers);
        var take = room.Record(sources);
        var found = SourceLocator.Locate(Stage.Rig("close"), take);
        var (filters, truth) = (Stage.FiltersOf("close"), room.Hear(Listener, sources));
        Figures.Record("Dry, image", Scores.Of(filters.Encode(take, found, Stage.At(Listener)), truth).Image).Should().BeLessThan(-20);

        // The truth has no near field, which at this distance is an error of about −22 dB.
        Figures.Record("Dry, waveform", Scores.Of(filters.Encode(take, Stage.Given, Stage.At(Listener)), truth).Waveform).Should()
            .BeLessThan(-19);
    }

    [Theory]
    [InlineData("one", -8)]
    [InlineData("wide", -11)]
    [InlineData("tetra", -9)]
    public void InARoomTheImageIsRightFarFromTheSpheres(string rig, double image)
    {
        var ambix = Stage.FiltersOf(rig).Encode(Stage.TakeInRoom(rig), Stage.FoundInRoom(rig), Stage.At(Listener));
        var scores = Scores.Of(ambix, Stage.RoomOf(rig, Stage.Wall).Hear(Listener, Stage.Talkers));
        Figures.Record($"Room, {rig}, image", scores.Image).Should().BeLessThan(image);
        Figures.Record($"Room, {rig}, direction", scores.Direction).Should().BeLessThan(15);
    }

    [Fact]
    public void EachHalfOfATakeWhoseSourcesChangePlaceScoresAsItDoesAlone()
    {
        var (rig, room, filters) = (Stage.Rig("tetra"), Stage.RoomOf("tetra", wall: 0.6), Stage.FiltersOf("tetra"));
        (Vector3D, float[])[] first = [(Stage.Places[0], Room.Talk(1, 8, to: 4)), (Stage.Places[1], Room.Talk(2, 8, to: 4))];
        (Vector3D, float[])[] second = [(Stage.Places[2], Room.Talk(3, 8, from: 4)), (new(-1.6, -0.6, 0.2), Room.Talk(4, 8, from: 4))];
        (AudioBuffer Ours, AudioBuffer Truth) Heard((Vector3D, float[])[] sources)
        {
            var take = room.Record(sources);
            return (filters.Encode(take, SourceLocator.Locate(rig, take), Stage.At(Listener)), room.Hear(Listener, sources));
        }

        var whole = Heard([.. first, .. second]);
        foreach (var (alone, start, end) in new[] { (Heard(first), 0, 4), (Heard(second), 5, 8) })
        {
            double own = Scores.Of(alone.Ours, alone.Truth, start, end).Image;
            own.Should().BeLessThan(-8);
            Figures.Record("Change of place, loss", Scores.Of(whole.Ours, whole.Truth, start, end).Image - own).Should().BeLessThan(2);
        }
    }

    [Fact]
    public void APathThroughASourceBetweenGroupsAndWithAJumpHasNoClickAndBoundedGain()
    {
        var source = Stage.Places[0];
        var take = Stage.RoomOf("wide", wall: 0, noise: 0).Record((source, Stage.Tone(4)));
        var path = new ListenerPath(
            (0, new(new(1.2, 0.3, 0.1))), (1, new(source)), (1.5, new(new(2.2, 0.3, 0.1))),
            (1.5, new(new(0.8, 0.4, 0))), (3, new(new(-0.7, 0.4, 0))), (3, new(new(0.5, -0.7, 0))));
        var ambix = Stage.FiltersOf("wide").Encode(take, [new(source)], path);

        // A tone of unit amplitude has 1 / 4πr, and r levels off at 20 cm.
        ambix.Channel(0).Max().Should().BeInRange(0.3f, 0.48f);
        ambix.All().Max().Should().BeLessThan(1);
        Figures.Record("Path, click", Stage.ClickDb(ambix)).Should().BeLessThan(-45);
    }

    [Fact]
    public void AWalkIsTheSameToTheBitOnAnyThreadsByEitherMethod()
    {
        var (rig, path) = (Stage.Rig("close"), new ListenerPath((0, new(new(0, -0.15, 0))), (0.7, new(new(0.05, 0.15, 0)))));
        var take = new AudioBuffer(new Random(1).Noise(64 * 12_000), 64, Room.Rate);
        float[] Both(FilterOptions options) =>
        [
            .. AudioBuffer.Collect(Room.Channels, Room.Rate, sink => MovingFilters.Design(rig, options).Encode(take, path, sink)).All(),
            .. SourceFilters.Design(rig, options).Encode(take, Stage.Given, path).All(),
        ];
        Assert.Equal(Both(Stage.Options with { MaxThreads = 1 }), Both(Stage.Options));
    }

    [Fact]
    public void WithNoSourceTheResultIsLinear()
    {
        var (rig, take) = (Stage.Rig("one"), new AudioBuffer(new Random(1).Noise(32 * 4000), 32, Room.Rate));
        var linear = FilterSet.Design(rig, Stage.Options with { Listener = Listener }).Encode(take);
        Signals.ErrorDb(Stage.FiltersOf("one").Encode(take, [], Stage.At(Listener)).All(), linear.All()).Should().BeLessThan(-60);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-38)]
    [InlineData(1e7)]
    public void AnyLevelAndSourcesInOnePlaceStayFinite(double level)
    {
        var take = new AudioBuffer(new Random(1).Noise(12 * 5000, level), 12, Room.Rate);
        var sources = Enumerable.Repeat(new LocatedSource(Listener), 8).Concat(Stage.Given).Append(new(new(0.8, 0.6, 0.02)));
        Stage.FiltersOf("tetra").Encode(take, sources, Stage.At(Listener)).All().Should()
            .OnlyContain(sample => Math.Abs(sample) <= 1000 * level + 1e-30);
    }

    [Fact]
    public void KnownGainsDelaysAndDeadCapsulesAreUndone()
    {
        var sphere = Stage.Rig("one").Spheres[0];
        var rig = new RecordingRig([sphere with { GainDb = -6, Delay = 40.3 / Room.Rate, Disabled = [5] }]);
        var room = new Room(rig);
        float[] take = [.. room.Record(Stage.Talkers).All().Select((sample, index) => index % 32 == 5 ? 1 : sample)];
        var ambix =
            SourceFilters.Design(rig, Stage.Options).Encode(new AudioBuffer(take, 32, Room.Rate), Stage.Given, Stage.At(Listener));
        Figures.Record("Undone, waveform", Scores.Of(ambix, room.Hear(Listener, Stage.Talkers)).Waveform).Should().BeLessThan(-19);
    }

    [Fact]
    public void SourcesThatCannotBeAreRefused()
    {
        var take = new AudioBuffer(new float[32], 32, Room.Rate);
        void Refused(IEnumerable<LocatedSource> sources, params string[] fragments) =>
            Checks.ShouldRefuse(() => Stage.FiltersOf("one").Encode(take, sources, Stage.At(default)), "sources", fragments);
        Refused([new(Listener), new(new(0.01, 0, 0))], "Source 2", "inside sphere 1");
        Refused([new(new(double.NaN, 0, 0))], "Source 1", "within");
        Refused([new(Listener) { From = 2, To = 1 }], "from 2 to 1");
        Refused([new(Listener) { Path = [(1, Listener), (0, Listener)] }], "go back");
        Refused(Enumerable.Repeat(new LocatedSource(Listener), 17), "17 sources", "16");
        Refused(Enumerable.Repeat(new LocatedSource(Listener), int.MaxValue), "10000");
    }

    [SharedDataFact]
    public void MeasuredDirectionsAreAsGoodAsLinear()
    {
        using var speakers = Recording.Open(SharedData.PathOf("measured/four-speakers.wav"));
        string sofa = SharedData.PathOf("measured/control-room.sofa");
        (RecordingRig, AudioSource, (Vector3D, int, int)[])[] cases =
        [
            (RigFile.Read(SharedData.PathOf("measured/lebedev110.json")), speakers,
                [.. new[] { (45, 3), (15, 707), (-15, 1415), (-45, 2121) }.Select(one =>
                    (Vector3D.FromAngles(one.Item1, 0), one.Item2, 256))]),
            (SofaFile.ReadRig(sofa), SofaFile.ReadResponses(sofa), [(Vector3D.FromAngles(36, 3), 57, 96)]),
        ];
        foreach (var (rig, take, arrivals) in cases)
        {
            var options = new FilterOptions { Order = 1, SampleRate = take.SampleRate };
            var linear = FilterSet.Design(rig, options).Encode(take);
            var moved = SourceFilters.Design(rig, options).Encode(take, SourceLocator.Locate(rig, take), Stage.At(default));
            Complex[] BelowAliasing(AudioBuffer ambix) => Signals.Spectrum(ambix.Channel(0), 32_768)[..(32_768 * 4000 / take.SampleRate)];
            BelowAliasing(moved).ShouldMatch(BelowAliasing(linear), 0.02);
            foreach (var (direction, start, length) in arrivals)
            {
                double Error(AudioBuffer ambix) => Fixtures.Intensity(ambix, start, length, 500, 4000).AngleTo(direction);
                Figures.Record("Measured, degrees more than linear", Error(moved) - Error(linear)).Should().BeLessThan(1);
            }
        }
    }
}
