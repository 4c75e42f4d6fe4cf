using MathNet.Numerics;
using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;
using MsHoa.Tests.Translation;
using MsHoa.Translation;

namespace MsHoa.Tests.Scattering;

public class SolverTests
{
    /// <summary>More than any machine has, so that no direct solver can take over.</summary>
    internal static readonly Footprint NoRoom = Footprint.Square(1e9);

    private static readonly Wavenumber K = Wavenumber.FromFrequency(3000);
    private static readonly PlaneWave Wave = new(K, new(1, 2, 3));

    [Theory]
    [InlineData(Solver.Line)]
    [InlineData(Solver.Plane)]
    [InlineData(Solver.Dense)]
    public void EverySolverAgreesWithTheDenseOne(Solver shape) => Checks.ForSeeds(14, random =>
    {
        var rig = random.Rig(shape, random.Next(2, 6), 0.02);
        var k = Wavenumber.FromFrequency(random.GetItems([20, 24000, random.LogBetween(20, 24000)], 1)[0]);
        var options = new ScatteringOptions { Order = random.Next(0, 14), Solver = Solver.Dense };
        SoundField[] fields =
        [
            .. Enumerable.Range(0, random.Next(1, 11)).Select(_ => new PlaneWave(k, random.Direction())),
            new PointSource(k, 2 * random.Direction()),
        ];
        var dense = new ScatteringModel(rig, k, options).CapsulePressures(fields);
        foreach (var solver in new[] { Solver.Automatic, Solver.Iterative, shape, shape == Solver.Line ? Solver.Plane : shape }.Distinct())
        {
            new ScatteringModel(rig, k, options with { Solver = solver }).CapsulePressures(fields)
                .Enumerate().ShouldMatch(dense.Enumerate(), 1e-9, $"{solver}");
        }
    });

    [Fact]
    public void TheOperatorFromTheWholeInverseEqualsTheIterativeOne() => Checks.ForSeeds(3, random =>
    {
        var rig = new Rig(Enumerable.Range(0, 5).Select(index =>
            SphericalArray.Fibonacci(60, random.Between(0.02, 0.04)).At(0.15 * index * Vector3D.UnitX + 0.03 * random.Direction())));
        var k = Wavenumber.FromFrequency(random.LogBetween(20, 8000));
        Complex[] Operator(Solver solver) =>
            new ScatteringModel(rig, k, new() { Order = 7, Solver = solver }).ForwardOperator(30).ToColumnMajorArray();
        Operator(Solver.Dense).ShouldMatch(Operator(Solver.Iterative), 1e-9);
    });

    [Fact]
    public void TheDenseSolverAgreesWithThePublishedSystem()
    {
        // S B = A′ as the paper has it, in the complex basis, solved by Math.NET.
        const int Order = 5, Count = 36;
        var rig = new Random(2).Rig(Solver.Dense, 4, 0.5);
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Dense(4 * Count, 4 * Count);
        foreach (var (s, target) in rig.Arrays.Index())
        {
            var slopes = new Complex[Order + 1];
            MsHoa.Functions.SphericalBessel.Hankel(K.Value * target.Radius, new Complex[Order + 1], slopes);
            foreach (var (t, source) in rig.Arrays.Index())
            {
                matrix.SetSubMatrix(s * Count, t * Count, s == t
                    ? MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Diagonal(Count, Count, row =>
                        -slopes[(int)Math.Sqrt(row)] / slopes[(int)Math.Sqrt(row)].Real)
                    : -TranslationMatrix.SingularToRegular(K, target.Centre - source.Centre, Order, Order));
            }
        }

        var scattered =
            TranslationTests.Times(matrix.Inverse(), [.. rig.Arrays.SelectMany(array => Wave.ExpandAt(array.Centre, Order).Coefficients)]);
        var point = new Vector3D(1, 1, -1);
        var expected = rig.Arrays.Select((array, s) =>
            TranslationTests.Times(
                TranslationMatrix.SingularToRegular(K, point - array.Centre, Order, 0),
                scattered[(s * Count)..((s + 1) * Count)])[0] / Math.Sqrt(4 * Math.PI));
        new ScatteringModel(rig, K, new() { Order = Order, Solver = Solver.Dense }).Solve(Wave)
            .ScatteredPressureAt(point).ShouldMatch(expected.Aggregate(Complex.Add), 1e-10);
    }

    [Fact]
    public void PivotedSymmetricAndTransposedSolvesAgree() => Checks.ForSeeds(8, random =>
    {
        var rig = random.Rig(Solver.Plane, 4, 0.02);
        var system = new BlockSystem(RigShape.FrameFor(rig, K, new()), K, random.GetItems([2, 5, 9], 4), new());
        Complex[] x = random.ComplexValues(system.Size), y = random.ComplexValues(system.Size);
        Complex[] Solved(Complex[] side, ISurfaceSolver solver, bool transposed = false)
        {
            var column = Matrices.FromColumn(side);
            solver.Solve(column, Workers.All, transposed);
            return column.Data;
        }

        var plain = Solved(x, new DirectSolver(system, Workers.All, pivoted: true));
        foreach (var solver in new ISurfaceSolver[] { system.Factored(Workers.All), new IterativeSolver(system, refines: false, NoRoom) })
        {
            Solved(x, solver).ShouldMatch(plain, 1e-10);
            Solved(y, solver, transposed: true).Zip(x, Complex.Multiply).Aggregate(Complex.Add)
                .ShouldMatch(y.Zip(plain, Complex.Multiply).Aggregate(Complex.Add), 1e-8);
        }
    });

    [Theory]
    [InlineData(24000, 0.0428)]
    [InlineData(100000, 0.0428)]
    [InlineData(100000, 0.06)]
    public void MatrixFreeTranslationHoldsAtHighOrders(double hertz, double halfDistance)
    {
        var (k, rig) = (Wavenumber.FromFrequency(hertz), Rig.Line(SphericalArray.Em32(), 2, 2 * halfDistance, new(1, 2, 2)));
        Complex[] By(Solver solver) =>
            new ScatteringModel(rig, k, new() { Order = 100, Solver = solver }).CapsulePressures(new PlaneWave(k, new(2, -1, 0.3)));
        By(Solver.Iterative).ShouldMatch(By(Solver.Line), 1e-8);
    }

    [Theory]
    [InlineData(Solver.Line, 0, true)]
    [InlineData(Solver.Line, 1e-9, false)]
    [InlineData(Solver.Plane, 0, true)]
    [InlineData(Solver.Plane, 1e-9, false)]
    public void ARigThatIsOnlyNearlyStraightOrFlatIsNotTreatedAsSuch(Solver shape, double nudge, bool treated)
    {
        var exact = new Random(5).Rig(shape, 5, 0.3);
        var rig =
            new Rig(exact.Arrays.Select((array, index) => index == 2 ? array.At(array.Centre + nudge * new Vector3D(1, 1, 1)) : array));
        (RigShape.FrameFor(rig, K, new()).Symmetry == (shape == Solver.Line ? Symmetry.Line : Symmetry.Plane)).Should().Be(treated);
        if (!treated)
        {
            Checks.ShouldRefuse(() => new ScatteringModel(rig, K, new() { Solver = shape }), "options", $"Solver.{shape}", "m off");
        }
    }

    [Theory]
    [InlineData(Solver.Dense)]
    [InlineData(Solver.Plane)]
    [InlineData(Solver.Iterative)]
    public void ResultsDoNotDependOnTheThreadCount(Solver solver)
    {
        IEnumerable<Complex> With(int threads) =>
            new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1), K, new() { Solver = solver, MaxThreads = threads })
                .ForwardOperator(9).Enumerate();
        With(1).ShouldMatch(With(8), 1e-13);
    }

    [Fact]
    public void DiagnosticsSayWhatWasDone()
    {
        SolverDiagnostics For(Rig rig, ScatteringOptions options) => new ScatteringModel(rig, K, options).Solve(Wave).Diagnostics;
        var many = For(Rig.Grid(SphericalArray.Em32(), 5, 5, 0.15), new() { Order = 8 });
        (many.Solver, many.Orders.Length).Should().Be((Solver.Iterative, 25));
        many.Iterations.Should().BeInRange(5, 80);
        many.Residual.Should().BeInRange(1e-14, 1e-11);
        For(Rig.Line(SphericalArray.Em32(), 2, 0.1), new() { Order = 12, Solver = Solver.Line }).ToString()
            .Should().MatchRegex(@"^Line solver, order 12, 0 iterations, residual \d\.\dE-1[5-7]$");
        For(new(SphericalArray.Em32()), new()).Solver.Should().BeNull();
    }

    [Fact]
    public void WhenGmresGivesUpADirectSolverTakesOverOrTheResidualIsReported()
    {
        var rig = Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1);
        var options = new ScatteringOptions { Order = 6, Solver = Solver.Iterative, MaxIterations = 2 };
        var solution = new ScatteringModel(rig, K, options).Solve(Wave);
        (solution.Diagnostics.Solver, solution.Diagnostics.Iterations).Should().Be((Solver.Dense, 2));
        solution.CapsulePressures.ShouldMatch(new ScatteringModel(rig, K, new() { Order = 6 }).CapsulePressures(Wave), 1e-10);

        var huge = new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 10, 10, 0.1), K, options with { Order = 21, MaxIterations = 1 });
        Assert.Throws<NonConvergenceException>(() => huge.Solve(Wave)).Message.Should().MatchRegex(
            @"residual of \d\.\dE-?\d after 1 iterations");
    }

    [Fact]
    public void GmresRestartsAndCopesWithSilence()
    {
        // Eigenvalues spread over a wide range take more iterations than one cycle keeps.
        Complex[] diagonal = [.. Enumerable.Range(1, 2000).Select(value => new Complex(value, 0.1 * value))];
        var columns = new MatrixView<Complex>([.. diagonal, .. new Complex[2000]], 2000, 2);
        var (iterations, _) = new Gmres(vectors => vectors.ScaleRows(diagonal, Workers.One), 1e-13, 5000).Solve(columns);
        iterations.Should().BeGreaterThan(Gmres.Restart);
        columns.Data.ShouldMatch([.. Enumerable.Repeat(Complex.One, 2000), .. new Complex[2000]], 1e-9);
    }

    [Fact]
    public void ACancelledJobStopsAndLeavesTheModelUsable()
    {
        var model = new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1), K, new() { Order = 6, Solver = Solver.Dense });
        var system = model.System;
        Assert.Throws<OperationCanceledException>(() => system.Factored(new(2, new CancellationToken(canceled: true))));
        Assert.Throws<OperationCanceledException>(() => model.ForwardOperator(5, new CancellationToken(canceled: true)));
        model.Solve(Wave).Diagnostics.Residual.Should().BeLessThan(1e-13);
    }

    [Fact]
    public void OneModelServesManyThreads()
    {
        var model = new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 2, 2, 0.1), K);
        var results = new Complex[12][];
        Parallel.For(0, results.Length, index =>
            results[index] = index % 2 == 0 ? model.CapsulePressures(Wave) : [.. model.ForwardOperator(3).Enumerate()]);
        Assert.All(results.Index(), entry => entry.Item.ShouldMatch(results[entry.Index % 2], 1e-13));
    }
}
