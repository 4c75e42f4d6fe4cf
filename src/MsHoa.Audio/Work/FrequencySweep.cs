using MsHoa.Audio.Rigs;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Work;

/// <summary>Runs a job at each of many frequencies, side by side as far as memory allows.</summary>
internal static class FrequencySweep
{
    /// <summary>
    /// The highest frequency goes first: it is the dearest, and the one that fails if the rig is past a limit. Progress counts cost.
    /// </summary>
    /// <param name="rig">The rig, for an estimate of the memory that a job needs.</param>
    /// <param name="frequencies">Hertz, ascending.</param>
    /// <param name="workers">The threads, which are shared out among the jobs.</param>
    /// <param name="progress">Receives the fraction done.</param>
    /// <param name="job">Takes the index of a frequency, and the threads that it may use.</param>
    public static T[] Run<T>(RecordingRig rig, double[] frequencies, Workers workers, Action<double> progress, Func<int, Workers, T> job)
    {
        int sideBySide = Math.Clamp(frequencies.Length, 1, SideBySide(rig, frequencies.LastOrDefault(), workers));
        var (results, gate, inner) = (new T[frequencies.Length], new Lock(), workers with { Threads = workers.Threads / sideBySide });
        double total = frequencies.Sum(hertz => Unknowns(rig, hertz)), done = 0;
        (workers with { Threads = sideBySide }).Each(frequencies.Length, turn =>
        {
            int index = frequencies.Length - 1 - turn;
            results[index] = job(index, inner);
            lock (gate)
            {
                done += Unknowns(rig, frequencies[index]);
                progress(Math.Min(1, done / total));
            }
        });
        return results;
    }

    /// <summary>How many frequencies, up to this one, can be in hand at once, even if each needed a dense solution.</summary>
    public static int SideBySide(RecordingRig rig, double hertz, Workers workers)
    {
        double bytes = MemoryBudget.ComplexBytes * 2 * Math.Pow(Unknowns(rig, hertz) + rig.Channels, 2);
        return (int)Math.Clamp(MemoryBudget.Available / 2 / bytes, 1, workers.Threads);
    }

    /// <summary>Roughly how many coefficients the spheres have at a frequency.</summary>
    public static double Unknowns(RecordingRig rig, double hertz) =>
        rig.Spheres.Sum(sphere => Math.Pow(2 * Math.PI * hertz / rig.SpeedOfSound * sphere.Array.Radius + 8, 2));

    /// <summary>The model at one frequency. If the rig is past a limit there, the error names the frequency.</summary>
    public static ScatteringModel Model(Rig rig, double hertz, double speedOfSound, ScatteringOptions options)
    {
        try
        {
            return new(rig, Wavenumber.FromFrequency(hertz, speedOfSound), options);
        }
        catch (ArgumentException failure)
        {
            string message = FormattableString.Invariant($"The rig cannot be modelled at {hertz:F0} Hz. {Require.Cause(failure)}");
            throw new ArgumentException(message, nameof(rig), failure);
        }
    }
}
