using System.Diagnostics;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The speed and memory targets of the numerical library.</summary>
internal static class LibraryJobs
{
    public static Dictionary<string, Func<string>> All => new()
    {
        ["linear6"] = () => FirstField("linear6", runs: 41),
        ["cartesian9"] = () => FirstField("cartesian9", runs: 9),
        ["irregular9"] = () => FirstField("irregular9", runs: 7),
        ["growth"] = Growth,
        ["cancel"] = Cancellation,
    };

    private static string FirstField(string name, int runs)
    {
        double baseline = Report.Baseline(name), cold = Timing.Median(1, () => Workloads.FirstField(name));
        string peak = Report.Peak();
        double one = Timing.Median(runs, () => Workloads.FirstField(name, threads: 1));
        double ours = Timing.Median(runs, () => Workloads.FirstField(name));
        return $"{ours:F3} s against {baseline:F2} s: **{baseline / ours:F1}×**. First call {cold:F2} s and {peak}. All threads against one {one / ours:F2}×";
    }

    /// <summary>One plane wave on more and more spheres, from the geometry.</summary>
    private static string Growth()
    {
        int[] counts = [100, 200, 500, 1000];
        Solve(counts[0]);
        var runs = Array.ConvertAll(counts, Solve);
        double exponent = PowerLaw.Exponent(counts.Zip(runs, (count, run) => ((double)count, run.Seconds)));
        var each = counts.Zip(runs, (count, run) => $"{count}: {run.Seconds:F2} s, {run.Iterations} iterations, {run.Peak}");
        return $"{string.Join(". ", each)}. Spheres to the power {exponent:F2}";

        static (double Seconds, int Iterations, string Peak) Solve(int spheres)
        {
            var clock = Stopwatch.StartNew();
            int iterations = new ScatteringModel(Workloads.Jittered(spheres), Workloads.K).Solve(Workloads.Wave).Diagnostics.Iterations;
            return (clock.Elapsed.TotalSeconds, iterations, Report.Peak());
        }
    }

    private static string Cancellation()
    {
        static double Delay(Solver solver, double seconds)
        {
            using var source = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
            var clock = Stopwatch.StartNew();
            try
            {
                _ = new AmbisonicEncoder(new(Workloads.Jittered(50), Workloads.K, new() { Solver = solver }), null, null, source.Token);
            }
            catch (OperationCanceledException)
            {
                return clock.Elapsed.TotalSeconds - seconds;
            }

            throw new InvalidOperationException("The job ended before it was cancelled.");
        }

        double[] delays =
        [
            .. from solver in new[] { Solver.Dense, Solver.Iterative }
               from step in Enumerable.Range(1, 7)
               select Delay(solver, 0.06 * step * step),
        ];
        return $"Stopped at most {delays.Max():F2} s after the request, over {delays.Length} moments of an encoder for 50 spheres";
    }
}
