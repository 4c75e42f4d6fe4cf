using System.Globalization;

namespace MsHoa.Audio.Work;

/// <summary>One of several shares of a job's frequencies, which have about the same cost.</summary>
public sealed record Shard
{
    internal const int MostShards = 100_000;

    /// <summary>Creates a shard.</summary>
    /// <param name="index">From 0 to one less than the count.</param>
    /// <param name="count">From 1 to 100,000.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public Shard(int index, int count) => (Count, Index) = (Require.InRange(count, 1, MostShards), Require.InRange(index, 0, count - 1));

    /// <summary>Which share, from 0.</summary>
    public int Index { get; }

    /// <summary>How many there are.</summary>
    public int Count { get; }

    /// <summary>
    /// The shard of this process in a Slurm job array, or under srun, Open MPI or MPICH. Ranks inside an array's task divide its share.
    /// </summary>
    /// <exception cref="InvalidOperationException">None of them started this process, or their variables make no sense.</exception>
    public static Shard FromEnvironment() => From(Environment.GetEnvironmentVariable);

    internal static Shard From(Func<string, string?> environment)
    {
        int? Number(string name) => environment(name) is not { Length: > 0 } text ? null
            : int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= 0 ? value
            : throw new InvalidOperationException($"{name} is '{text}', which is not a rank or a count.");
        Shard? Pair(string rank, string size) =>
            (Number(rank), Number(size)) is (int index, int count) ? Checked(index, count, rank) : null;

        // A batch script has SLURM_PROCID and SLURM_NTASKS too, so inside an array only a step's own count is believed.
        var task = Number("SLURM_ARRAY_TASK_ID") is { } id ? ArrayTask(id, Number) : null;
        var rank = Pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE") ?? Pair("PMI_RANK", "PMI_SIZE")
            ?? Pair("SLURM_PROCID", "SLURM_STEP_NUM_TASKS") ?? (task is null ? Pair("SLURM_PROCID", "SLURM_NTASKS") : null);
        return task is not null && rank is not null
            ? Checked((long)task.Index * rank.Count + rank.Index, (long)task.Count * rank.Count, "The array with its ranks")
            : task ?? rank ?? throw new InvalidOperationException(
                "No Slurm job array, srun, Open MPI or MPICH started this process. Give the shard as I/N.");
    }

    /// <summary>For each cost, its shard: the dearest first, each to the share that has least so far.</summary>
    internal static int[] Assign(double[] costs, int count)
    {
        var loads = new PriorityQueue<int, (double Load, int Shard)>(Enumerable.Range(0, count).Select(shard => (shard, (0.0, shard))));
        int[] shards = new int[costs.Length];
        foreach (int index in Enumerable.Range(0, costs.Length).OrderByDescending(index => costs[index]))
        {
            loads.TryDequeue(out shards[index], out var least);
            loads.Enqueue(shards[index], (least.Load + costs[index], shards[index]));
        }

        return shards;
    }

    private static Shard ArrayTask(int id, Func<string, int?> number)
    {
        int first = number("SLURM_ARRAY_TASK_MIN") ?? 0, step = Math.Max(1, number("SLURM_ARRAY_TASK_STEP") ?? 1);
        int? spanned = (number("SLURM_ARRAY_TASK_MAX") - first) / step + 1, count = number("SLURM_ARRAY_TASK_COUNT") ?? spanned;
        return count is null || (spanned ?? count) != count
            ? throw new InvalidOperationException("The Slurm array's size is unknown, or it has gaps. Give the shard as I/N.")
            : Checked((id - first) / step, count.Value, "SLURM_ARRAY_TASK_ID");
    }

    private static Shard Checked(long index, long count, string source) => index >= 0 && index < count && count <= MostShards
        ? new((int)index, (int)count)
        : throw new InvalidOperationException($"{source} gives shard {index} of {count}. There may be up to {MostShards}, counted from 0.");
}
