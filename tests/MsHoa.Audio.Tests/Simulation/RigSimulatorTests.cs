using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Simulation;

public class RigSimulatorTests
{
    /// <summary>A sphere too small to disturb the field, 34.3 cm to the left: one millisecond.</summary>
    private static readonly RigSphere Speck = new(new(0.001, [Vector3D.UnitZ])) { Position = new(0, 0.343, 0) };

    [SharedDataFact]
    public void ItReproducesAnIndependentSimulation()
    {
        using var expected =
            Recording.Open([.. Enumerable.Range(1, 4).Select(sphere => SharedData.PathOf($"simulated/square4-pulse-{sphere}.wav"))]);
        using var pulse = Recording.Open(SharedData.PathOf("simulated/pulse.wav"));
        var recording = new RigSimulator(Fixtures.Square4, SimulatedSource.PlaneWave(Vector3D.FromAngles(40, 15))).Record(pulse);
        Figures.Record("Simulation error", Signals.ErrorDb(recording.All(), expected.All())).Should().BeLessThan(-70);
    }

    [Fact]
    public void TheLeftHearsASoundFromTheLeftFirst() => Arrival(Speck, SimulatedSource.PlaneWave(Vector3D.UnitY), lag: -8, gain: 1);

    [Fact]
    public void APointSourceIsLouderNearby() => Arrival(Speck, SimulatedSource.Point(new(0, 0.686, 0)), lag: -8, gain: 2);

    [Theory]
    [InlineData(0.002, 8)]
    [InlineData(0.5, 3992)]
    [InlineData(-0.5, -4008)]
    public void ASpheresGainAndDelayAreApplied(double delay, int lag) =>
        Arrival(Speck with { GainDb = -20, Delay = delay }, SimulatedSource.PlaneWave(Vector3D.UnitY), lag, gain: 0.1);

    [Fact]
    public void NoiseHasItsLevelAndFollowsItsSeed()
    {
        var simulator = new RigSimulator(RecordingRig.Preset("zm1"), SimulatedSource.PlaneWave(Vector3D.UnitX), 8000);
        var signal = new AudioBuffer(new Random(1).Noise(4000), 1, 8000);
        Signals.ErrorDb(simulator.Record(signal, 30).All(), simulator.Record(signal).All()).Should().BeApproximately(-30, 0.1);
        simulator.Record(signal, 30, seed: 7).All()
            .Should().Equal(simulator.Record(signal, 30, seed: 7).All()).And.NotEqual(simulator.Record(signal, 30).All());
    }

    [Fact]
    public void BadSourcesAreRefused()
    {
        Checks.ShouldRefuse(() => SimulatedSource.Point(Vector3D.Zero), "position", "1 mm");
        Checks.ShouldRefuse(() => new RigSimulator(Fixtures.Square4, SimulatedSource.Point(new(0.05, 0.05, 0.01))), "source", "sphere 4");
    }

    private static void Arrival(RigSphere sphere, SimulatedSource source, int lag, double gain)
    {
        var simulator = new RigSimulator(new([sphere]), source, 8000);
        Signals.ErrorDb(simulator.RecordImpulse().All(), Shifted(simulator.Impulse().All())).Should().BeLessThan(-40);
        IEnumerable<float> Shifted(float[] impulse) => impulse.Select((_, index) => (float)gain * impulse.ElementAtOrDefault(index - lag));
    }
}
