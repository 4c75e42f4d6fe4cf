using System.Globalization;
using System.Text;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;

namespace MsHoa.Audio.Filters;

/// <summary>
/// A job whose result at each frequency is a fixed number of doubles, and so can be kept in a work folder and shared out.
/// </summary>
/// <param name="Kind">Names the job in its fingerprint.</param>
/// <param name="Rig">The rig.</param>
/// <param name="Options">The settings, without those that play no part.</param>
/// <param name="Frequencies">Hertz, ascending: those that are known to be needed before any is solved.</param>
/// <param name="Length">The doubles in the result at a frequency.</param>
/// <param name="Compute">Gives them.</param>
internal sealed record StorableSweep(
    string Kind,
    RecordingRig Rig,
    FilterOptions Options,
    double[] Frequencies,
    Func<double, int> Length, Func<double, Workers, double[]> Compute)
{
    public WorkStore? Open(WorkFolder? folder) => folder is null ? null : new(folder, Describe());

    public double[] Result(double hertz, WorkStore? store, Workers workers) =>
        store?.GetOrCompute(hertz, Length(hertz), () => Compute(hertz, workers)) ?? Compute(hertz, workers);

    /// <summary>
    /// The text whose hash is the fingerprint. Stored folders depend on it, so it must never change for a job that exists. Directions
    /// are rounded, since machines differ in the last digit of a sine.
    /// </summary>
    private string Describe()
    {
        var text = new StringBuilder(Kind);
        void Add(params IEnumerable<double> numbers) =>
            text.Append('\n').AppendJoin(
                ' ', numbers.Select(number => (Math.Round(number, 9) + 0).ToString("R", CultureInfo.InvariantCulture)));
        Add(
            Options.Order,
            Options.Listener.X,
            Options.Listener.Y,
            Options.Listener.Z,
            Options.SampleRate,
            Options.Taps ?? 0,
            Options.MaxGainDb);
        Add(Options.Equalize ? 1 : 0, (int)Options.Normalization, (int)Options.Coupling, Rig.SpeedOfSound);
        foreach (var (sphere, array) in Rig.Spheres.Zip(Rig.EnabledGeometry.Arrays))
        {
            Add(array.Radius, array.Centre.X, array.Centre.Y, array.Centre.Z, sphere.GainDb, sphere.Delay, sphere.Array.CapsuleCount);
            Add(array.Directions.SelectMany(direction => new[] { direction.X, direction.Y, direction.Z }));
        }

        return text.ToString();
    }
}
