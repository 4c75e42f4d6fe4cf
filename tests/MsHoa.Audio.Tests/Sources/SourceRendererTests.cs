using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Sources;

public class SourceRendererTests
{
    [Fact]
    public void ItGivesWhatEncodingDoesWhateverTheCallsLengths() => Checks.ForSeeds(3, random =>
    {
        var rig = new RecordingRig(Stage.Rig("tetra").Spheres.Select(sphere => sphere with { Delay = random.Between(-0.003, 0.003) }));
        var pose = new ListenerPose(random.Between(0, 1.2) * random.Direction(), Orientation.FromYawPitchRoll(random.Between(0, 360)));
        var filters = SourceFilters.Design(rig, Stage.Options);
        float[] take = [.. new float[12 * 2048], .. Stage.TakeInRoom("tetra").All().Take(12 * 16_000)];
        using var renderer = new SourceRenderer(filters, Stage.Places, start: pose);
        float[] live = new float[take.Length / 12 * Room.Channels];
        for (int done = 0, count; done < take.Length / 12; done += count)
        {
            count = Math.Min(random.Next(700), take.Length / 12 - done);
            renderer.Process(take.AsSpan(12 * done, 12 * count), live.AsSpan(Room.Channels * done, Room.Channels * count));
        }

        float[] late = live[(Room.Channels * renderer.Latency)..];
        float[] encoded = filters.Encode(new AudioBuffer(take, 12, Room.Rate), Stage.Given, new((0, pose))).All()[..late.Length];

        // Their frames may lie at other samples, and so give slightly other estimates.
        Figures.Record("Live against encoded", Signals.ErrorDb(late, encoded)).Should().BeLessThan(-22);
    });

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
        double offset = random.Between(-30, 30);
        ((double)line.Read(start + 50, offset)).Should().BeApproximately(Math.Sin(step * (50 + offset)), 2e-3);
    });
}
