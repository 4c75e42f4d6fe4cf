using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests;

internal static class Fixtures
{
    private static readonly Lazy<FilterSet> Square4Design = new(() => FilterSet.Design(Square4));

    public static RecordingRig Square4 { get; } = RecordingRig.Preset("square4");

    /// <summary>The default filters of square4, which take seconds to design.</summary>
    public static FilterSet Square4Filters => Square4Design.Value;

    public static RecordingRig TwoEm32 { get; } = new(Rig.Line(SphericalArray.Em32(), 2, 0.12, Vector3D.UnitY));

    public static AudioBuffer Encode(this FilterSet filters, AudioSource recording) =>
        AudioBuffer.Collect(filters.Matrix.Outputs, recording.SampleRate, sink => filters.Encode(recording, sink));

    public static AudioBuffer Record(this RigSimulator simulator, AudioSource signal, double? snrDb = null, int seed = 1) =>
        AudioBuffer.Collect(simulator.Channels, simulator.SampleRate, sink => simulator.Record(signal, sink, snrDb, seed));

    public static AudioBuffer RecordImpulse(this RigSimulator simulator) => simulator.Record(simulator.Impulse());

    public static float[] All(this AudioSource source) => source.ReadAll().Samples.ToArray();

    public static void ShouldBeInvalid(Func<object> read, params string[] fragments) =>
        Assert.Throws<InvalidDataException>(read).Message.Should().ContainAll(fragments).And.NotContain("\n");

    /// <summary>The direction of the summed intensity vector of first-order AmbiX, in a band and a stretch of time.</summary>
    public static Vector3D Intensity(AudioBuffer ambix, int start, int length, double low, double high)
    {
        const int Size = 2048;
        var spectra = Enumerable.Range(0, 4).Select(channel => Signals.Spectrum(ambix.Channel(channel).Skip(start).Take(length), Size))
            .ToArray();
        double Along(int channel) =>
            Signals.Bins(low, high, Size, ambix.SampleRate).Sum(bin => (spectra[channel][bin] * Complex.Conjugate(spectra[0][bin])).Real);
        return new(Along(3), Along(1), Along(2));
    }
}
