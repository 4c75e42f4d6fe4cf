using System.Collections.Immutable;
using System.Diagnostics;
using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Work;
using MsHoa.Dense;
using MsHoa.Scattering;

namespace MsHoa.Audio.Jobs;

/// <summary>A forecast of a job from scratch on this machine, good to about a factor of two.</summary>
public sealed class JobEstimate
{
    internal JobEstimate(TimeSpan time, ImmutableArray<TimeSpan> shareTimes, long memoryBytes) =>
        (Time, ShareTimes, MemoryBytes) = (time, shareTimes, memoryBytes);

    /// <summary>That of one process which does it all.</summary>
    public TimeSpan Time { get; }

    /// <summary>That of each share.</summary>
    public ImmutableArray<TimeSpan> ShareTimes { get; }

    /// <summary>The most that one process needs.</summary>
    public long MemoryBytes { get; }
}

/// <summary>
/// A design or an evaluation as independent frequencies, for sharing out among processes. Each runs its share into one
/// <see cref="WorkFolder"/>; the usual call with that folder then computes whatever is missing, and gives the result.
/// </summary>
public sealed class FrequencyJob
{
    private readonly StorableSweep sweep;
    private readonly Lazy<Demand[]> demands;

    private FrequencyJob(StorableSweep sweep)
    {
        (this.sweep, Frequencies) = (sweep, [.. sweep.Frequencies]);
        demands = new(() => FrequencySweep.Demands(sweep.Frequencies, sweep.DemandAt, Workers.One));
    }

    /// <summary>Hertz, ascending. A design may add a few around narrow resonances, which the last call computes.</summary>
    public ImmutableArray<double> Frequencies { get; }

    /// <summary>The job of <see cref="FilterSet.Design"/>.</summary>
    /// <exception cref="ArgumentException">An option is out of range, or the filters are too short for the rig.</exception>
    public static FrequencyJob ForDesign(RecordingRig rig, FilterOptions? options = null) => new(DesignPlan.For(rig, options).Sweep);

    /// <summary>The job of <see cref="RigEvaluation.Run"/>.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public static FrequencyJob ForEvaluation(RecordingRig rig, FilterOptions? options = null) =>
        new(new EvaluationPlan(rig, options).Sweep);

    /// <summary>The hertz of one share. Shares are balanced by estimated cost, which depends on the job alone.</summary>
    /// <exception cref="ArgumentException">The spheres are too large or close to model.</exception>
    internal ImmutableArray<double> Share(Shard shard)
    {
        ArgumentNullException.ThrowIfNull(shard);
        int[] shards = Shard.Assign(Costs(), shard.Count);
        return [.. Frequencies.Where((_, index) => shards[index] == shard.Index)];
    }

    /// <summary>Computes those frequencies of a share that the folder does not hold whole.</summary>
    /// <param name="shard">The share.</param>
    /// <param name="work">The folder.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work. What is finished is kept.</param>
    /// <exception cref="ArgumentException">The spheres are too large or close to model.</exception>
    /// <exception cref="InvalidDataException">The folder is of another job or a later format.</exception>
    /// <exception cref="IOException">The folder cannot be read or written.</exception>
    /// <exception cref="InsufficientMemoryException">A frequency cannot fit in memory.</exception>
    public void Run(Shard shard, WorkFolder work, IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(work);
        var (share, threads) = (Share(shard).ToArray(), Workers.Limited(sweep.Options.MaxThreads, cancellationToken));
        var run = sweep.Start(work, threads);
        FrequencySweep.Run(
            share,
            sweep.DemandAt,
            threads,
            fraction => progress?.Report(fraction),
            (hertz, workers) => sweep.Keep(hertz, run, workers));
    }

    /// <summary>Forecasts the job from its arithmetic, and from the speed of a short trial product on this machine.</summary>
    /// <param name="shards">The number of shares, from 1 to 100,000.</param>
    /// <exception cref="ArgumentException">The number is out of range, or the spheres are too large or close to model.</exception>
    public JobEstimate Estimate(int shards = 1)
    {
        const double RuntimeBytes = 150e6;
        var (costs, workers) = (Costs(), Workers.Limited(sweep.Options.MaxThreads, default));
        var byShare = Shard.Assign(costs, Require.InRange(shards, 1, Shard.MostShards)).Zip(costs)
            .ToLookup(pair => pair.First, pair => pair.Second);
        double rate = OperationsPerSecond() * workers.Threads;
        double kept = 2.0 * sizeof(double) * Frequencies.Length * sweep.Blank(Frequencies[^1]).Length();
        double inHand = FrequencySweep.SideBySide(demands.Value, workers) * demands.Value.Max(demand => demand.Memory.Bytes);
        return new(
            TimeSpan.FromSeconds(costs.Sum() / rate),
            [.. Enumerable.Range(0, shards).Select(shard => TimeSpan.FromSeconds(byShare[shard].Sum() / rate))],
            (long)(RuntimeBytes + kept + inHand));
    }

    /// <summary>Those of one thread, in the unit of the costs.</summary>
    private static double OperationsPerSecond()
    {
        const int Size = 384;
        MatrixView<Complex> operand = new(Size, Size), result = new(Size, Size);
        return 8.0 * Size * Size * Size / Enumerable.Range(0, 7).Select(_ =>
        {
            long start = Stopwatch.GetTimestamp();
            Product.Multiply(operand, operand, result, Workers.One);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }).Order().ElementAt(3);
    }

    private double[] Costs() => Array.ConvertAll(demands.Value, demand => demand.Cost);
}
