using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

public class RefinementTests
{
    [Fact]
    public void RefinementInLanesAgreesWithTheDirectSolver() => Checks.ForSeeds(16, random =>
    {
        var rig = random.Rig(Solver.Dense, random.Next(2, 14), leastGap: 0.02);
        rig = random.Next(2) == 0 ? random.Mixed(rig) : rig;
        rig = new(rig.Arrays.Select(array => array.Scatters ? array : new SphericalArray(array.Radius).At(array.Centre)));
        var (k, options) = (Wavenumber.FromFrequency(random.LogBetween(20, 12_000)), new ScatteringOptions { Order = 8 });
        var system = new BlockSystem(RigShape.FrameFor(rig, k, options), k, random.GetItems([2, 7, 8], rig.Arrays.Length), options);
        SoundField[] waves = [.. Enumerable.Range(0, random.Next(2, 20)).Select(_ => new PlaneWave(k, random.Direction()))];
        var sides = system.Excite(waves, Workers.All);
        sides.Column(0).Clear();

        MatrixView<Complex> found = sides.Copy(), expected = sides.Copy();
        bool transposed = random.Next(2) == 0;
        var (bounce, coarse) = (system.Bounce(Workers.All).TransposedIf(transposed), system.Coarse(Workers.All));
        var convergence = new Gmres(vectors => bounce.Apply(vectors, vectors, Update.Subtract, Workers.All), 1e-11, 1000)
            .Solve(found, (residuals, goal, most) => coarse.Solve(residuals, transposed, goal, most, Workers.All));
        system.Factored(Workers.All).Solve(expected, Workers.All, transposed);

        convergence.Residual.Should().BeLessThanOrEqualTo(1e-11);
        found.Data.ShouldMatch(expected.Data, 1e-10);
    });

    [Fact]
    public void ManySpheresTakeUnderHalfTheIterationsOfPlainGmres()
    {
        var (random, k) = (new Random(1), Wavenumber.FromFrequency(4000));
        var rig = new Rig(Enumerable.Range(0, 64).Select(index =>
            SphericalArray.Em32().At(0.15 * new Vector3D(index % 4, index / 4 % 4, index / 16) + 0.01 * random.Direction())));
        var (model, wave) = (new ScatteringModel(rig, k), new PlaneWave(k, new(1, 2, 3)));
        var surface = model.System.Excite([wave], Workers.All);
        int plain = new IterativeSolver(model.System, refines: false, SolverTests.NoRoom).Solve(surface, Workers.All).Iterations;

        var solution = model.Solve(wave);
        solution.Diagnostics.Iterations.Should().BeInRange(1, plain / 2);
        solution.CapsulePressures.ShouldMatch(model.System.Sampling.Apply(surface, Workers.All).Data, 1e-10);
    }

    [Fact]
    public void WhatItCannotFinishGoesUnchangedToTheDirectSolver()
    {
        var k = Wavenumber.FromFrequency(4000);
        var system = new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 4, 4, 0.1), k, new() { Order = 5, MaxIterations = 2 }).System;
        var found = system.Excite([new PlaneWave(k, new(1, 2, 3))], Workers.All);
        var expected = found.Copy();
        system.Factored(Workers.All).Solve(expected, Workers.All);
        new IterativeSolver(system, refines: true, Footprint.None).Solve(found, Workers.All).Solver.Should().Be(Solver.Plane);
        found.Data.ShouldMatch(expected.Data, 1e-13);
    }
}
