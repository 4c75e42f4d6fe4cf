using BenchmarkDotNet.Attributes;
using MsHoa.Dense;

namespace MsHoa.Benchmarks.Suites;

/// <summary>Routines that overwrite their input include the copy that restores it.</summary>
[MemoryDiagnoser]
public class KernelBenchmarks
{
    private MatrixView<Complex> general, hermitian, result;

    [Params(256, 1024, 2048)]
    public int Size { get; set; }

    [GlobalSetup]
    public void SetUp() =>
        (general, hermitian, result) = (Workloads.RandomMatrix(Size, Size), Workloads.PositiveDefinite(Size), new(Size, Size));

    [Benchmark(Baseline = true)]
    public void Multiply() => Product.Multiply(general, general, result, Workers.All);

    [Benchmark]
    public void Gram() => Product.MultiplyLower(general, general.Adjoint, result, Workers.All);

    [Benchmark]
    public void TriangularSolve() => Triangular.Solve(hermitian, Triangle.Lower, Fresh(general), Workers.All);

    [Benchmark]
    public object? FactorLu() => Lu.Of(Fresh(general), Workers.All);

    [Benchmark]
    public object? FactorCholesky() => Cholesky.OfHermitian(Fresh(hermitian), Workers.All);

    [Benchmark]
    public object FactorQr() => new DampedQr(general, 1e-6, Workers.All);

    private MatrixView<Complex> Fresh(MatrixView<Complex> values)
    {
        values.CopyTo(result);
        return result;
    }
}
