using BenchmarkDotNet.Attributes;
using MsHoa.Functions;

namespace MsHoa.Benchmarks.Suites;

[MemoryDiagnoser]
public class FunctionBenchmarks
{
    private readonly double[] reals = new double[301 * 301];
    private readonly Complex[] complexes = new Complex[301 * 301];

    [Params(20, 100, 300)]
    public int Order { get; set; }

    [Benchmark]
    public void Bessel() => SphericalBessel.J(45.8, reals.AsSpan(0, Order + 1));

    [Benchmark]
    public void HankelWithDerivatives() => SphericalBessel.Hankel(45.8, complexes.AsSpan(0, Order + 1), complexes.AsSpan(400, Order + 1));

    [Benchmark]
    public void NormalizedLegendre() => Legendre.Normalized(Order / 2, 0.3, reals.AsSpan(0, Order + 1));

    [Benchmark]
    public void RealHarmonics() => SphericalHarmonics.EvaluateReal(Order, new(1, 2, 3), reals);

    [Benchmark]
    public void ComplexHarmonics() => SphericalHarmonics.Evaluate(Order, new(1, 2, 3), complexes);
}
