using System.Text.Json;
using MsHoa.Dense;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The dense kernels against the fastest routine of OpenBLAS, and of MKL where MSHOA_MKL names its libmkl_rt.</summary>
internal static class KernelJobs
{
    private const int Rounds = 3, Runs = 5;

    public static Dictionary<string, Func<string>> All =>
        new() { ["kernels1024"] = () => Compare(1024), ["kernels2048"] = () => Compare(2048) };

    private static string[] Libraries => Environment.GetEnvironmentVariable("MSHOA_MKL") is { Length: > 0 } mkl
        ? ["libopenblas.so.0", mkl]
        : ["libopenblas.so.0"];

    /// <summary>Ours and theirs take turns, and each counts with its best round.</summary>
    private static string Compare(int size)
    {
        MatrixView<Complex> general = Workloads.RandomMatrix(size, size), hermitian = Workloads.PositiveDefinite(size);
        var result = new MatrixView<Complex>(size, size);
        Kernel[] kernels =
        [
            new("Product", 8, ["zgemm", "zgemm3m"], general, () => Product.Multiply(general, general, result, Workers.All)),
            new("Cholesky", 8.0 / 6, ["zpotrf"], hermitian, () => Cholesky.OfHermitian(result, Workers.All)),
            new("LU", 8.0 / 3, ["zgetrf"], general, () => Lu.Of(result, Workers.All)),
        ];
        List<(Kernel Kernel, double Seconds)> ours = [];
        List<(string Library, string Routine, double Seconds)> theirs = [];
        for (int round = 0; round < Rounds; round++)
        {
            ours.AddRange(kernels.Select(kernel => (kernel, Timing.Median(Runs, kernel.Run, () => kernel.Start.CopyTo(result)))));
            theirs.AddRange(
                from library in Libraries
                from routine in JsonSerializer.Deserialize<Dictionary<string, double>>(Report.Python("kernels.py", library, $"{size}"))!
                select (library == Libraries[0] ? "OpenBLAS" : "MKL", routine.Key, routine.Value));
        }

        return string.Join(". ", kernels.Select(kernel =>
        {
            double best = ours.Where(run => run.Kernel == kernel).Min(run => run.Seconds);
            var peers = from run in theirs
                        where kernel.Routines.Contains(run.Routine)
                        group run.Seconds by run.Library into library
                        select $"**{library.Min() / best:F2}×** {library.Key}";
            return $"{kernel.Name} {kernel.OperationsPerCube * Math.Pow(size, 3) / best / 1e9:F0} GFLOP/s: {string.Join(", ", peers)}";
        }));
    }

    private sealed record Kernel(string Name, double OperationsPerCube, string[] Routines, MatrixView<Complex> Start, Action Run);
}
