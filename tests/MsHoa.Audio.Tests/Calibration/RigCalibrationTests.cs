using MsHoa.Audio.Calibration;
using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Calibration;

public class RigCalibrationTests
{
    private static readonly RecordingRig Pair = Fixtures.TwoEm32;
    private static readonly ClapScene Scene = new(ClapScene.Disturbed(Pair, 0.004, 3, new(1)), ClapScene.AllRound(6, new(1)));
    private static readonly Lazy<AudioBuffer> Take = new(() => Scene.Record(new(1)));

    [SharedDataFact]
    public void AnIndependentRecordingGivesTheRigAsBuilt()
    {
        var built = RigFile.Read(SharedData.PathOf("simulated/square4-as-built.json"));
        var calibration = RigCalibration.Run(Fixtures.Square4, Recording.ReadFile(SharedData.PathOf("simulated/square4-claps.wav")));
        ShouldMatch("square4", calibration, built, 0.3, 0.3);
        (calibration.Events.Length, calibration.Faults.Length, calibration.Warnings.Length).Should().Be((6, 0, 0));
        calibration.ResidualAfterDb.Should().BeLessThan(calibration.ResidualBeforeDb - 20);
        Figures.Record("Order 4 at 2 kHz, ruler", OrderFourError(Fixtures.Square4, built)).Should().BeGreaterThan(-12);
        Figures.Record("Order 4 at 2 kHz, fitted", OrderFourError(calibration.Rig, built))
            .Should().BeLessThan(Figures.Record("Order 4 at 2 kHz, true", OrderFourError(built, built)) + 3);
    }

    [Fact]
    public void MixedArraysWithAnObstacleAreFound() => Checks.ForSeeds(2, random =>
    {
        var rig = Mixed(random, spacing: random.Between(0.15, 0.2));
        var scene = new ClapScene(ClapScene.Disturbed(rig, 0.005, 5, random), ClapScene.AllRound(random.Next(4, 8), random));
        ShouldMatch("Mixed", RigCalibration.Run(rig, scene.Record(random)), scene.Built, 0.3, 0.3);
    });

    [Fact]
    public void ARadiusThatIsAnEighthOffIsFound()
    {
        RecordingRig Zylias(double radius) => new(Rig.Line(SphericalArray.Zm1(radius), 2, 0.2));
        var scene = Scene with { Built = ClapScene.Disturbed(Zylias(0.056), 0.004, 3, new(3)) };
        var calibration = RigCalibration.RunWithRadii(Zylias(0.049), scene.Record(new(3)));
        Figures.Record("Radius, mm", calibration.Rig.Spheres.Max(sphere => 1e3 * Math.Abs(sphere.Array.Radius - 0.056))).Should()
            .BeLessThan(0.1);
        ShouldMatch("Radius", calibration, scene.Built, 0.3, 0.3);
    }

    /// <summary>The walls return 70 % of the power, and the claps are 1 m from the rig and 0.7 m or more from the floor.</summary>
    [Fact]
    public void ClapsInAReverberantRoomGiveAMillimetre()
    {
        const int Rate = Sources.Room.Rate;
        float[] Clap(int index)
        {
            var (random, signal) = (new Random(index), new float[3 * Rate]);
            Enumerable.Range(0, 80).Select(sample => (float)(random.Gaussian() * Math.Exp(-sample / 12.0))).ToArray()
                .CopyTo(signal, (index + 1) * Rate / 3);
            return signal;
        }

        var room = new Sources.Room(Scene.Built, Coupling.Full) { Wall = 0.84, Noise = 0.003 };
        var claps =
            SphericalArray.Fibonacci(7, 1).Directions.Select((direction, index) => (direction with { Z = 0.7 * direction.Z }, Clap(index)));
        ShouldMatch("Room", RigCalibration.Run(Pair, room.Record(claps)), Scene.Built, 1, 1);
    }

    [Fact]
    public void OpenCardioidsAreFoundAndKeepTheirSurface()
    {
        var foam = new SphericalArray(0.03).WithSurface(Surface.Impedance(2)).At(new(0, 0, -0.12));
        var rig = new RecordingRig(new Rig(SphericalArray.Zm1(), SphericalArray.Tetrahedral().At(new(0.15, 0, 0)), foam));
        var scene = Scene with { Built = ClapScene.Disturbed(rig, 0.004, 3, new(5)) };
        var calibration = RigCalibration.Run(rig, scene.Record(new(5)));
        ShouldMatch("Open", calibration, scene.Built, 0.3, 0.3);
        calibration.Rig.Geometry.Arrays.Select(array => (array.Surface, array.Pattern))
            .Should().Equal(rig.Geometry.Arrays.Select(array => (array.Surface, array.Pattern)));
    }

    [Fact]
    public void ARoughStartNoiseAndAFloorStillGiveAMillimetre() => Checks.ForSeeds(2, random =>
    {
        var rig = Mixed(random, spacing: random.Between(0.15, 0.35));
        var scene =
            new ClapScene(ClapScene.Disturbed(rig, 0.01, 10, random), ClapScene.AllRound(6, random)) { SnrDb = 30, Reflection = 0.004 };
        ShouldMatch("Rough", RigCalibration.Run(rig, scene.Record(random)), scene.Built, 1, 1);
    });

    [Theory]
    [InlineData(9.87654)]
    [InlineData(-3.21)]
    public void RecordersThatStartSecondsApartGiveADelay(double seconds)
    {
        var pair = new RecordingRig(Rig.Line(SphericalArray.Fibonacci(12, 0.04), 2, 0.15));
        var scene =
            Scene with { Built = ClapScene.Disturbed(new([pair.Spheres[0], pair.Spheres[1] with { Delay = seconds }]), 0.004, 3, new(2)) };
        ShouldMatch("Offset", RigCalibration.Run(pair, scene.Record(new(2))), scene.Built, 0.3, 0.3);
    }

    [Fact]
    public void ClockDriftIsMeasuredAndWarnedOf()
    {
        var scene = Scene with { Drift = 80e-6, Interval = 1, Sources = ClapScene.AllRound(8, new(3)) };
        var calibration = RigCalibration.Run(Pair, scene.Record(new(3)));
        ShouldMatch("Drift", calibration, scene.Built, 0.3, 0.3);
        calibration.Corrections[0].Drift.Value.Should().BeApproximately(80e-6, 0.2e-6);
        calibration.Warnings.Should().ContainSingle().Which.Should().ContainAll("sphere 2", "80.0 ppm", "word clock");
    }

    [Fact]
    public void BadCapsulesAreNamedAndDisabled()
    {
        var noise = new Random(4);
        var calibration = RigCalibration.Run(Pair, Changed((channel, sample) =>
            channel switch
            {
                4 => 0,
                17 => -sample,
                32 + 8 => 1.6f * sample,
                32 + 20 => sample
                + 0.03f * (float)noise.Gaussian(),
                _ => sample
            }));
        calibration.Faults.Select(fault => (fault.Sphere, fault.Capsule, fault.Kind)).Should().Equal(
            (0, 4, CapsuleFaultKind.Dead),
            (0, 17, CapsuleFaultKind.Inverted),
            (1, 8, CapsuleFaultKind.Mismatched),
            (1, 20, CapsuleFaultKind.Mismatched));
        calibration.Faults[2].GainDb.Should().BeApproximately(4.1, 0.3);
        calibration.Rig.Spheres.Select(sphere => string.Join(',', sphere.Disabled)).Should().Equal("4,17", "8,20");
        ShouldMatch("Faults", calibration, Scene.Built, 0.3, 0.3);
    }

    [Fact]
    public void ARecordingThatCannotGiveARigSaysWhy()
    {
        static void ShouldFail(AudioSource recording, params string[] fragments) =>
            Assert.Throws<CalibrationException>(() => RigCalibration.Run(Pair, recording)).Message.Should().ContainAll(fragments);
        var random = new Random(5);
        ShouldFail(Changed((_, _) => 0), "silent");
        ShouldFail(Changed((_, _) => (float)random.Gaussian()), "Too few events");
        ShouldFail(new AudioBuffer(Take.Value.Samples[..(64 * ClapScene.Rate * 34 / 100)], 64, ClapScene.Rate), "Too few events: 3");
        ShouldFail(Changed((_, sample) => Math.Clamp(40 * sample, -1, 1)), "clipped", "gain");
        ShouldFail(Changed((_, sample) => Math.Clamp(sample, -0.02f, 0.02f)), "clipped");
        ShouldFail(new ShiftedSource(Take.Value, [.. Enumerable.Range(0, 64).Select(channel => (channel ^ 32, 0))]), "wrong order");
        ShouldFail(Changed((channel, sample) => channel < 32 ? sample : -sample), "polarity");
        ShouldFail(
            new ShiftedSource(
                Take.Value, [.. Enumerable.Range(0, 64).Select(channel => (channel < 32 ? channel : 32 + channel * 7 % 32, 0))]),
            "order of the files");
        ShouldFail(
            (Scene with { Sources = [.. Scene.Sources.Select(source => new Vector3D(2, 0, 0) + 0.1 * source)] }).Record(random),
            "one direction");
    }

    [Fact]
    public void AWrongRadiusGivesNoConfidentWrongRig()
    {
        var wrong = new RecordingRig(Pair.Spheres.Select(sphere => sphere with { Array = SphericalArray.Em32(0.048) }));
        Assert.Throws<CalibrationException>(() => RigCalibration.Run(wrong, Take.Value)).Message.Should().Contain("radi");
    }

    [Fact]
    public void MountingErrorsCostWhatTheyShould()
    {
        // At low frequency the pressure is the mean of two equal spheres, so a gain g on one leaves an error of (g − 1) / 2.
        var gain = MountingErrorEvaluation.Run(Pair, new(0, 0, 1, 0), new() { Order = 0, MaxGainDb = -5 });
        var none = MountingErrorEvaluation.Run(Pair, default, new() { Order = 0 });
        gain.ErrorDb[0][0].Should().BeApproximately(20 * Math.Log10(Math.Log(10) / 20 / 2), 4);
        none.ErrorDb[0].Should().Equal(none.ExactErrorDb[0], (one, other) => Math.Abs(one - other) < 0.01);
        MountingErrorEvaluation.Run(Pair, new(0.003, 3, 0, 2e-5), new() { Order = 0 }).ErrorDb[0][4].Should().BeInRange(-25, -10);
    }

    [SharedDataFact]
    public void DisablingADeadCapsuleRestoresAMeasuredRecording()
    {
        const int Dead = 9, Size = 16_384;
        var (intact, em32) = (Recording.ReadFile(SharedData.PathOf("measured/beach-em32.wav")), RecordingRig.Preset("em32"));
        var damaged = new AudioBuffer(intact.All().Select((sample, index) => index % 32 == Dead ? 0 : sample).ToArray(), 32, 48_000);
        var (whole, spared) = (FilterSet.Design(em32), FilterSet.Design(new([em32.Spheres[0] with { Disabled = [Dead] }])));
        var (wanted, repaired, ignored) = (whole.Encode(intact), spared.Encode(damaged), whole.Encode(damaged));
        double[] window = MathNet.Numerics.Window.Tukey((int)intact.Length, 0.3);
        foreach (var order in RigEvaluation.Run(em32).Rig.Orders)
        {
            var (low, high) = order.UsableBand.Value;
            IEnumerable<Complex> InBand(AudioBuffer ambix) =>
                from channel in Enumerable.Range(order.Order * order.Order, 2 * order.Order + 1)
                let spectrum = Signals.Spectrum(ambix.Channel(channel).Zip(window, (sample, weight) => sample * (float)weight), Size)
                from bin in Signals.Bins(low, high, Size, 48_000)
                select spectrum[bin];
            double Error(AudioBuffer ambix, string name) =>
                Figures.Record($"Beach, order {order.Order}, {name}", 20 * Math.Log10(Checks.RelativeError(InBand(ambix), InBand(wanted))));
            Error(repaired, "disabled").Should().BeLessThan(Math.Min(-8, Error(ignored, "not disabled") - 6));
        }
    }

    private static RecordingRig Mixed(Random random, double spacing)
    {
        SphericalArray[] arrays = [SphericalArray.Em32(), SphericalArray.Zm1(), new(0.04), SphericalArray.Fibonacci(20, 0.035)];
        return new(arrays.Select((array, index) => new RigSphere(array)
        {
            Position = spacing * new Vector3D(index % 2 - 0.5, index / 2 - 0.5, random.Between(-0.2, 0.2)),
            Orientation = Orientation.FromYawPitchRoll(random.Between(-180, 180)),
        }));
    }

    private static AudioBuffer Changed(Func<int, float, float> change) =>
        new(Take.Value.All().Select((sample, index) => change(index % 64, sample)).ToArray(), 64, ClapScene.Rate);

    private static void ShouldMatch(string name, RigCalibration calibration, RecordingRig built, double millimetres, double degrees)
    {
        var pairs = calibration.Rig.Spheres.Zip(built.Spheres).ToArray();
        double Worst(string what, Func<RigSphere, RigSphere, double> error) =>
            Figures.Record($"{name}, {what}", pairs.Max(pair => Math.Abs(error(pair.First, pair.Second))));
        Worst("mm", (found, truth) => 1e3 * (found.Position - truth.Position).Length).Should().BeLessThan(millimetres);
        Worst("degrees", (found, truth) => (found.Orientation.Inverse * truth.Orientation).Angle).Should().BeLessThan(degrees);
        Worst("dB", (found, truth) => found.GainDb - truth.GainDb).Should().BeLessThan(0.05);
        Worst("samples", (found, truth) => 48_000 * (found.Delay - truth.Delay)).Should().BeLessThan(0.05);
        calibration.Corrections.Should().OnlyContain(change =>
            (calibration.Rig.Spheres[change.Sphere].Position - built.Spheres[change.Sphere].Position).Length < 4
                * change.Distance.Uncertainty);
    }

    /// <summary>The error at 2 kHz of what one rig's encoder makes of another's recordings.</summary>
    private static double OrderFourError(RecordingRig assumed, RecordingRig built)
    {
        var (k, directions) = (Wavenumber.FromFrequency(2000), SphericalArray.Fibonacci(100, 1).Directions);
        var pressures = new ScatteringModel(built.Geometry, k)
            .CapsulePressures(directions.Select(direction => new PlaneWave(k, direction)));
        static Complex Chain(RigSphere sphere) =>
            Complex.FromPolarCoordinates(Math.Pow(10, sphere.GainDb / 20), 2 * Math.PI * 2000 * sphere.Delay);
        pressures.MapIndexedInplace((channel, _, pressure) =>
            pressure * Chain(built.ChannelSpheres[channel]) / Chain(assumed.ChannelSpheres[channel]));
        var signals = new AmbisonicEncoder(new(assumed.Geometry, k)).AmbisonicMatrix(Vector3D.Zero, 4) * pressures;
        return 20 * Math.Log10(Checks.RelativeError(
            signals.ToColumnArrays().SelectMany(wave => wave[16..]),
            directions.SelectMany(direction => Ambisonics.PlaneWaveGains(direction, 4)[16..].Select(gain => (Complex)gain))));
    }
}
