using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Filters;

public class FilterDesignTests
{
    private static readonly RecordingRig Em32 = RecordingRig.Preset("em32");

    [Theory]
    [InlineData(1000, -58, -49, -34, -26, -9)]
    [InlineData(2000, -57, -49, -42, -35, -24)]
    [InlineData(4000, -49, -41, -44, -36, -34)]
    public void Square4ComesNearTheErrorsOfTheIdealEncoder(double hertz, params int[] reference)
    {
        var response = new PlaneWaveResponse(Fixtures.Square4Filters, hertz);
        foreach (var (order, expected) in reference.Index())
        {
            Figures.Record($"square4 error, order {order}, {hertz} Hz", response.ErrorDb(order))
                .Should().BeLessThan(Math.Max(-45, expected + 3));
        }
    }

    [SharedDataFact]
    public void AnIndependentRecordingEncodesToItsPulseWithNoDelay()
    {
        using var recording =
            Recording.Open([.. Enumerable.Range(1, 4).Select(sphere => SharedData.PathOf($"simulated/square4-pulse-{sphere}.wav"))]);
        using var pulse = Recording.Open(SharedData.PathOf("simulated/pulse.wav"));
        var (ambix, wanted) = (Fixtures.Square4Filters.Encode(recording), Signals.Spectrum(pulse.All(), 1024));
        double[] gains = Ambisonics.PlaneWaveGains(Vector3D.FromAngles(40, 15), 4), lowEdges = [20, 40, 184, 558, 1000];
        foreach (var (order, low) in lowEdges.Index())
        {
            var pairs = (
                from channel in Enumerable.Range(order * order, 2 * order + 1)
                let spectrum = Signals.Spectrum(ambix.Channel(channel), 1024)
                from bin in Signals.Bins(low, 5500, 1024, 48_000)
                select (Found: spectrum[bin], Wanted: gains[channel] * wanted[bin])).ToArray();
            double error = 20 * Math.Log10(Checks.RelativeError(pairs.Select(pair => pair.Found), pairs.Select(pair => pair.Wanted)));
            Figures.Record($"square4 pulse error, order {order}", error).Should().BeLessThan(-20);
        }
    }

    [Fact]
    public void TheDiffuseLevelIsFlatBetweenSpheres() =>
        ShouldBeFlat(
            Fixtures.Square4Filters,
            [50, 70, 280, 750, 1300],
            [70, 100, 137, 300, 760, 1310, 3000, 5800, 6320, 6700, 7430, 9050, 12_500, 16_000]);

    [Fact]
    public void TheDiffuseLevelIsFlatAtTheCentreOfASphere() => ShouldBeFlat(
        FilterSet.Design(Fixtures.TwoEm32, new() { Listener = new(0, 0.06, 0), SampleRate = 44_100 }),
        [50, 70, 560, 1400, 2500],
        [70, 570, 1420, 2550, 6000, 8100, 10_300, 13_000, 16_000]);

    [Fact]
    public void WithoutEqualisationTheTopFades() =>
        new PlaneWaveResponse(FilterSet.Design(Em32, new() { Equalize = false }), 16_000).LevelDb(0).Should().BeLessThan(-5);

    [Fact]
    public void InterpolatedBinsMatchSolvedOnes()
    {
        // The gap in the middle of these four spheres has a narrow resonance.
        var options = new FilterOptions { SampleRate = 16_000, Taps = 256, Order = 2, Listener = new(0.01, 0, 0) };
        var plan = DesignPlan.For(Fixtures.Square4, options, reach: 0.12);
        var plain = FilterSet.FromPlan(plan with { Interpolation = new(plan.Grid.LastBin, mostStride: 1) }, null, null, Workers.All);
        var fast = FilterSet.FromPlan(plan, null, null, Workers.All);
        plan.Interpolation.Nodes.Length.Should().BeLessThan(plan.Grid.LastBin * 4 / 5);
        for (int channel = 0; channel < options.Channels; channel++)
        {
            double error = Signals.ErrorDb(fast.Matrix.Row(channel).ToArray(), plain.Matrix.Row(channel).ToArray());
            Figures.Record($"Interpolation error, channel {channel}", error).Should().BeLessThan(-55);
        }
    }

    [Fact]
    public void NoFilterPassesTheGainLimitAtAnyFrequency() => Checks.ForSeeds(8, random =>
    {
        var rig = new RecordingRig(new Rig(
            SphericalArray.Fibonacci(random.Next(4, 20), random.Between(0.02, 0.05)),
            SphericalArray.Fibonacci(random.Next(1, 12), 0.03).At(random.Between(0.09, 0.2) * random.Direction())));
        var filters = FilterSet.Design(rig, new()
        {
            Order = random.Next(4),
            Listener = random.LogBetween(0.01, 0.3) * random.Direction(),
            SampleRate = random.Next(8000, 12_000),
            Taps = random.Next(2) == 0 ? null : random.Next(60, 300),
            MaxGainDb = random.Between(-10, 60),
            Normalization = AmbisonicNormalization.N3d,
        });
        PeakGainDb(filters).Should().BeLessThanOrEqualTo(filters.Options.MaxGainDb);
    });

    [Fact]
    public void TheDefaultFiltersReachTheGainLimitAndKeepIt() =>
        Figures.Record("em32 peak gain", PeakGainDb(FilterSet.Design(Em32, new() { Normalization = AmbisonicNormalization.N3d })))
            .Should().BeInRange(19.5, 20);

    [Theory]
    [InlineData(8000, 256)]
    [InlineData(44_100, 1024)]
    [InlineData(96_000, 2048)]
    [InlineData(192_000, 4096)]
    public void EveryRateIsRightAtZeroHertzAndInTheBand(int rate, int taps)
    {
        var filters = FilterSet.Design(Em32, new() { SampleRate = rate, Order = 1 });
        (filters.Matrix.Taps, filters.Latency).Should().Be((taps, taps / 2));

        // A constant pressure is the same on every capsule, and has no direction.
        double[] steady = [.. Enumerable.Range(0, 4).Select(channel => filters.Matrix.Row(channel).ToArray().Sum(tap => (double)tap))];
        steady.Should().Equal([1, 0, 0, 0], (found, wanted) => Math.Abs(found - wanted) < 1e-3);
        new PlaneWaveResponse(filters, 2500).ErrorDb(1).Should().BeLessThan(-50);
    }

    [Fact]
    public void NyquistIsTheRealPartOfTheEncoder()
    {
        var filters = FilterSet.Design(Em32, new() { SampleRate = 8000, Taps = 4096, Order = 0, Equalize = false });
        var ideal = new AmbisonicEncoder(new(Em32.Geometry, Wavenumber.FromFrequency(4000))).AmbisonicMatrix(Vector3D.Zero, 0);
        Enumerable.Range(0, 32).Select(capsule => Signals.At(filters.Matrix.Filter(0, capsule), 0.5, filters.Latency))
            .ShouldMatch(ideal.Row(0).Select(weight => (Complex)weight.Real), 2e-3);
    }

    [Theory]
    [InlineData(0, 0, 3)]
    [InlineData(90, 0, 1)]
    [InlineData(0, 90, 2)]
    public void ASourceOnAnAxisGivesThatChannelTheSignOfW(double azimuth, double elevation, int channel)
    {
        var simulator = new RigSimulator(Em32, SimulatedSource.PlaneWave(Vector3D.FromAngles(azimuth, elevation)), 16_000);
        var ambix = FilterSet.Design(Em32, new() { SampleRate = 16_000, Order = 1 }).Encode(simulator.RecordImpulse());
        foreach (int other in new[] { 0, 1, 2, 3 })
        {
            (Signals.At(ambix.Channel(other), 1.0 / 16, origin: (int)ambix.Length / 2)
                - (other == 0 || other == channel ? 1 : 0)).Magnitude.Should().BeLessThan(0.01);
        }
    }

    [Theory]
    [InlineData(0.0003)]
    [InlineData(-0.25003)]
    [InlineData(1.5)]
    public void GainsDelaysAndDisabledCapsulesAreHonoured(double delay)
    {
        var flawed = new RecordingRig(
            [Fixtures.TwoEm32.Spheres[0], Fixtures.TwoEm32.Spheres[1] with { GainDb = -4, Delay = delay, Disabled = [6] }]);
        var simulator = new RigSimulator(flawed, SimulatedSource.PlaneWave(Vector3D.UnitY), 8000);
        var (samples, moment) = (simulator.RecordImpulse().All(), Array.IndexOf(simulator.Impulse().All(), 1));
        for (int index = 32 + 6; index < samples.Length; index += 64)
        {
            samples[index] = index % 7;
        }

        var filters = FilterSet.Design(flawed, new() { SampleRate = 8000, Order = 1 });
        var ambix = filters.Encode(new AudioBuffer(samples, 64, 8000));
        filters.Matrix.Taps.Should().Be(256);
        Signals.At(ambix.Channel(0), 0.125, moment).ShouldMatch(1, 0.02);
        Signals.At(ambix.Channel(1), 0.125, moment).ShouldMatch(1, 0.02);
    }

    [Fact]
    public void FiltersGrowForADistantListenerAndShortOnesAreRefused()
    {
        var options = new FilterOptions { SampleRate = 8000, Order = 0, Listener = new(5, 0, 0) };
        FilterSet.Design(Em32, options).Matrix.Taps.Should().Be(512);
        Checks.ShouldRefuse(() => FilterSet.Design(Em32, options with { Taps = 64 }), "taps", "64", "236");
    }

    [Fact]
    public void DuplicateCapsulesAndSilenceGiveAResult()
    {
        var rig = new RecordingRig(new Rig(new SphericalArray(0.04, Enumerable.Repeat(Vector3D.UnitX, 5))));
        var filters = FilterSet.Design(rig, new() { SampleRate = 8000, Order = 2 });
        filters.Matrix.Row(0).ToArray().Sum().Should().BeApproximately(1, 0.02f);
        filters.Encode(new AudioBuffer(new float[500], 5, 8000)).All().Should().HaveCount(900).And.OnlyContain(sample => sample == 0);
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        Checks.ShouldRefuse(() => FilterSet.Design(Em32, new() { Order = 31 }), "Order", "31");
        Checks.ShouldRefuse(() => FilterSet.Design(Em32, new() { SampleRate = 4000 }), "SampleRate", "4000");
        Checks.ShouldRefuse(() => FilterSet.Design(Em32, new() { MaxGainDb = double.NaN }), "MaxGainDb", "NaN");
        Checks.ShouldRefuse(() => FilterSet.Design(Em32, new() { Listener = new(1e3, 0, 0) }), "Listener", "100 m");
        var filters = FilterSet.Design(Em32, new() { SampleRate = 8000, Order = 0 });
        Checks.ShouldRefuse(() => filters.Encode(new AudioBuffer(new float[31], 31, 8000)), "recording", "31", "32");
        Checks.ShouldRefuse(() => filters.Encode(new AudioBuffer(new float[32], 32, 9000)), "recording", "9000", "8000");
        Assert.Throws<OperationCanceledException>(() => FilterSet.Design(Em32, null, null, null, new(canceled: true)));
    }

    private static double PeakGainDb(FilterSet filters) => Enumerable.Range(0, filters.Matrix.Outputs).Max(channel =>
    {
        int size = 8 * (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)filters.Matrix.Taps);
        var spectra = Enumerable.Range(0, filters.Matrix.Inputs)
            .Select(input => Signals.Spectrum(filters.Matrix.Filter(channel, input).ToArray(), size)).ToArray();
        return Signals.Decibels(
            Enumerable.Range(0, size / 2 + 1).Max(bin => spectra.Sum(spectrum => Math.Pow(spectrum[bin].Magnitude, 2))));
    });

    /// <summary>Each order is checked from the frequency at which the gain limit first allows its full level.</summary>
    private static void ShouldBeFlat(FilterSet filters, double[] lowest, double[] frequencies)
    {
        double worst = frequencies.Max(hertz =>
        {
            var response = new PlaneWaveResponse(filters, hertz, directions: hertz > 5000 ? 300 : 100);
            return lowest.Index().Where(order => hertz >= order.Item).Max(order => Math.Abs(response.LevelDb(order.Index)));
        });
        Figures.Record($"Largest diffuse-level deviation at {filters.Options.Listener}", worst).Should().BeLessThan(1.5);
    }
}
