using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

public class OrderSelectionTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(1000);

    /// <summary>MSHOA_ORDER_TRIALS raises the number of rigs, as for the figure in the manual.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ChosenOrdersMeetTheTolerance(bool mixed)
    {
        List<double> shares = [];
        Checks.ForSeeds(int.Parse(Environment.GetEnvironmentVariable("MSHOA_ORDER_TRIALS") ?? "60", null), random =>
        {
            var (rig, k) = (random.Rig(Solver.Line, random.Next(1, 4), 0.05), Wavenumber.FromFrequency(random.LogBetween(20, 24000)));
            var options = new ScatteringOptions { Tolerance = random.LogBetween(1e-6, 1e-2), Coupling = (Coupling)random.Next(3) };
            var field = new PlaneWave(k, random.Direction());
            var model = new ScatteringModel(mixed ? random.Mixed(rig) : rig, k, options);
            var converged = new ScatteringModel(model.Rig, k, options with { Order = Math.Min(120, 2 * model.Orders.Max() + 8) });
            shares.Add(Checks.RelativeError(model.CapsulePressures(field), converged.CapsulePressures(field)) / options.Tolerance);
        });
        Figures.Record($"Worst error over the tolerance, {(mixed ? "mixed" : "rigid")} spheres", shares.Max());
        shares.Should().OnlyContain(share => share <= 1);
    }

    [Theory]
    [InlineData(0.10, 100, 6)]
    [InlineData(0.10, 8000, 15)]
    [InlineData(0.25, 1000, 5)]
    [InlineData(0.25, 20000, 25)]
    public void ChosenOrdersAreNotWasteful(double spacing, double hertz, int needed) =>
        new ScatteringModel(Rig.Line(SphericalArray.Em32(), 3, spacing), Wavenumber.FromFrequency(hertz)).Orders.Max()
            .Should().BeInRange(needed - 1, needed + 5);

    [Fact]
    public void ANearSourceRaisesTheOrderOfItsOwnSphere()
    {
        var (rig, source) = (Rig.Line(SphericalArray.Em32(), 2, 0.3), new PointSource(K, new(0.15, 0.052, 0)));
        var model = new ScatteringModel(rig, K);
        var solution = model.Solve(source);
        solution.Diagnostics.Orders[1].Should().BeGreaterThan(3 * solution.Diagnostics.Orders[0]);
        solution.CapsulePressures.ShouldMatch(new ScatteringModel(rig, K, new() { Order = 110 }).CapsulePressures(source), 1e-4);
        model.Solve(new PointSource(K, new(9, 9, 9))).Diagnostics.Orders.Should().Equal(model.Orders);
    }

    [Fact]
    public void AFieldOfOneHighDegreeIsNotTruncatedAway()
    {
        var coefficients = new Complex[21 * 21];
        coefficients[^3] = 1;
        var (rig, field) = (new Rig(SphericalArray.Em32()), new Expansion(K, Vector3D.Zero, coefficients));
        new ScatteringModel(rig, K).CapsulePressures(field)
            .ShouldMatch(new ScatteringModel(rig, K, new() { Order = 30 }).CapsulePressures(field), 1e-4);
    }

    [Fact]
    public void AToleranceThatCannotBeReachedIsAnError()
    {
        var em32 = new Rig(SphericalArray.Em32());
        Checks.ShouldRefuse(
            () => new ScatteringModel(Rig.Line(SphericalArray.Em32(), 2, 0.084001), K, new() { Tolerance = 1e-10 }),
            "Tolerance",
            "1E-10",
            "limit");
        Checks.ShouldRefuse(() => new ScatteringModel(em32, Wavenumber.FromFrequency(1e6)), "Tolerance", "limit of 300");
        Checks.ShouldRefuse(() => new ScatteringModel(em32, K).Solve(new PointSource(K, new(0.04201, 0, 0))), "Tolerance", "source");
        Checks.ShouldRefuse(() => new ScatteringModel(em32, K, new() { Tolerance = 1e-20 }), "Tolerance", "1E-20");
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var rig = Rig.Line(SphericalArray.Em32(), 2, 0.2);
        var (model, wave) = (new ScatteringModel(rig, K), new PlaneWave(K, Vector3D.UnitX));
        Checks.ShouldRefuse(() => new ScatteringModel(rig, default), "k", "0");
        Checks.ShouldRefuse(() => new ScatteringModel(rig, K, new() { Order = 5000 }), "Order", "5000");
        Checks.ShouldRefuse(() => new ScatteringModel(rig, K, new() { Coupling = (Coupling)7 }), "Coupling", "7");
        Checks.ShouldRefuse(() => new ScatteringModel(rig, K, new() { MaxThreads = 0 }), "MaxThreads", "0");
        Checks.ShouldRefuse(() => model.CapsulePressures(new PlaneWave(new(2), Vector3D.UnitX)), "incident", "2 rad/m");
        Checks.ShouldRefuse(
            () => model.CapsulePressures(wave + new PointSource(K, new(0.11, 0, 0))), "incident", "(0.11, 0, 0)", "sphere 1");
        Checks.ShouldRefuse(() => model.Solve(wave).TotalPressureAt(new(-0.1, 0, 0)), "point", "(-0.1, 0, 0)", "sphere 0");
        Checks.ShouldRefuse(() => model.ForwardOperator(-1), "incidentOrder", "-1");
    }

    [Fact]
    public void AJobThatCannotFitIsRefusedBeforeItAllocates()
    {
        var rig = Rig.Grid(SphericalArray.Fibonacci(5000, 0.04), 20, 20, 0.1);
        var model = new ScatteringModel(rig, K, new() { Order = 100, Solver = Solver.Dense, MaxThreads = 1 });
        foreach (var job in new Func<object>[]
        {
            () => model.CapsulePressures(new PlaneWave(K, Vector3D.UnitX)),
            () => model.ForwardOperator(200),
            () => new MsHoa.Encoders.AmbisonicEncoder(model),
            () => new MsHoa.Encoders.AmbisonicEncoder(model, new() { IncidentOrder = 100 }),
        })
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Throws<InsufficientMemoryException>(job).Message.Should().MatchRegex(@"needs \d+\.\d GB");
            (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(2_000_000);
        }
    }
}
