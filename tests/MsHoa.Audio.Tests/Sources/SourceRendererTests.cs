using System.Runtime.CompilerServices;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Sources;

public class SourceRendererTests
{
    [Fact]
    public void ItGivesTheTrueWaveformWhateverTheCallsLengths() => Checks.ForSeeds(3, random =>
    {
        var rig = new RecordingRig(Stage.Rig("wide").Spheres.Select(sphere => sphere with { Delay = random.Between(-0.003, 0.003) }));
        var (room, listener) = (new Room(rig), random.Between(0, 0.6) * random.Direction());
        var (filters, take) = (SourceFilters.Design(rig, Stage.Options), room.Record(Stage.Talkers));
        AudioBuffer Live(Func<int> lengths)
        {
            using var renderer = new SourceRenderer(filters, Stage.Places, start: new(listener));
            return Play(renderer, take, _ => lengths());
        }

        var live = Live(() => random.Next(700));
        live.All().Should().Equal(Live(() => 256).All());
        Figures.Record("Live, waveform", Scores.Of(live, room.Hear(listener, Stage.Talkers), 0.1, 2.8).Waveform).Should().BeLessThan(-22);
    });

    [Fact]
    public void ItPlaysASourceThatMoves()
    {
        Vector3D from = new(1.8, -0.6, 0), to = new(1.8, 0.9, 0), listener = new(1, 0, 0);
        (Vector3D, float[])[] sources = [.. Room.Walking(new Random(1).Noise(3 * Room.Rate), from, to)];
        var room = Stage.RoomOf("tetra", wall: 0);
        using var renderer = new SourceRenderer(Stage.FiltersOf("tetra"), [from], start: new(listener));
        var live = Play(renderer, room.Record(sources), done =>
        {
            renderer.MoveSource(0, from + (double)done / (3 * Room.Rate) * (to - from));
            return 320;
        });
        Figures.Record("Live, moving source", Scores.Of(live, room.Hear(listener, sources), 0.3, 2.7).Image).Should().BeLessThan(-12);
    }

    [Fact]
    public void TheThreadOfACloseGroupEndsWithoutBeingDisposedOf()
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        static FilterMaker Abandoned() => new FollowingConvolver(Stage.FiltersOf("close").Groups[0].Rest, default, block: 128).Maker;

        var maker = Abandoned();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        SpinWait.SpinUntil(() => !maker.IsRunning, TimeSpan.FromMinutes(1)).Should().BeTrue();
    }

    [Fact]
    public void ItFollowsAPoseFromAnotherThreadWithNoClickAndNoAllocation()
    {
        const int Block = 160, Calls = 400;
        var source = Stage.Places[0];
        float[] take = Stage.RoomOf("wide", wall: 0, noise: 0).Record((source, Stage.Tone(4)))
            .All(), output = new float[Calls * Block * Room.Channels];
        using var renderer = new SourceRenderer(Stage.FiltersOf("wide"), [source], start: new(new(0.8, 0.4, 0)));
        Vector3D last = new(1.2, -0.9, 0.1);
        using var turns = new Barrier(2);
        var setter = new Thread(() =>
        {
            for (int call = 0; call < Calls; call++)
            {
                renderer.Pose = new(call < 250 ? new(0.8 - 0.006 * call, 0.4, 0) : last);
                turns.SignalAndWait();
            }
        });
        setter.Start();

        // A collection counts what is left of a thread's last block as allocated, so that is got out of the way.
        GC.Collect();
        long allocated = 0;
        for (int call = 0; call < Calls; call++)
        {
            while (turns.ParticipantsRemaining == 2)
            {
                Thread.Yield();
            }

            turns.SignalAndWait();
            long before = GC.GetAllocatedBytesForCurrentThread();
            renderer.Process(
                take.AsSpan(call * Block * 96, Block * 96), output.AsSpan(call * Block * Room.Channels, Block * Room.Channels));
            allocated += GC.GetAllocatedBytesForCurrentThread() - before;
        }

        setter.Join();
        allocated.Should().Be(0);
        var ambix = new AudioBuffer(output, Room.Channels, Room.Rate);
        Figures.Record("Live, click", Stage.ClickDb(ambix)).Should().BeLessThan(-45);
        Fixtures.Intensity(ambix, 3 * Room.Rate, 2048, 300, 700).AngleTo(source - last).Should().BeLessThan(2);
    }

    [Fact]
    public void BadInputIsRefused()
    {
        var filters = Stage.FiltersOf("one");
        Checks.ShouldRefuse(() => new SourceRenderer(filters, []), "sources");
        Checks.ShouldRefuse(() => new SourceRenderer(filters, Stage.Places, new(4, 1, 1, [1, 1, 1, 1])), "decoder", "9");
        var renderer = new SourceRenderer(filters, Stage.Places);
        Assert.Throws<ArgumentException>(() => renderer.Process([.. Enumerable.Repeat(float.NaN, 32)], new float[Room.Channels]));
        renderer.Dispose();
        Assert.Throws<ObjectDisposedException>(() => renderer.Process(new float[32], new float[Room.Channels]));
    }

    [Fact]
    public void ADelayLineReadsASineBetweenItsSamples() => Checks.ForSeeds(20, random =>
    {
        var (line, step, start) = (new DelayLine(100), random.Between(0, 0.85 * Math.PI), random.NextInt64(-1L << 40, 1L << 40));
        line.Write(start, [.. Enumerable.Range(0, 100).Select(sample => (float)Math.Sin(step * sample))]);
        var (first, last, values) = (random.Between(-25, 20), random.Between(-25, 20), new float[10]);
        line.Read(start + 50, (first, last), values);
        var expected = values.Select((_, index) => Math.Sin(step * (50 + index + double.Lerp(first, last, index / 10.0))));
        values.Should().Equal(expected, (value, wanted) => Math.Abs(value - wanted) < 2e-3);
    });

    /// <summary>Plays a take in calls whose lengths follow from the frames done, and takes the latency out.</summary>
    private static AudioBuffer Play(SourceRenderer renderer, AudioBuffer take, Func<int, int> lengthAfter)
    {
        float[] live = new float[(take.Length + renderer.Latency) * Room.Channels];
        for (int done = 0, count; done < take.Length; done += count)
        {
            count = Math.Min(lengthAfter(done), (int)take.Length - done);
            renderer.Process(
                take.Samples.Span.Slice(take.Channels * done, take.Channels * count),
                live.AsSpan(Room.Channels * done, Room.Channels * count));
        }

        return new(live.AsMemory(Room.Channels * renderer.Latency), Room.Channels, Room.Rate);
    }
}
