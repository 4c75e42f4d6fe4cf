using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Sources;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Tests.Filters;

public class AnchoringTests
{
    private static readonly Lazy<MovingFilters> Moving =
        new(() => MovingFilters.Design(Fixtures.TwoEm32, Stage.Options, [new(1.2, 0, 0)]));

    [Theory]
    [InlineData(0.25, 0.1, -3)]
    [InlineData(-1, -0.4, 0)]
    public void OutsideTheRigTheImageIsBetterThanSilenceWherePlainFiltersAreWorse(double x, double y, double image)
    {
        var (room, listener) = (new Room(Fixtures.TwoEm32, Scattering.Coupling.Full), new Vector3D(x, y, 0));
        var (take, truth) = (room.Record(Stage.Talkers), room.Hear(listener, Stage.Talkers));
        double Image(bool anchored) =>
            Scores.Of(
                FilterSet.Design(Fixtures.TwoEm32, Stage.Options with { Listener = listener, Anchored = anchored })
                    .Encode(take), truth).Image;
        Figures.Record($"Anchored at {listener}", Image(anchored: true)).Should().BeLessThan(image);
        Figures.Record($"Plain at {listener}", Image(anchored: false)).Should().BeGreaterThan(0);
    }

    [Fact]
    public void WherePlainFiltersAreAccurateAnchoringChangesNothing()
    {
        var options = Stage.Options with { Listener = new(0.06, 0.02, 0) };
        var (anchored, plain) =
            (FilterSet.Design(Fixtures.TwoEm32, options), FilterSet.Design(Fixtures.TwoEm32, options with { Anchored = false }));
        anchored.AccurateUpTo.Should().BeInRange(2000, 6000);
        Complex[] Band(FilterSet filters, double low, double high) =>
        [
            .. from filter in filters.Matrix.Row(0).ToArray().Chunk(filters.Matrix.Taps)
               let spectrum = Signals.Spectrum(filter, 1024)
               from bin in Signals.Bins(low, high, 1024, Room.Rate)
               select spectrum[bin],
        ];
        Band(anchored, 100, 1800).ShouldMatch(Band(plain, 100, 1800), 3e-3);
        Checks.RelativeError(Band(anchored, 7000, 7800), Band(plain, 7000, 7800)).Should().BeGreaterThan(0.3);
    }

    /// <summary>
    /// The listener sets off only after the recording's end, so the fast path runs where exact filters can be held against it.
    /// </summary>
    [Fact]
    public void AKeyPointHasTheExactFiltersOfItsPlace() => Checks.ForSeeds(6, random =>
    {
        var (position, noise) = (random.LogBetween(0.02, 1) * random.Direction(), Stage.Talkers[0].Item2);
        var take = new AudioBuffer(
            Enumerable.Range(0, 12_000 * 64).Select(index => noise[index / 64 + 300 * (index % 64)]).ToArray(), 64, Room.Rate);
        var fast =
            AudioBuffer.Collect(Room.Channels, Room.Rate, sink => Moving.Value.Encode(take, new((9, new(position)), (10, default)), sink));
        Figures.Record("Key point against exact", Signals.ErrorDb(fast.All(), Moving.Value.At(position).Encode(take).All())).Should()
            .BeLessThan(-27);
    });

    [Fact]
    public void TheLiveThreadMakesFiltersWithoutAllocating()
    {
        using var renderer = new ListenerRenderer(Moving.Value);
        var (input, output, deadline) = (new float[64 * 256], new float[Room.Channels * 256], Environment.TickCount64 + 120_000);
        long AllocatedFor(Vector3D position)
        {
            // What the runtime caches weakly is made again after a collection.
            GC.Collect();
            renderer.Pose = new(position);
            while (renderer.HeardPosition != position && Environment.TickCount64 < deadline)
            {
                renderer.Process(input, output);
            }

            renderer.HeardPosition.Should().Be(position);
            return renderer.Convolver.Maker.LastMoveAllocated;
        }

        // The first move gives the new thread its own statics.
        AllocatedFor(new(0.01, 0, 0));
        new Vector3D[] { new(0.03, 0, 0), new(0.3, -0.2, 0), new(-1, 0.5, 0.1) }.Select(AllocatedFor).Should().Equal(0, 0, 0);
    }

    [Fact]
    public void AWorkFolderThatWasBegunWithoutAnchoringIsFinishedThatWay()
    {
        using var folder = new TemporaryFolder();
        var (rig, options) = (Stage.Rig("one"), new FilterOptions { Order = 1, SampleRate = 8000, Listener = new(0.3, 0, 0) });
        var plain = FilterSet.Design(rig, options with { Anchored = false }, new WorkFolder(folder["work"]));
        var resumed = FilterSet.Design(rig, options, new WorkFolder(folder["work"]));
        resumed.Options.Anchored.Should().BeFalse();
        resumed.Matrix.Row(1).ToArray().Should().Equal(plain.Matrix.Row(1).ToArray());
        FilterSet.Design(rig, options, new WorkFolder(folder["new"])).Matrix.Row(1).ToArray().Should()
            .NotEqual(plain.Matrix.Row(1).ToArray());
    }
}
