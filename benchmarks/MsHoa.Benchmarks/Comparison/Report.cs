using System.Diagnostics;
using System.Text.Json.Nodes;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>
/// Prints a Markdown table of jobs beside their peers. Each job has a process of its own, so that its peak memory is its own.
/// </summary>
internal static class Report
{
    private static readonly Dictionary<string, Func<string>> Jobs =
        new(
        [
            .. LibraryJobs.All, .. KernelJobs.All, .. ReleaseJobs.All, .. EstimatorJobs.All, .. CostJobs.All, .. AudioJobs.All,
            .. MotionJobs.All, .. WalkingJobs.All, .. RoomJobs.All, .. ClusterJobs.All,
        ]);

    public static void Print(string[] names)
    {
        Console.WriteLine("| Job | Result |\n| --- | --- |");
        foreach (string name in names.Length > 0 ? names : [.. Jobs.Keys])
        {
            Console.Write(Jobs.ContainsKey(name)
                ? Timing.Output(Environment.ProcessPath!, "job", name)
                : throw new ArgumentException($"There is no job '{name}'. The jobs are {string.Join(", ", Jobs.Keys)}.", nameof(names)));
        }
    }

    public static void RunJob(string name) => Console.WriteLine($"| {name} | {Jobs[name]()} |");

    /// <summary>The most memory that this process has held so far.</summary>
    public static string Peak() => $"{Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB";

    /// <summary>The figure that the NumPy baseline gives for a job, measured now.</summary>
    public static double Baseline(string job) => (double)JsonNode.Parse(Python("baseline.py", job))![job]!;

    /// <summary>What a script of the baseline prints.</summary>
    public static string Python(params string[] arguments) =>
        Timing.Output("bash", [Path.Combine(Workloads.Root, "benchmarks", "baseline", "run"), .. arguments]);
}
