namespace MsHoa.Audio;

/// <summary>Progress for the steps of a job.</summary>
internal static class ProgressParts
{
    /// <summary>For a step that starts at one share of so many, and takes some of them.</summary>
    public static IProgress<double> Part(this IProgress<double>? whole, int first, int shares, int count = 1) =>
        new Reporter(fraction => whole?.Report((first + count * fraction) / shares));

    private sealed class Reporter(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
