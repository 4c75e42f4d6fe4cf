using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Jobs;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Filters;

/// <summary>Soft, impedance and open spheres, from the rig file to the output.</summary>
public sealed class OtherSurfacesTests : IDisposable
{
    private static readonly RecordingRig Mixed =
        RigFile.Read(Path.Combine(AppContext.BaseDirectory, "Data", "version1-surfaces", "rig.json"));

    private readonly TemporaryFolder folder = new();

    [Fact]
    public void ARigKeepsItsSurfacesThroughFilesAndDisabledCapsules()
    {
        (Surface, double)[] expected =
            [(Surface.Open, 0.5), (Surface.Open, 0.25), (Surface.Impedance(new(2, -0.5)), 1), (Surface.Soft, 1), (Surface.Rigid, 1)];
        RigFile.Write(Mixed, folder["copy.json"]);
        foreach (var rig in new[] { Mixed.Geometry, Mixed.EnabledGeometry, RigFile.Read(folder["copy.json"]).Geometry })
        {
            rig.Arrays.Select(array => (array.Surface, array.Pattern)).Should().Equal(expected);
        }
    }

    [Theory]
    [InlineData(""" "surface": "wet" """, "'wet'", "soft")]
    [InlineData(""" "surface": 3 """, "'surface'", "impedance")]
    [InlineData(""" "surface": "soft" """, "obstacle")]
    [InlineData(""" "surface": { "impedence": [1, 0] } """, "'impedance'")]
    [InlineData(""" "surface": { "impedance": [1] } """, "imaginary")]
    [InlineData(""" "surface": { "impedance": [-1, 0] } """, "real part", "-1")]
    [InlineData(""" "pattern": 0.5 """, "'pattern'", "open")]
    [InlineData(""" "surface": "open", "pattern": 2 """, "pattern", "2")]
    public void AFaultIsNamed(string keys, params string[] fragments) => Fixtures.ShouldBeInvalid(
        () => RigFile.Read(folder.Write("rig.json", $$"""{ "spheres": [{ "array": "em32", {{keys}} }] }""")), ["sphere 1", .. fragments]);

    [Fact]
    public void AFormatMadeByHandEncodesToItsDirection()
    {
        // Each cardioid hears a tone with the gain ½ + ½ cos θ, and as early as its place makes it.
        const int Rate = 16_000;
        const double Cycles = 500.0 / Rate;
        var (rig, arrival) = (RecordingRig.Preset("tetra"), Vector3D.FromAngles(70, -20));
        float[] samples =
        [
            .. from frame in Enumerable.Range(0, 2048)
               from cosine in rig.Geometry.Arrays[0].Directions.Select(arrival.Dot)
               select (float)((1 + cosine) / 2 * Math.Cos(2 * Math.PI * Cycles * (frame + cosine * 0.015 / 343 * Rate))),
        ];
        var ambix = FilterSet.Design(rig, new() { Order = 1, SampleRate = Rate }).Encode(new AudioBuffer(samples, 4, Rate));
        Enumerable.Range(0, 4).Select(channel => Signals.At(ambix.Channel(channel).AsSpan(512, 1024), Cycles) / 512)
            .ShouldMatch(Ambisonics.PlaneWaveGains(arrival, 1).Select(gain => (Complex)gain), 0.06);
    }

    /// <summary>The capsules are cardioids in free air, from their closed form.</summary>
    [Fact]
    public void AFormatKeepsItsDirectionsUpTo3Kilohertz()
    {
        const int Size = 1024;
        var filters = FilterSet.Design(RecordingRig.Preset("tetra"), new() { Order = 1 });
        Vector3D[] axes = [new(1, 1, 1), new(1, -1, -1), new(-1, 1, -1), new(-1, -1, 1)];
        var spectra = Enumerable.Range(0, 4).Select(
            channel => filters.Matrix.Row(channel).ToArray().Chunk(Size).Select(taps => Signals.Spectrum(taps, Size)).ToArray()).ToArray();
        double Error(Vector3D direction, int bin)
        {
            double ka = 2 * Math.PI * bin * 48_000 / Size / 343 * 0.015;
            var capsules = axes.Select(axis => axis.Dot(direction) / Math.Sqrt(3))
                .Select(cosine => Complex.FromPolarCoordinates(0.5 + 0.5 * cosine, ka * cosine));
            var signals =
                Array.ConvertAll(spectra, own => own.Zip(capsules, (filter, capsule) => filter[bin] * capsule).Aggregate(Complex.Add));
            double Along(int channel) => (signals[channel] * Complex.Conjugate(signals[0])).Real;
            return new Vector3D(Along(3), Along(1), Along(2)).AngleTo(direction);
        }

        var errors = from direction in SphericalArray.Fibonacci(200, 1)
            .Directions
                     from bin in Signals.Bins(300, 3000, Size, 48_000)
                     select Error(direction, bin);
        Figures.Record("A-format, worst direction", errors.Max()).Should().BeLessThan(5);
    }

    [Fact]
    public void AMixedRigIsSimulatedEncodedAndEvaluated()
    {
        var (arrival, options) = (Vector3D.FromAngles(-30, 25), new FilterOptions { Order = 1, SampleRate = 8000 });
        var simulator = new RigSimulator(Mixed, SimulatedSource.PlaneWave(arrival), 8000);
        var ambix = FilterSet.Design(Mixed, options).Encode(simulator.RecordImpulse());
        var signals = Enumerable.Range(0, 4).Select(channel => Signals.At(ambix.Channel(channel), 1.0 / 16, (int)ambix.Length / 2));
        double error = 20 * Math.Log10(Checks.RelativeError(signals, Ambisonics.PlaneWaveGains(arrival, 1).Select(gain => (Complex)gain)));

        // So few capsules leave an error even with ideal filters, and the evaluation says how much.
        var evaluation = RigEvaluation.Run(Mixed, options);
        double expected = evaluation.Rig.Orders[1].ErrorDb[evaluation.Frequencies.IndexOf(500)];
        Figures.Record("Mixed rig, order 1 at 500 Hz", expected).Should().BeLessThan(-20);
        error.Should().BeLessThan(expected + 3);
    }

    [Fact]
    public void AWorkFolderTellsSurfacesAndPatternsApart()
    {
        var tetra = SphericalArray.Tetrahedral();
        void Run(SphericalArray array) =>
            FrequencyJob.ForDesign(new(new Rig(array)), new() { SampleRate = 8000, Taps = 16 }).Run(new(0, 1), new(folder["work"]));
        Run(tetra);
        foreach (var other in new[] { tetra.WithPattern(0.4), tetra.WithPattern(1).WithSurface(Surface.Rigid) })
        {
            Assert.Throws<InvalidDataException>(() => Run(other)).Message.Should().Contain("another job");
        }
    }

    public void Dispose() => folder.Dispose();
}
