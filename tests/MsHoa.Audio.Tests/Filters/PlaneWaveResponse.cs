using MsHoa.Audio.Filters;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Tests.Filters;

/// <summary>What finished filters make of plane waves from all round at one frequency, by solving for each wave. Signals are N3D.</summary>
internal sealed class PlaneWaveResponse
{
    private readonly Complex[][] actual;
    private readonly Complex[][] ideal;

    public PlaneWaveResponse(FilterSet filters, double hertz, int directions = 150)
    {
        var (k, options) = (Wavenumber.FromFrequency(hertz, filters.Rig.SpeedOfSound), filters.Options);
        var waves = SphericalArray.Fibonacci(directions, 1).Directions.Select(direction =>
            (Direction: direction, Field: new PlaneWave(k, direction))).ToArray();
        var pressures = new ScatteringModel(filters.Rig.Geometry, k, new() { SolverTolerance = 1e-5 })
            .CapsulePressures(waves.Select(wave => wave.Field));
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Dense(
            options.Channels, filters.Rig.Channels, (channel, capsule) =>
            Complex.Conjugate(Signals.At(filters.Matrix.Filter(channel, capsule), hertz / options.SampleRate, filters.Latency))
            / Ambisonics.FromN3d(channel, options.Normalization));
        actual = (matrix * pressures).ToColumnArrays();
        ideal = Array.ConvertAll(waves, wave => Array.ConvertAll(
            Ambisonics.PlaneWaveGains(wave.Direction, options.Order, AmbisonicNormalization.N3d), gain =>
                gain * wave.Field.PressureAt(options.Listener)));
    }

    public double ErrorDb(int order) => Mean(order, (wave, channel) => actual[wave][channel] - ideal[wave][channel]);

    public double LevelDb(int order) => Mean(order, (wave, channel) => actual[wave][channel]);

    private double Mean(int order, Func<int, int, Complex> signal) => Signals.Decibels((
        from wave in Enumerable.Range(0, actual.Length)
        from channel in Enumerable.Range(order * order, 2 * order + 1)
        select Math.Pow(signal(wave, channel).Magnitude, 2)).Average());
}
