using System.Diagnostics;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Geometry;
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
        ["kernels"] = Kernels,
        ["spheres256"] = ManySpheres,
        ["encoder64"] = LargeEncoder,
        ["cancel"] = Cancellation,
    };

    /// <summary>Seconds for each GMRES iteration of one plane wave, and how many it takes.</summary>
    public static (double Seconds, int Iterations) Iteration(int spheres)
    {
        var model = new ScatteringModel(Workloads.Jittered(spheres), Workloads.K, new() { Solver = Solver.Iterative });
        int iterations = model.Solve(Workloads.Wave).Diagnostics.Iterations;
        return (Timing.Median(spheres < 100 ? 15 : 1, () => model.Solve(Workloads.Wave)) / iterations, iterations);
    }

    private static string FirstField(string name, int runs)
    {
        double baseline = Report.Baseline(name), cold = Timing.Median(1, () => Workloads.FirstField(name));
        string peak = Report.Peak();
        double one = Timing.Median(runs, () => Workloads.FirstField(name, threads: 1));
        double ours = Timing.Median(runs, () => Workloads.FirstField(name));
        return $"{ours:F3} s against {baseline:F2} s: **{baseline / ours:F1}×**. First call {cold:F2} s and {peak}. All threads against one {one / ours:F2}×";
    }

    private static string Kernels()
    {
        const int Size = 2048;
        var general = Workloads.RandomMatrix(Size, Size);
        var hermitian = Workloads.PositiveDefinite(Size);
        var result = new MatrixView<Complex>(Size, Size);
        double Rate(double share, Action work, Action? prepare = null) =>
            share * 8e-9 * Size * Size * Size / Timing.Median(7, work, prepare);
        double baseline = Report.Baseline("zgemm"), product = Rate(1, () => Product.Multiply(general, general, result, Workers.All));
        double lu = Rate(1.0 / 3, () => Lu.Of(result, Workers.All), () => general.CopyTo(result));
        double cholesky = Rate(1.0 / 6, () => Cholesky.OfHermitian(result, Workers.All), () => hermitian.CopyTo(result));
        double one = Rate(1, () => Product.Multiply(general, general, result, Workers.One));
        return $"Product {product:F0} GFLOP/s against {baseline:F0}: **{product / baseline:P0}**. LU {lu / product:P0} and Cholesky {cholesky / product:P0} "
            + $"of that rate. All threads against one {product / one:F2}×";
    }

    private static string ManySpheres()
    {
        var (few, many) = (Iteration(25), Iteration(256));
        return $"{many.Iterations} iterations of {many.Seconds * 1e3:F1} ms; {few.Seconds * 1e3:F2} ms for 25 spheres: "
            + $"spheres to the power {Math.Log(many.Seconds / few.Seconds, 256 / 25.0):F2}. {Report.Peak()}";
    }

    private static string LargeEncoder()
    {
        var clock = Stopwatch.StartNew();
        var encoder = new AmbisonicEncoder(new(Rig.Grid(SphericalArray.Em32(), 8, 8, 0.15), Workloads.K));
        return $"{clock.Elapsed.TotalSeconds:F1} s and {Report.Peak()}. {encoder.Diagnostics}";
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
            .. from solver in new[] { Solver.Dense, Solver.Iterative } from step in Enumerable.Range(1, 7) select Delay(
                solver, 0.06 * step * step),
        ];
        return $"Stopped at most {delays.Max():F2} s after the request, over {delays.Length} moments of an encoder for 50 spheres";
    }
}
