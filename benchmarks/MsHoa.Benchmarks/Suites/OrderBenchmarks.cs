using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Suites;

/// <summary>
/// Each layer at a large order N, on a problem that grows with it. <see cref="Error"/> checks each against something that it does not use.
/// </summary>
[MemoryDiagnoser]
public class OrderBenchmarks
{
    private const double Radius = 0.05, Spacing = 0.15;

    private static readonly Vector3D Arrival = new(1, 2, 3), Along = Vector3D.FromAngles(50, 20);

    private Complex[] values = [], slopes = [], harmonics = [];
    private Expansion expansion = null!;

    [Params(15, 30, 60, 120)]
    public int Order { get; set; }

    /// <summary>ka is N / 6, so the pair of spheres reaches out to kr = 0.42 N.</summary>
    private Wavenumber K => new(Order / 6.0 / Radius);

    /// <summary>kd is N / 2, where a recurrence in plain doubles would lose its digits.</summary>
    private Vector3D Shift => Order / 2.0 / K.Value * Along;

    private PlaneWave Wave => new(K, Arrival);

    [GlobalSetup]
    public void SetUp()
    {
        (values, slopes, harmonics) = (new Complex[Order + 1], new Complex[Order + 1], new Complex[SphericalHarmonics.Count(Order)]);
        expansion = Wave.ExpandAt(Vector3D.Zero, Order);
    }

    [Benchmark]
    public void Hankel() => SphericalBessel.Hankel(Order / 2.0, values, slopes);

    [Benchmark]
    public void Harmonics() => SphericalHarmonics.Evaluate(Order, Arrival, harmonics);

    [Benchmark]
    public Expansion Translation() => expansion.ExpandAt(Shift, Order);

    [Benchmark]
    public Matrix<Complex> ForwardOperator() => Model(Solver.Automatic).ForwardOperator(Order);

    [Benchmark]
    public AmbisonicEncoder Encoder() =>
        new(Model(Solver.Automatic), new() { IncidentOrder = Order, Regularization = Regularization.Tikhonov(1e-9) });

    /// <summary>The relative error of the benchmark of this name.</summary>
    public double Error(string benchmark) => benchmark switch
    {
        nameof(Hankel) => WronskianError(),
        nameof(Harmonics) => AdditionTheoremError(),
        nameof(Translation) => TranslationError(),
        nameof(ForwardOperator) => Difference(
            ForwardOperator() * CreateVector.DenseOfEnumerable(expansion.Coefficients), Model(Solver.Iterative).CapsulePressures(Wave)),
        nameof(Encoder) => EncoderError(),
        _ => throw new ArgumentException($"There is no benchmark '{benchmark}'.", nameof(benchmark)),
    };

    private static double Difference(IEnumerable<Complex> found, IEnumerable<Complex> expected)
    {
        var wanted = CreateVector.DenseOfEnumerable(expected);
        return (CreateVector.DenseOfEnumerable(found) - wanted).L2Norm() / wanted.L2Norm();
    }

    /// <summary>Two spheres of order N, with the capsules to resolve order N / 3.</summary>
    private ScatteringModel Model(Solver solver)
    {
        var array = SphericalArray.Fibonacci(SphericalHarmonics.Count(Order / 3), Radius);
        return new(Rig.Line(array, 2, Spacing, Along), K, new() { Order = Order, Solver = solver });
    }

    /// <summary>j y′ − j′ y is 1 / x².</summary>
    private double WronskianError()
    {
        Hankel();
        return values.Zip(slopes, (h, slope) => Math.Abs((Complex.Conjugate(h) * slope).Imaginary * Order * Order / 4 - 1)).Max();
    }

    /// <summary>The harmonics of a degree have a square sum of (2n + 1) / 4π in any direction.</summary>
    private double AdditionTheoremError()
    {
        Harmonics();
        double SquareSum(int n) => harmonics.Skip(n * n).Take(2 * n + 1).Sum(value => value.Magnitude * value.Magnitude);
        return Enumerable.Range(0, Order + 1).Max(n => Math.Abs(SquareSum(n) * 4 * Math.PI / (2 * n + 1) - 1));
    }

    /// <summary>
    /// A plane wave's coefficients are known about any point. It starts at a higher order, so that none of them lacks a term.
    /// </summary>
    private double TranslationError() => Difference(
        Wave.ExpandAt(Vector3D.Zero, 2 * Order + 40).ExpandAt(Shift, Order).Coefficients, Wave.ExpandAt(Shift, Order).Coefficients);

    /// <summary>That of the estimated pressure at the centres, which includes what the capsules alias.</summary>
    private double EncoderError()
    {
        var encoder = Encoder();
        var estimate = encoder.Encode(Model(Solver.Iterative).CapsulePressures(Wave));
        Vector3D[] centres = [.. encoder.Model.Rig.Arrays.Select(array => array.Centre)];
        return Difference(centres.Select(estimate.PressureAt), centres.Select(Wave.PressureAt));
    }
}
