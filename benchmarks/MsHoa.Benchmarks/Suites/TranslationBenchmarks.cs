using BenchmarkDotNet.Attributes;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Benchmarks.Suites;

[MemoryDiagnoser]
public class TranslationBenchmarks
{
    private static readonly Vector3D Shift = new(0.2, -0.4, 0.3);

    private Expansion expansion = null!;

    [Params(20, 55, 100)]
    public int FromOrder { get; set; }

    [GlobalSetup]
    public void SetUp() => expansion = Workloads.Wave.ExpandAt(Vector3D.Zero, FromOrder);

    [Benchmark]
    public object RegularMatrixToOrder20() => TranslationMatrix.RegularToRegular(Workloads.K, Shift, FromOrder, 20);

    [Benchmark]
    public object SingularMatrixToOrder20() => TranslationMatrix.SingularToRegular(Workloads.K, Shift, FromOrder, 20);

    [Benchmark]
    public object MoveExpansion() => expansion.ExpandAt(Shift, FromOrder);

    [Benchmark]
    public object RotateExpansion() => expansion.Rotated(Orientation.FromYawPitchRoll(10, 20, 30));
}
