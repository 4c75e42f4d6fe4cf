using MsHoa.Geometry;

namespace MsHoa.Scattering;

/// <summary>Runs a job at each of many frequencies, side by side as far as memory allows.</summary>
public static class FrequencySweep
{
    /// <summary>The jobs in hand may take this part of the memory. The rest is for the results.</summary>
    private const double MemoryShare = 0.5;

    /// <summary>
    /// The gradient of a soft sphere's wave grows without bound towards 0 Hz. Where capsules hear it, this many hertz stand for any less.
    /// </summary>
    private const double LeastBesideSoft = 1;

    /// <summary>Makes a rig's model at each frequency and gives it to a job, in parallel.</summary>
    /// <typeparam name="T">What the job makes of a model, such as its capsule pressures.</typeparam>
    /// <param name="rig">The spheres.</param>
    /// <param name="frequencies">Hertz, in any order: each positive, and a million at most.</param>
    /// <param name="job">It is called from several threads at once, and what it throws is passed on.</param>
    /// <param name="options">Those of each model; the defaults if null. Their thread limit is that of the whole sweep.</param>
    /// <param name="speedOfSound">Metres a second.</param>
    /// <param name="progress">Receives the fraction of the estimated cost that is done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work between frequencies. Pass it on within the job to stop sooner.</param>
    /// <returns>A result for each frequency, in their order.</returns>
    /// <exception cref="ArgumentException">
    /// An argument is out of range, or the rig cannot be modelled at a frequency, which it names.
    /// </exception>
    public static T[] Run<T>(
        Rig rig,
        IEnumerable<double> frequencies,
        Func<ScatteringModel, T> job,
        ScatteringOptions? options = null,
        double speedOfSound = Wavenumber.DefaultSpeedOfSound,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        const int MostFrequencies = 1_000_000;
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(frequencies);
        ArgumentNullException.ThrowIfNull(job);
        double[] given = [.. frequencies.Take(MostFrequencies + 1).Select(hertz => Require.Positive(hertz, nameof(frequencies)))];
        Require.InRange(given.Length, 0, MostFrequencies, "The number of frequencies");
        var (settings, ascending) = (options ?? new(), given.Distinct().Order().ToArray());
        ScatteringModel ModelAt(double hertz, int threads) => ExactModel(rig, hertz, speedOfSound, settings with { MaxThreads = threads });
        var results = Run(
            ascending,
            hertz => ModelAt(hertz, threads: 1).SolveDemand,
            Workers.Limited(settings.MaxThreads, cancellationToken),
            fraction => progress?.Report(fraction),
            (hertz, inner) => job(ModelAt(hertz, inner.Threads)));
        return Array.ConvertAll(given, hertz => results[Array.BinarySearch(ascending, hertz)]);
    }

    /// <summary>
    /// The highest frequency goes first: it is the dearest, and the one that fails if the rig is past a limit. Progress counts cost.
    /// </summary>
    /// <param name="frequencies">Hertz, ascending.</param>
    /// <param name="demandAt">What the job takes at a frequency.</param>
    /// <param name="workers">The threads, which are shared out among the jobs.</param>
    /// <param name="progress">Receives the fraction done.</param>
    /// <param name="job">Takes a frequency, and the threads that it may use.</param>
    internal static T[] Run<T>(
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
    internal static Demand[] Demands(double[] frequencies, Func<double, Demand> demandAt, Workers workers)
    {
        var demands = new Demand[frequencies.Length];
        void Find(int turn) => demands[^(turn + 1)] = demandAt(frequencies[^(turn + 1)]);
        int first = Math.Min(1, frequencies.Length);
        workers.Each(first, Find);
        workers.Each(frequencies.Length - first, turn => Find(first + turn));
        return demands;
    }

    /// <summary>How many frequencies can be in hand at once.</summary>
    internal static int SideBySide(Demand[] demands, Workers workers)
    {
        double bytes = demands.Select(demand => demand.Memory.Bytes).DefaultIfEmpty(1).Max();
        return (int)Math.Clamp(Math.Min(MemoryShare * MemoryBudget.Available / bytes, demands.Length), 1, workers.Threads);
    }

    /// <summary>The model at one bin of a filter, which may stand for 0 Hz.</summary>
    internal static ScatteringModel Model(Rig rig, double hertz, double speedOfSound, ScatteringOptions options)
    {
        bool diverges = hertz < LeastBesideSoft && rig.HearsGradient && rig.Arrays.Any(array => array.Surface.Yields);
        return ExactModel(rig, diverges ? LeastBesideSoft : hertz, speedOfSound, options);
    }

    /// <summary>If the rig is past a limit, the error names the frequency.</summary>
    private static ScatteringModel ExactModel(Rig rig, double hertz, double speedOfSound, ScatteringOptions options)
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
