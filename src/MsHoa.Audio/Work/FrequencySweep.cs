using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Audio.Work;

/// <summary>Runs a job at each of many frequencies, side by side as far as memory allows.</summary>
internal static class FrequencySweep
{
    /// <summary>The jobs in hand may take this part of the memory. The rest is for the results.</summary>
    private const double MemoryShare = 0.5;

    /// <summary>
    /// The gradient of a soft sphere's wave grows without bound towards 0 Hz. Where capsules hear it, this many hertz stand for any less.
    /// </summary>
    private const double LeastBesideSoft = 1;

    /// <summary>
    /// The highest frequency goes first: it is the dearest, and the one that fails if the rig is past a limit. Progress counts cost.
    /// </summary>
    /// <param name="frequencies">Hertz, ascending.</param>
    /// <param name="demandAt">What the job takes at a frequency.</param>
    /// <param name="workers">The threads, which are shared out among the jobs.</param>
    /// <param name="progress">Receives the fraction done.</param>
    /// <param name="job">Takes a frequency, and the threads that it may use.</param>
    public static T[] Run<T>(
        double[] frequencies, Func<double, Demand> demandAt, Workers workers, Action<double> progress, Func<double, Workers, T> job)
    {
        var demands = Demands(frequencies, demandAt, workers);
        int sideBySide = SideBySide(demands, workers);
        var inner = workers with { Threads = workers.Threads / sideBySide };
        var (results, gate) = (new T[frequencies.Length], new Lock());
        double total = demands.Sum(demand => demand.Cost), done = 0;
        (workers with { Threads = sideBySide }).Each(frequencies.Length, turn =>
        {
            int index = frequencies.Length - 1 - turn;
            results[index] = job(frequencies[index], inner);
            lock (gate)
            {
                done += demands[index].Cost;
                progress(Math.Min(1, done / total));
            }
        });
        return results;
    }

    /// <summary>The demand at each of some ascending frequencies. If the rig is past a limit, the error names the highest.</summary>
    public static Demand[] Demands(double[] frequencies, Func<double, Demand> demandAt, Workers workers)
    {
        var demands = new Demand[frequencies.Length];
        void Find(int turn) => demands[^(turn + 1)] = demandAt(frequencies[^(turn + 1)]);
        int first = Math.Min(1, frequencies.Length);
        workers.Each(first, Find);
        workers.Each(frequencies.Length - first, turn => Find(first + turn));
        return demands;
    }

    /// <summary>How many frequencies can be in hand at once.</summary>
    public static int SideBySide(Demand[] demands, Workers workers)
    {
        double bytes = demands.Select(demand => demand.Memory.Bytes).DefaultIfEmpty(1).Max();
        return (int)Math.Clamp(Math.Min(MemoryShare * MemoryBudget.Available / bytes, demands.Length), 1, workers.Threads);
    }

    /// <summary>The model at one frequency. If the rig is past a limit there, the error names the frequency.</summary>
    public static ScatteringModel Model(Rig rig, double hertz, double speedOfSound, ScatteringOptions options)
    {
        bool diverges =
            hertz < LeastBesideSoft && rig.HearsGradient && rig.Arrays.Any(array => array.Surface.SpecificImpedance is not null);
        try
        {
            return new(rig, Wavenumber.FromFrequency(diverges ? LeastBesideSoft : hertz, speedOfSound), options);
        }
        catch (ArgumentException failure)
        {
            string message = FormattableString.Invariant($"The rig cannot be modelled at {hertz:F0} Hz. {Require.Cause(failure)}");
            throw new ArgumentException(message, nameof(rig), failure);
        }
    }
}
