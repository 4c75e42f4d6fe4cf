namespace MsHoa;

/// <summary>Refuses a job that cannot fit in memory before any of it is allocated.</summary>
internal static class MemoryBudget
{
    public const double ComplexBytes = 16;

    /// <summary>The machine's memory, or the limit of the container or of the managed heap where that is lower.</summary>
    public static double Available { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Whether matrices with these numbers of complex entries can exist together, with room left for everything else.</summary>
    public static bool Fits(params ReadOnlySpan<double> entries)
    {
        foreach (double count in entries)
        {
            if (count > Array.MaxLength)
            {
                return false;
            }
        }

        return Bytes(entries) <= 0.9 * Available;
    }

    public static void Require(string job, params ReadOnlySpan<double> entries)
    {
        if (!Fits(entries))
        {
            double limit = Bytes(entries) > 0.9 * Available ? 0.9 * Available : Array.MaxLength * ComplexBytes;
            throw new InsufficientMemoryException(FormattableString.Invariant(
                $"{job} needs {Bytes(entries) / 1e9:F1} GB of memory, and no more than {limit / 1e9:F1} GB can be had."));
        }
    }

    private static double Bytes(ReadOnlySpan<double> entries)
    {
        double total = 0;
        foreach (double count in entries)
        {
            total += count * ComplexBytes;
        }

        return total;
    }
}
