namespace MsHoa;

/// <summary>Refuses a job that cannot fit in memory before any of it is allocated.</summary>
internal static class MemoryBudget
{
    public const double ComplexBytes = 16;

    /// <summary>The rest is left to the runtime, to small tables and to the application.</summary>
    private const double UsableShare = 0.9;

    /// <summary>
    /// The machine's memory, or the limit of the container or of the managed heap where that is lower. An application can change that
    /// limit as it runs, so it is read each time.
    /// </summary>
    public static double Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static bool Fits(Footprint memory) => memory.Largest <= Array.MaxLength && memory.Bytes <= UsableShare * Available;

    /// <summary>Refuses separate matrices with these numbers of complex entries, if they cannot exist together.</summary>
    public static void Require(string job, params IEnumerable<double> entries) => Require(job, Footprint.Of(entries));

    public static void Require(string job, Footprint memory)
    {
        if (!Fits(memory))
        {
            double usable = UsableShare * Available;
            double limit = memory.Bytes > usable ? usable : Array.MaxLength * ComplexBytes;
            throw new InsufficientMemoryException(FormattableString.Invariant(
                $"{job} needs {memory.Bytes / 1e9:F1} GB of memory, and no more than {limit / 1e9:F1} GB can be had."));
        }
    }
}
