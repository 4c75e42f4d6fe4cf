using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;
using MsHoa.Audio.Tests.Files;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Binaural;

public sealed class BinauralDecoderTests : IDisposable
{
    private static readonly Lazy<HrtfSet> Sphere = new(() => HrtfSet.RigidSphere(16_000));

    private readonly TemporaryFolder folder = new();

    [SharedDataTheory]
    [InlineData("pp91_HRIRs_measured.sofa", 44_100)]
    [InlineData("pp91_HRIRs_measured.sofa", 48_000)]
    [InlineData("HRIR_L2702.sofa", 48_000)]
    public void MeasuredSetsKeepTheirInterauralTimeAndLevel(string name, int rate)
    {
        var hrtfs = SofaFile.ReadHrtfs(SharedData.PathOf($"hrtf/{name}"));
        var decoder = new BinauralDecoder(hrtfs, 4, rate);
        var errors = hrtfs.Directions.Index().Where(direction => Math.Abs(direction.Item.Elevation) < 2).Select(direction =>
        {
            var wanted =
                Cues(hrtfs.Response(2 * direction.Index).ToArray(), hrtfs.Response(2 * direction.Index + 1).ToArray(), hrtfs.SampleRate);
            var found = Cues(decoder, direction.Item);
            return (Time: Math.Abs(found.Microseconds - wanted.Microseconds), Level: Math.Abs(found.Decibels - wanted.Decibels));
        }).ToArray();
        errors.Length.Should().BeGreaterThan(30);
        Figures.Record($"{name} at {rate} Hz, time error", errors.Average(error => error.Time)).Should().BeLessThan(20);
        Figures.Record($"{name} at {rate} Hz, level error", errors.Average(error => error.Level)).Should().BeLessThan(1);
        Cues(decoder, Vector3D.UnitY)
            .Should().Match<(double Microseconds, double Decibels)>(cues => cues.Microseconds > 500 && cues.Decibels > 6);
    }

    [Fact]
    public void TheRigidHeadHasTheClassicalDelayAndUnitGain()
    {
        // At low frequencies the delay between the ears of a rigid sphere is 3 a sin(azimuth) / c.
        var decoder = new BinauralDecoder(Sphere.Value, 4, 16_000);
        foreach (double azimuth in new double[] { 90, 30, -60, 180 })
        {
            var ears = Ears(decoder, Vector3D.FromAngles(azimuth, 0));
            var (left, right) = (Signals.At(ears.Channel(0), 125 / 16e3, 200), Signals.At(ears.Channel(1), 125 / 16e3, 200));
            ((left / right).Phase / (2 * Math.PI * 125)).Should().BeApproximately(3 * 0.0875 * double.SinPi(azimuth / 180) / 343, 15e-6);
            ((left + right) / 2).ShouldMatch(1, 0.1);
        }

        Cues(decoder, Vector3D.UnitY).Decibels.Should().BeGreaterThan(3);
    }

    [Fact]
    public void AHeadTurnedLeftHearsTheFrontOnTheRight()
    {
        var decoder = new BinauralDecoder(Sphere.Value, 2, 16_000, AmbisonicNormalization.N3d);
        var turned = Ears(decoder, Vector3D.UnitX, new((0, new(default, Orientation.FromYawPitchRoll(90)))), AmbisonicNormalization.N3d);
        Signals.ErrorDb(turned.All(), Ears(new(Sphere.Value, 2, 16_000), -Vector3D.UnitY).All()).Should().BeLessThan(-100);
    }

    [Theory]
    [InlineData(1000, -90, true, false, 16_000)]
    [InlineData(1000, -90, false, true, 44_100)]
    [InlineData(1000, -10, true, false, 8000)]
    [InlineData(38, -90, false, false, 16_000)]
    [InlineData(38, -30, true, true, 16_000)]
    public void AnyGridRateAndDelayFieldGivesTheSetsCues(int count, double lowest, bool spherical, bool isRightFirst, int rate)
    {
        // Each response is one sample, and all the timing is in the delay field: 250 µs and 20 % either way at the sides.
        var directions = SphericalArray.Fibonacci(count, 1).Directions.Where(direction => direction.Elevation >= lowest).ToArray();
        double[] sides = isRightFirst ? [-1, 1] : [1, -1];
        double[] delays = [.. from direction in directions from side in sides select 40 - 4 * side * direction.Y];
        string path = SofaBuilder.Write(
            folder["set.sofa"],
            "SimpleFreeFieldHRIR",
            [.. directions.Select(direction => Array.ConvertAll(sides, side => new[] { 1 + 0.2 * side * direction.Y, 0 }))],
            16_000,
            ("SourcePosition", SofaBuilder.Positions(directions.Select(direction => 1.5 * direction), spherical)),
            ("Data.Delay", new PureHDF.H5Dataset(delays, fileDims: [(ulong)directions.Length, 2])));
        var decoder = new BinauralDecoder(SofaFile.ReadHrtfs(path), 4, rate);
        var (microseconds, decibels) = Cues(decoder, Vector3D.FromAngles(60, 10));
        microseconds.Should().BeApproximately(500 * Vector3D.FromAngles(60, 10).Y, 20);
        decibels.Should().BeApproximately(3, count < 100 ? 1 : 0.5);
        foreach (var direction in new[] { Vector3D.UnitX, -Vector3D.UnitZ })
        {
            Signals.At(Ears(decoder, direction).Channel(0), 3000.0 / rate).Magnitude.Should().BeInRange(0.6, 1.4);
        }
    }

    [SharedDataTheory]
    [InlineData("hrtf/test_h5py.sofa", "silent")]
    [InlineData("hrtf/pyfar_hrirs_ctf_inverted_smoothed.sofa", "not an HRTF set")]
    [InlineData("measured/control-room.sofa", "not an HRTF set")]
    [InlineData("measured/beach-em32.wav", "not a SOFA file")]
    public void OtherFilesAreRefused(string name, string cause) =>
        Fixtures.ShouldBeInvalid(() => SofaFile.ReadHrtfs(SharedData.PathOf(name)), Path.GetFileName(name), cause);

    public void Dispose() => folder.Dispose();

    /// <summary>What the ears get from an impulse at frame 200.</summary>
    private static AudioBuffer Ears(
        BinauralDecoder decoder,
        Vector3D direction,
        ListenerPath head = null,
        AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d)
    {
        int channels = decoder.Matrix.Inputs;
        float[] signals = new float[700 * channels];
        Array.ConvertAll(Ambisonics.PlaneWaveGains(direction, (int)Math.Sqrt(channels) - 1, normalization), gain => (float)gain)
            .CopyTo(signals, 200 * channels);
        var ears = AudioBuffer.Collect(2, decoder.SampleRate, sink =>
            decoder.Render(new AudioBuffer(signals, channels, decoder.SampleRate), sink, head));
        ears.Length.Should().Be(700);
        return ears;
    }

    private static (double Microseconds, double Decibels) Cues(BinauralDecoder decoder, Vector3D direction)
    {
        var ears = Ears(decoder, direction);
        return Cues(ears.Channel(0), ears.Channel(1), decoder.SampleRate);
    }

    /// <summary>How much earlier the left ear is, by the peak of the correlation below 1 kHz, and how much louder.</summary>
    private static (double Microseconds, double Decibels) Cues(float[] left, float[] right, int rate)
    {
        var cross = Enumerable.Range(4, 37).Select(step =>
            (Hertz: 25.0 * step, Value: Signals.At(left, 25.0 * step / rate)
                * Complex.Conjugate(Signals.At(right, 25.0 * step / rate)))).ToArray();
        int lag = Enumerable.Range(-1000, 2001)
            .MaxBy(time => cross.Sum(bin => (bin.Value * Complex.FromPolarCoordinates(1, -2e-6 * Math.PI * bin.Hertz * time)).Real));
        return (lag, Signals.Decibels(Signals.Energy(left) / Signals.Energy(right)));
    }
}
