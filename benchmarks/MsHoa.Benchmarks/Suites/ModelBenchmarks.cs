using BenchmarkDotNet.Attributes;
using MsHoa.Encoders;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Suites;

/// <summary>The forward operator and the encoder, each from the geometry.</summary>
[MemoryDiagnoser]
public class ModelBenchmarks
{
    [Params("linear6", "cartesian9")]
    public string Rig { get; set; } = "";

    [Params(20, 55, 100)]
    public int IncidentOrder { get; set; }

    [Benchmark]
    public object ForwardOperator() => Model().ForwardOperator(IncidentOrder);

    [Benchmark]
    public object Encoder() => new AmbisonicEncoder(Model(), new() { IncidentOrder = IncidentOrder });

    private ScatteringModel Model() => new(Workloads.Named(Rig), Workloads.K, new() { Order = 16 });
}
