using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace MsHoa.Benchmarks.Suites;

/// <summary>
/// Runs <see cref="OrderBenchmarks"/>, and prints its time, memory and error as a Markdown table with the fitted exponents.
/// </summary>
internal static class OrderTable
{
    public static void Print()
    {
        var job = Job.ShortRun.WithWarmupCount(1).WithToolchain(InProcessEmitToolchain.Instance);
        var reports = BenchmarkRunner.Run<OrderBenchmarks>(ManualConfig.CreateMinimumViable().AddJob(job)).Reports;
        int[] orders = [.. reports.Select(OrderOf).Distinct()];
        Console.WriteLine($"| Job | Figure | {string.Join(" | ", orders.Select(order => $"N = {order}"))} | Exponent |");
        Console.WriteLine($"|{string.Concat(Enumerable.Repeat(" --- |", orders.Length + 3))}");
        foreach (var runs in reports.GroupBy(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name))
        {
            void Row(string name, string figure, Func<BenchmarkReport, double> measure, Func<double, string> format, bool isFitted)
            {
                (double Order, double Value)[] points = [.. runs.Select(run => ((double)OrderOf(run), measure(run)))];
                string exponent = isFitted && points.All(point => point.Value > 0) ? $"{PowerLaw.Exponent(points):F1}" : "";
                string cells = string.Join(" | ", points.Select(point => format(point.Value)));
                Console.WriteLine($"| {name} | {figure} | {cells} | {exponent} |");
            }

            Row(runs.Key, "Time", run => run.ResultStatistics!.Median, time => Scaled(time, "ns", "µs", "ms", "s"), isFitted: true);
            Row("", "Allocated", Allocated, bytes => Scaled(bytes, "B", "kB", "MB", "GB"), isFitted: true);
            Row("", "Error", run => Error(runs.Key, OrderOf(run)), error => $"{error:0e0}", isFitted: false);
        }
    }

    private static int OrderOf(BenchmarkReport report) => (int)report.BenchmarkCase.Parameters[nameof(OrderBenchmarks.Order)];

    private static double Allocated(BenchmarkReport report) => report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) ?? 0;

    private static double Error(string benchmark, int order)
    {
        var suite = new OrderBenchmarks { Order = order };
        suite.SetUp();
        return suite.Error(benchmark);
    }

    /// <summary>With the unit that leaves under a thousand. Each unit is a thousand of the one before.</summary>
    private static string Scaled(double value, params string[] units)
    {
        int unit = (int)Math.Clamp(Math.Log10(value) / 3, 0, units.Length - 1);
        double scaled = value / Math.Pow(1000, unit);
        return scaled is > 0 and < 10 ? $"{scaled:F1} {units[unit]}" : $"{scaled:F0} {units[unit]}";
    }
}
