using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Motion;

public class MovingListenerTests
{
    private const int Rate = 12_000;

    private static readonly Vector3D Start = new(-0.06, 0.01, 0), End = new(0.06, 0.01, 0);
    private static readonly ListenerPath Walk = new((0.1, new(Start)), (1.1, new(End, Orientation.FromYawPitchRoll(90))));
    private static readonly Lazy<MovingFilters> Square4 =
        new(() => MovingFilters.Design(Fixtures.Square4, new() { Order = 1, SampleRate = Rate, Equalize = false }, Walk.Positions));

    [Fact]
    public void APathThatStandsStillEqualsFixedFilters() => Checks.ForSeeds(6, random =>
    {
        var rig = new RecordingRig(
            Enumerable.Range(0, random.Next(1, 5)).Select(
                index => new RigSphere(index == 2 ? new(0.03) : SphericalArray.Fibonacci(12, 0.03))
                {
                    Position = new Vector3D(0.1 * index, 0, 0) + 0.015 * random.Direction(),
                    GainDb = random.Between(-3, 3),
                    Delay = random.Between(-0.01, 0.01),
                    Disabled = index == 1 ? [4] : [],
                }));
        var position = random.Next(3) == 0 ? rig.Spheres[0].Position : random.LogBetween(0.01, 0.5) * random.Direction();
        var options =
            new FilterOptions { Order = random.Next(5), SampleRate = Rate, Listener = position, MaxGainDb = random.Between(10, 40) };
        var recording = new AudioBuffer(random.Noise(1500 * rig.Channels), rig.Channels, Rate);
        var path = new ListenerPath((0, new(position)), (0.1, new(position)));
        double error = Signals.ErrorDb(
            Encode(MovingFilters.Design(rig, options, path.Positions), recording, path).All(),
            FilterSet.Design(rig, options).Encode(recording).All());
        Figures.Record("Still path against fixed filters", error).Should().BeLessThan(-60);
    });

    [Theory]
    [InlineData(1500, -25)]
    [InlineData(4000, -20)]
    public void AWalkThroughAPlaneWaveFollowsTheField(double hertz, double limit)
    {
        var (k, arrival) = (Wavenumber.FromFrequency(hertz), Vector3D.FromAngles(20, 10));
        var wave = new PlaneWave(k, arrival);
        var ambix = Encode(Square4.Value, Tone(Fixtures.Square4, wave, hertz, 1.2), Walk);
        double[] errors = Errors(ambix, hertz, pose =>
            Array.ConvertAll(Ambisonics.PlaneWaveGains(pose.Orientation.Inverse.Apply(arrival), 1), gain =>
                gain * wave.PressureAt(pose.Position)));
        foreach (var (order, error) in errors.Index())
        {
            Figures.Record($"Walk at {hertz} Hz, order {order}", error).Should().BeLessThan(limit);
        }
    }

    [Fact]
    public void NearAPointSourceLevelAndDirectionFollowTheGeometry()
    {
        var (k, position) = (Wavenumber.FromFrequency(1500), new Vector3D(0.2, 0.2, 0.05));
        var source = new PointSource(k, position);
        var errors = Errors(Encode(Square4.Value, Tone(Fixtures.Square4, source, 1500, 1.2), Walk), 1500, pose =>
        {
            var (pressure, way) = (source.PressureAt(pose.Position), position - pose.Position);
            var nearField = 1 + Complex.ImaginaryOne / (k.Value * way.Length);
            return
            [
                .. Ambisonics.PlaneWaveGains(pose.Orientation.Inverse.Apply(way), 1)
                    .Select((gain, channel) => gain * pressure * (channel == 0 ? 1 : nearField)),
            ];
        });
        Figures.Record("Walk near a point source", errors.Max()).Should().BeLessThan(-25);
    }

    [Fact]
    public void JumpsInPositionAndOrientationMakeNoClick()
    {
        var path = new ListenerPath((0.2, new(Start)), (0.2, new(End, Orientation.FromYawPitchRoll(170, 20, 40))));
        var ambix =
            Encode(Square4.Value, Tone(Fixtures.Square4, new PlaneWave(Wavenumber.FromFrequency(500), Vector3D.UnitX), 500, 0.45), path);
        foreach (int channel in new[] { 0, 1, 2, 3 })
        {
            var spectrum = Signals.Spectrum(
                MathNet.Numerics.Window.Hann(4096).Zip(ambix.Channel(channel).Skip(500), (weight, sample) => (float)weight * sample), 4096);
            Signals.Decibels(Signals.Bins(2500, 6000, 4096, Rate).Sum(bin => Math.Pow(spectrum[bin].Magnitude / 1024, 2)))
                .Should().BeLessThan(-65);
        }
    }

    [Fact]
    public void LeavingTheSweetSpotIsReportedAndGentle()
    {
        var path = new ListenerPath((0.2, default), (0.4, new(new(1, 0, 0))), (0.6, default));
        var filters = MovingFilters.Design(Fixtures.TwoEm32, new() { Order = 1, SampleRate = 8000 }, path.Positions);
        var excursions = Array.Empty<Excursion>();
        var ambix = AudioBuffer.Collect(4, 8000, sink =>
            excursions = [.. filters.Encode(new AudioBuffer(new Random(1).Noise(64 * 6400, 1), 64, 8000), path, sink)]);
        var excursion = excursions.Should().ContainSingle().Subject;
        excursion.Start.Should().BeInRange(0.21, 0.25);
        excursion.End.Should().BeInRange(0.55, 0.59);
        excursion.AccurateUpTo.Should().BeLessThan(500);
        ambix.Channel(0).Chunk(200).Should().OnlyContain(part => Signals.Energy(part) / 200 < 100);
        Signals.Energy(filters.At(new(100, 0, 0)).Matrix.Row(0).ToArray()).Should().BeLessThan(100);
    }

    [Fact]
    public void APathInterpolatesAndHoldsItsEnds()
    {
        var path = new ListenerPath((1, new(Start, Orientation.FromYawPitchRoll(170))), (3, new(End, Orientation.FromYawPitchRoll(-170))));
        (path.At(-5), path.At(9)).Should().Be((path.Points[0].Pose, path.Points[1].Pose));
        path.At(1.5).Position.X.Should().BeApproximately(-0.03, 1e-15);
        path.At(1.5).Orientation.ToYawPitchRoll().Yaw.Should().BeApproximately(175, 1e-9);
        Checks.ShouldRefuse(() => new ListenerPath((1, default), (0.5, default)), "points", "0.5");
    }

    [Fact]
    public void TheLiveRendererFollowsAPoseFromAnotherThreadWithoutAllocating()
    {
        var (filters, input) = (Square4.Value, new Random(1).Noise(128 * 100));
        var target = new ListenerPose(End, Orientation.FromYawPitchRoll(90));
        using var renderer = new ListenerRenderer(filters, start: new(Start), blockSize: 64);
        var (output, setter) = (new float[4 * 100], new Thread(() => renderer.Pose = target));
        setter.Start();
        long before = GC.GetAllocatedBytesForCurrentThread(), deadline = Environment.TickCount64 + 120_000;
        for (int settled = 0; settled < 10 && Environment.TickCount64 < deadline; settled += renderer.HeardPosition == End ? 1 : 0)
        {
            renderer.Process(input, output);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        // The input repeats, so the fixed filters give the same frames once they are full. The head looks left: Y′ = −X and X′ = Y.
        var (convolver, expected) = (new MatrixConvolver(filters.At(End).Matrix), new float[output.Length]);
        for (int call = 0; call < 10; call++)
        {
            convolver.Process(input, expected);
        }

        Signals.ErrorDb(output, expected.Chunk(4).SelectMany(frame => new[] { frame[0], -frame[3], frame[2], frame[1] }))
            .Should().BeLessThan(-100);
    }

    [Fact]
    public void TheLiveRendererMovesWithoutAClick()
    {
        var tone = Tone(Fixtures.Square4, new PlaneWave(Wavenumber.FromFrequency(240), Vector3D.UnitX), 240, 50.0 / Rate).All();
        using var renderer = new ListenerRenderer(Square4.Value, new(4, 1, 1, [1, 1, 1, 1]), new(Start), blockSize: 64);
        var (output, heard, deadline) = (new float[50], new List<float>(), Environment.TickCount64 + 120_000);
        foreach (var pose in new ListenerPose[] { new(Start), new(End, Orientation.FromYawPitchRoll(120)), new(Vector3D.Zero), new(Start) })
        {
            renderer.Pose = pose;
            for (int settled = 0; settled < 20 && Environment.TickCount64 < deadline;
                settled += renderer.HeardPosition == pose.Position ? 1 : 0)
            {
                renderer.Process(tone, output);
                heard.AddRange(output);
            }
        }

        // This difference is zero for a steady tone, and as large as any step in it.
        double twiceCosine = 2 * Math.Cos(2 * Math.PI / 50);
        renderer.HeardPosition.Should().Be(Start);
        Enumerable.Range(600, heard.Count - 600).Max(index => Math.Abs(heard[index] - twiceCosine * heard[index - 1] + heard[index - 2]))
            .Should().BeLessThan(0.01);
    }

    [Fact]
    public void ASharedValueIsNeverSeenTorn()
    {
        var shared = new SharedValue<(long, long, long, long, long, long, long)>(default);
        var writer = new Thread(() =>
        {
            for (long count = 1; count <= 500_000; count++)
            {
                shared.Write((count, count, count, count, count, count, count));
            }
        });
        writer.Start();
        for (long seen = 0; seen < 500_000;)
        {
            var value = shared.Read();
            Assert.True((seen = value.Item1) == value.Item7);
        }
    }

    private static AudioBuffer Encode(MovingFilters filters, AudioSource recording, ListenerPath path) =>
        AudioBuffer.Collect(filters.Options.Channels, Rate, sink => filters.Encode(recording, path, sink));

    private static float Sample(Complex phasor, double hertz, int frame) =>
        (float)(phasor * Complex.FromPolarCoordinates(1, -2 * Math.PI * hertz * frame / Rate)).Real;

    private static AudioBuffer Tone(RecordingRig rig, SoundField field, double hertz, double seconds)
    {
        var pressures = new ScatteringModel(rig.Geometry, field.Wavenumber, new() { Tolerance = 1e-6 }).CapsulePressures(field);
        return new(
            (float[])[.. from frame in Enumerable.Range(0, (int)Math.Round(seconds * Rate))
                from pressure in pressures select Sample(pressure, hertz, frame)],
            rig.Channels,
            Rate);
    }

    /// <summary>The errors of orders 0 and 1 during the walk, against the phasors that each pose should give.</summary>
    private static double[] Errors(AudioBuffer ambix, double hertz, Func<ListenerPose, Complex[]> ideal)
    {
        var samples = (
            from frame in Enumerable.Range(Rate / 10, Rate)
            from channel in ideal(Walk.At((double)frame / Rate)).Index()
            select (
                channel.Index,
                Found: ambix.Samples.Span[4 * frame + channel.Index],
                Wanted: Sample(channel.Item, hertz, frame))).ToLookup(sample => Math.Min(1,
                sample.Index));
        return [.. samples.Select(order => Signals.ErrorDb(order.Select(sample => sample.Found), order.Select(sample => sample.Wanted)))];
    }
}
