using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

public class LowRankSolverTests
{
    [Fact]
    public void ItStaysWithinItsToleranceOfTheDenseSolver() => Checks.ForSeeds(80, random =>
    {
        var rig = random.Rig(Solver.Dense, random.Next(2, 6), leastGap: 0.02);
        rig = random.Next(2) == 0 ? random.Mixed(rig) : rig;
        var (k, tolerance) = (Wavenumber.FromFrequency(random.LogBetween(20, 16_000)), random.LogBetween(1e-11, 1e-3));
        var options = new ScatteringOptions { Order = random.Next(0, 13), Tolerance = 0.5, SolverTolerance = tolerance };
        var lowRank = new ScatteringModel(rig, k, options with { Solver = Solver.LowRank });
        var dense = new ScatteringModel(rig, k, options with { Solver = Solver.Dense });

        // A wave along a pair puts the most of its power on their links.
        var wave = new PlaneWave(k, random.Next(2) == 0 ? random.Direction() : rig.Arrays[1].Centre - rig.Arrays[0].Centre);
        var covariance = new RigResponse(lowRank).DiffuseCovariance().Enumerate();
        double[] errors =
        [
            Checks.RelativeError(lowRank.CapsulePressures(wave), dense.CapsulePressures(wave)),
            Checks.RelativeError(covariance, new RigResponse(dense, sigma: 0).DiffuseCovariance().Enumerate()),
        ];
        Figures.Record("Low rank, share of the tolerance", errors.Aggregate(Math.Max) / tolerance).Should().BeLessThan(1);
    });

    [Theory]
    [InlineData(Solver.Plane)]
    [InlineData(Solver.Dense)]
    public void EachOfItsProductsEqualsTheDirectSolvers(Solver shape) => Checks.ForSeeds(6, random =>
    {
        var (rig, k) = (random.Rig(shape, random.Next(4, 7), leastGap: 0.05), Wavenumber.FromFrequency(random.LogBetween(500, 12_000)));
        var system = new BlockSystem(RigShape.FrameFor(rig, k, new()), k, random.GetItems([0, 3, 6, 9], rig.Arrays.Length), new());
        system.Sectors.Should().HaveCount(shape == Solver.Plane ? 2 : 1);

        var waves = random.ComplexValues(3 * system.Size);
        IEnumerable<Complex[]> Products(IReciprocalSolver solver)
        {
            MatrixView<Complex> straight = new([.. waves], system.Size, 3), transposed = straight.Copy();
            var (map, lower) = solver.DiffuseCovariance(Workers.All);
            lower.MirrorLower();
            yield return map.Apply(straight, Workers.All).Data;
            yield return map.Apply(new MatrixView<double>([.. waves.Select(wave => wave.Real)], system.Size, 3), Workers.All).Data;
            yield return map.ApplyAdjoint(map.Apply(straight, Workers.All), Workers.All).Data;
            solver.Solve(straight, Workers.All);
            solver.Solve(transposed, Workers.All, transposed: true);
            yield return lower.ToComplex().Data;
            yield return straight.Data;
            yield return transposed.Data;
        }

        foreach (var (found, expected) in Products(system.Compressed(Workers.All)).Zip(Products(system.Factored(Workers.All))))
        {
            found.ShouldMatch(expected, 1e-10);
        }
    });

    [Fact]
    public void AResidualOverTheGoalIsNeverPassedOffAsLowRank() => Checks.ForSeeds(12, random =>
    {
        var k = Wavenumber.FromFrequency(random.LogBetween(2000, 16_000));
        var options = new ScatteringOptions { Order = 14, Solver = Solver.LowRank, SolverTolerance = 1e-14 };
        var model = new ScatteringModel(random.Rig(Solver.Dense, 4, leastGap: 0.02), k, options);
        bool isMet = model.System.Compressed(Workers.All).Convergence.Residual <= model.System.ResidualGoal;
        model.Solve(new PlaneWave(k, random.Direction())).Diagnostics.Solver.Should().Be(isMet ? Solver.LowRank : Solver.Dense);
    });

    [Fact]
    public void SpheresTooFarApartForAnyLinkAreSolvedAsIfAlone()
    {
        var (rig, k) = (Rig.Line(SphericalArray.Em32(), 3, 1e4), Wavenumber.FromFrequency(1000));
        var options = new ScatteringOptions { Order = 4, Tolerance = 0.1, SolverTolerance = 1e-3 };
        Complex[] Covariance(ScatteringOptions own) => new RigResponse(new(rig, k, own)).DiffuseCovariance().ToColumnMajorArray();
        Covariance(options with { Solver = Solver.LowRank }).ShouldMatch(Covariance(options with { Coupling = Coupling.None }), 1e-4);
    }

    /// <summary>Each rank is an independent count of the singular values of √T (S|R) √T that are over 1e-3.</summary>
    [Theory]
    [InlineData(0.042, 0.10, 16_000, 20, 85)]
    [InlineData(0.042, 0.60, 4000, 11, 3)]
    [InlineData(0.056, 0.46, 16_000, 24, 19)]
    [InlineData(0.08, 0.25, 16_000, 31, 99)]
    public void APairHasHardlyMoreLinksThanSingularValues(double radius, double distance, double hertz, int order, int rank)
    {
        var rig = Rig.Line(new SphericalArray(radius), 2, distance);
        var system = new ScatteringModel(rig, Wavenumber.FromFrequency(hertz), new() { Order = order, Solver = Solver.LowRank }).System;
        var weights = Array.ConvertAll(
            system.Spheres, sphere => sphere.ScaledGain.Zip(sphere.ScaledEmission, (g, e) => Math.Sqrt((g * e).Magnitude)).ToArray());
        new PairCoupling(system, 1, 0, weights, 1e-3).Rank(0).Should().BeInRange(rank - 2, rank + 2);
    }

    [Theory]
    [InlineData(0.5, 1e-5, Solver.LowRank)]
    [InlineData(0.09, 1e-11, Solver.Dense)]
    public void ItIsChosenWhereTheRanksAreLow(double ring, double tolerance, Solver expected)
    {
        var random = new Random(1);
        var rig = new Rig(Enumerable.Range(0, 5).Select(index =>
            SphericalArray.Zm1().At(ring * Vector3D.FromAngles(72 * index, 0) + 0.001 * random.Direction())));
        var model = new ScatteringModel(rig, Wavenumber.FromFrequency(8000), new() { Order = 12, SolverTolerance = tolerance });
        new AmbisonicEncoder(model).Diagnostics.Solver.Should().Be(expected);
    }
}
