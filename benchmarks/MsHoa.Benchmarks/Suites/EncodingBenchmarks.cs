using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Evaluation;

namespace MsHoa.Benchmarks.Suites;

/// <summary>The untruncated encoder of linear6: building it, and using it.</summary>
[MemoryDiagnoser]
public class EncodingBenchmarks
{
    private readonly Vector3D[] points = PublishedExperiment.Grid.Points();
    private readonly Matrix<Complex> recordings = Workloads.RandomMatrix(1512, 256).ToMatrix();
    private AmbisonicEncoder encoder = null!;
    private SoundFieldEstimate estimate = null!;

    [GlobalSetup]
    public void SetUp() => estimate = (encoder = Build()).Encode(recordings)[0];

    [Benchmark]
    public AmbisonicEncoder Build() => encoder = new(new(Workloads.Named("linear6"), Workloads.K));

    [Benchmark]
    public object OneRecording() => encoder.Encode(recordings.Column(0).ToArray());

    [Benchmark]
    public object Recordings256() => encoder.Encode(recordings);

    [Benchmark]
    public object OnePoint() => estimate.PressureAt(points[0]);

    [Benchmark]
    public object Points40000() => estimate.PressuresAt(points);
}
