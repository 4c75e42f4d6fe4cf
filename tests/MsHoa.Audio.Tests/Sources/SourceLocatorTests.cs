using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Sources;

public class SourceLocatorTests
{
    /// <summary>A degree of error in how the wide rigs stand moves the farthest source by 15 cm.</summary>
    [Theory]
    [InlineData("wide", 0.2)]
    [InlineData("tetra", 0.3)]
    public void TapeMeasuredRigsFindEachTalkerInARoomAndNoReflection(string rig, double metres)
    {
        var found = Stage.FoundInRoom(rig);
        found.Should().HaveCount(3).And.OnlyContain(source => source.Path.IsEmpty && source.From <= 0.5 && source.To >= 2.5);
        Figures.Record($"Located by {rig}, metres", Stage.Places.Max(place => found.Min(source => (source.Position - place).Length)))
            .Should().BeLessThan(metres);
    }

    [Fact]
    public void OneSphereRangesANearSourceAndTakesAFarOneForAPlaneWave()
    {
        Vector3D near = new(0.5, 0.4, 0.1), far = 300 * Vector3D.FromAngles(-100, 20);
        float[] loud = Array.ConvertAll(Room.Talk(2, 3), sample => 400 * sample);
        var found = SourceLocator.Locate(Stage.Rig("one"), Stage.RoomOf("one", wall: 0).Record((near, Room.Talk(1, 3)), (far, loud)));
        (found.Single(source => !source.IsPlaneWave).Position - near).Length.Should().BeLessThan(0.03);
        found.Single(source => source.IsPlaneWave).Position.AngleTo(far).Should().BeLessThan(0.5);
    }

    [Fact]
    public void ASourceThatPausesIsOneEntryAndOneThatChangesPlaceIsTwo()
    {
        var (stays, before, after) = (Stage.Places[0], Stage.Places[1], Stage.Places[2]);
        var take = Stage.RoomOf("tetra", wall: 0).Record(
            (stays, Room.Talk(1, 8, to: 2)), (stays, Room.Talk(2, 8, from: 6)), (before, Room.Talk(3, 8, to: 4)), (after, Room.Talk(4, 8, from: 4)));
        var found = SourceLocator.Locate(Stage.Rig("tetra"), take);
        found.Should().HaveCount(3);
        foreach (var (place, from, to) in new[] { (stays, 0, 8), (before, 0, 4), (after, 4, 8) })
        {
            var source = found.MinBy(one => (one.Position - place).Length);
            source.From.Should().BeApproximately(from, 0.6);
            source.To.Should().BeApproximately(to, 0.6);
        }
    }

    [Fact]
    public void AWalkingSourceIsFollowedAndRendered()
    {
        Vector3D from = new(1.8, -0.6, 0), to = new(1.8, 0.9, 0), listener = new(1, 0, 0);
        (Vector3D, float[])[] sources = [.. Room.Walking(new Random(1).Noise(3 * Room.Rate), from, to)];
        var (rig, room) = (Stage.Rig("tetra"), Stage.RoomOf("tetra", wall: 0));
        var take = room.Record(sources);
        var source = SourceLocator.Locate(rig, take).Should().ContainSingle().Subject;
        double worst = Enumerable.Range(2, 9).Max(quarter => (source.At(quarter / 4.0) - (from + quarter / 12.0 * (to - from))).Length);
        Figures.Record("Walking source, metres", worst).Should().BeLessThan(0.12);
        var scores =
            Scores.Of(Stage.FiltersOf("tetra").Encode(take, [source], Stage.At(listener)), room.Hear(listener, sources), 0.3, 2.7);
        Figures.Record("Walking source, image", scores.Image).Should().BeLessThan(-12);
    }

    [Theory]
    [InlineData(12, 12)]
    [InlineData(18, 16)]
    public void ManySourcesAreFoundUpToTheLimitWhichIsNamed(int count, int expected)
    {
        Vector3D[] places = [.. Enumerable.Range(0, count).Select(seat => 2 * Vector3D.FromAngles(360.0 * seat / count, seat % 2 * 20))];
        var take = new Room(Stage.Rig("wide")) { Noise = 0.005 }.Record(places.Select((place, seat) => (place, Room.Talk(seat, 4))));
        List<string> warnings = [];
        var found = SourceLocator.LocateWithWarnings(Stage.Rig("wide"), take, warnings);
        found.Select(source => places.MinBy(place => (place - source.Position).Length))
            .Should().HaveCount(expected).And.OnlyHaveUniqueItems();
        places.Count(place => found.Any(source => (place - source.Position).Length < 0.2)).Should().BeGreaterThanOrEqualTo(12);
        warnings.Count(warning => warning.Contains("limit of 16", StringComparison.Ordinal)).Should().Be(count > expected ? 1 : 0);
    }

    [Fact]
    public void AQuietLowSourceIsFoundBesideALoudTalkerInARoom()
    {
        // Plucked notes with three partials, all under 500 Hz.
        static double Note(double time) =>
            Enumerable.Range(1, 3).Sum(partial => double.SinPi(2 * partial * (110 + 9 * ((int)(3 * time) % 6)) * time));
        float[] bass = [.. Enumerable.Range(0, 6 * Room.Rate).Select(frame => (double)frame / Room.Rate)
            .Select(time => (float)(0.6 * Note(time) * Math.Exp(-3 * (3 * time % 1))))];
        var (rig, place) = (Stage.Rig("wide"), new Vector3D(-0.4, 1.5, -0.4));
        var take = new Room(rig) { Wall = 0.6, Noise = 0.003 }.Record((Stage.Places[0], Room.Talk(1, 6)), (place, bass));
        var found = SourceLocator.Locate(rig, take);
        found.Should().HaveCount(2);
        Figures.Record("Bass, metres", found.Min(source => (source.Position - place).Length)).Should().BeLessThan(0.2);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 2)]
    public void AFaintSourceIsAnEchoOnlyIfItsSignalIsACopy(bool isCopy, int expected)
    {
        float[] talk = Room.Talk(1, 4),
        faint = Array.ConvertAll(isCopy ? [.. new float[400], .. talk[..^400]] : Room.Talk(2, 4), sample => 0.25f * sample);
        var take = Stage.RoomOf("wide", wall: 0).Record((Stage.Places[0], talk), (Stage.Places[1], faint));
        SourceLocator.Locate(Stage.Rig("wide"), take).Should().HaveCount(expected);
    }

    [Fact]
    public void ATalkerWhoSpeaksForASixtiethOfTheTakeIsFoundWithItsTimes()
    {
        const int Seconds = 120;
        var take = Stage.RoomOf("tetra", wall: 0)
            .Record((Stage.Places[0], Room.Talk(1, Seconds)), (Stage.Places[1], Room.Talk(2, Seconds, from: 70, to: 72)));
        var found = SourceLocator.Locate(Stage.Rig("tetra"), take);
        found.Should().HaveCount(2);
        (found[1].Position - Stage.Places[1]).Length.Should().BeLessThan(0.2);
        found[1].From.Should().BeApproximately(70, 0.6);
        found[1].To.Should().BeApproximately(72, 0.6);
    }

    [Theory]
    [InlineData("one", 0, 120)]
    [InlineData("one", 3, 80)]
    [InlineData("one", 0.3, 100)]
    [InlineData("tetra", 0, 120)]
    [InlineData("tetra", 3, 80)]
    public void ADiffuseFieldOrApplauseHasNoSource(string rig, double clapsPerSecond, int crowd)
    {
        var random = new Random(11);
        var sources = Enumerable.Range(0, crowd).Select(_ => clapsPerSecond == 0
            ? (20 * random.Direction(), random.Noise(3 * Room.Rate))
            : (random.Between(3, 7) * Vector3D.FromAngles(random.Between(0, 360), random.Between(-10, 20)), Room.Claps(random, 3, clapsPerSecond)));
        SourceLocator.Locate(Stage.Rig(rig), Stage.RoomOf(rig, wall: 0).Record(sources)).Should().BeEmpty();
    }

    [Theory]
    [InlineData(0, 30_000)]
    [InlineData(1e-38, 30_000)]
    [InlineData(0.1, 30_000)]
    [InlineData(1e9, 30_000)]
    [InlineData(0, 1)]
    [InlineData(0, 0)]
    public void SilenceAndTheCapsulesOwnNoiseHaveNoSource(double level, int frames) =>
        SourceLocator.Locate(Stage.Rig("wide"), new AudioBuffer(new Random(1).Noise(96 * frames, level), 96, Room.Rate)).Should()
            .BeEmpty();

    [Fact]
    public void ARecordingOfAnotherRigIsRefused() => Checks.ShouldRefuse(
        () => SourceLocator.Locate(new(new Rig([SphericalArray.Zm1()])), new AudioBuffer(new float[32], 32, Room.Rate)),
        "recording",
        "32",
        "19");

    [SharedDataFact]
    public void MeasuredLoudspeakersAreFoundAndSurfIsNot()
    {
        using var speakers = Recording.Open(SharedData.PathOf("measured/four-speakers.wav"));
        List<string> warnings = [];
        var found = SourceLocator.LocateWithWarnings(RigFile.Read(SharedData.PathOf("measured/lebedev110.json")), speakers, warnings);
        warnings.Should().ContainSingle().Which.Should().ContainAll("guess", "1, 2, 3, 4");
        found.Should().OnlyContain(source => Math.Abs(source.Position.Length - 2.5) < 3 * source.Uncertainty);
        found.Select(source => source.Position.Azimuth).Order().Should()
            .Equal([-45, -15, 15, 45.0], (one, other) => Math.Abs(one - other) < 3);

        using var beach = Recording.Open(SharedData.PathOf("measured/beach-em32.wav"));
        SourceLocator.Locate(RecordingRig.Preset("em32"), beach).Should().BeEmpty();
    }
}
