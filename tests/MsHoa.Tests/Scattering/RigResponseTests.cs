using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;
using MsHoa.Tests.Translation;
using MsHoa.Translation;

namespace MsHoa.Tests.Scattering;

/// <summary>The public block system, and the response that estimators are written on.</summary>
public class RigResponseTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(3000);

    [Fact]
    public void SolvingTheSystemMatrixGivesTheScatteredCoefficients() => Checks.ForSeeds(9, random =>
    {
        var mixed = random.Mixed(random.Rig((Solver)random.Next(1, 4), random.Next(1, 4), 1));
        var rig = new Rig(mixed.Arrays.Select(array => array.Scatters ? array : array.WithPattern(1).WithSurface(Surface.Rigid)));
        var model = new ScatteringModel(
            rig, K, new() { Tolerance = 3e-2, Coupling = random.GetItems([Coupling.Full, Coupling.Full, Coupling.Single], 1)[0] });

        // So near a source raises the orders of the solve, which must not change the coefficients' shape.
        var source = new PointSource(K, rig.Arrays[0].Centre + 1.4 * rig.Arrays[0].Radius * random.Direction());
        var solution = model.Solve(source);
        solution.Diagnostics.Orders[0].Should().BeGreaterThan(model.Orders[0]);
        model.SystemMatrix().Solve(Vector<Complex>.Build.Dense(model.IncidentCoefficients(source)))
            .ShouldMatch(solution.ScatteredCoefficients, 1e-9);
    });

    [Fact]
    public void TheSystemMatrixHasThePublishedEntries()
    {
        var rig = new Rig(SphericalArray.Em32(), new SphericalArray(0.03).WithSurface(Surface.Soft).At(new(0.1, 0.05, -0.02)));
        var matrix = new ScatteringModel(rig, K, new() { Order = 2 }).SystemMatrix();

        // h_0(x) = −i exp(ix) / x, and j_0 is its real part.
        double rigid = K.Value * 0.042, soft = K.Value * 0.03;
        var slope = Complex.Exp(new(0, rigid)) * new Complex(rigid, 1) / (rigid * rigid);
        matrix[0, 0].ShouldMatch(-slope / slope.Real, 1e-13);
        matrix[9, 9].ShouldMatch(Complex.ImaginaryOne * Complex.Exp(new(0, soft)) / Math.Sin(soft), 1e-13);
        matrix.SubMatrix(9, 9, 0, 9).Enumerate()
            .ShouldMatch((-TranslationMatrix.SingularToRegular(K, rig.Arrays[1].Centre, 2, 2)).Enumerate(), 1e-14);
    }

    [Fact]
    public void AnEntryThatIsNotFiniteIsNamed()
    {
        static string Failure(ScatteringModel model) => Assert.Throws<InvalidOperationException>(() => model.SystemMatrix()).Message;
        var open = new Rig(SphericalArray.Em32(), SphericalArray.Tetrahedral().At(new(0.2, 0, 0)));
        Failure(new(open, K)).Should().ContainAll("sphere 1", "degree 0", "open");
        Failure(new(new(SphericalArray.Em32()), new(1e-6), new() { Order = 25 })).Should().MatchRegex(@"sphere 0 at degree 1\d");
        new ScatteringModel(open, K, new() { Order = 3 }).Solve(new PlaneWave(K, Vector3D.UnitX)).ScatteredCoefficients[16..]
            .Should().OnlyContain(coefficient => coefficient == 0);
        var huge = new ScatteringModel(Rig.Grid(SphericalArray.Em32(), 20, 20, 0.1), K, new() { Order = 50 });
        Assert.Throws<InsufficientMemoryException>(() => huge.SystemMatrix());
    }

    [Fact]
    public void AllThreeMatricesAreThoseOfSolvingFieldByField() => Checks.ForSeeds(8, random =>
    {
        var (k, layout) =
            (Wavenumber.FromFrequency(random.LogBetween(100, 2000)), random.Rig((Solver)random.Next(1, 4), random.Next(1, 5), 0.2));
        var model = new ScatteringModel(random.Next(2) == 0 ? layout : random.Mixed(layout), k, new() { Order = 5 });
        var response = new RigResponse(model);
        var wave = new Expansion(k, 0.3 * random.Direction(), random.ComplexValues(16));
        TranslationTests.Times(response.ListenerResponse(wave.Centre, 3), [.. wave.Coefficients])
            .ShouldMatch(model.CapsulePressures(wave), 1e-9);
        response.Steering([wave]).Enumerate().ShouldMatch(model.CapsulePressures(wave), 1e-9);

        // A diffuse field is the mean over plane waves, whose coefficients have the variance 4π.
        var rule = new GaussLegendreRule(-1, 1, 30);
        var waves = from node in rule.Abscissas.Zip(rule.Weights)
                    from step in Enumerable.Range(0, 60)
                    let direction = Vector3D.FromAngles(6 * step, double.RadiansToDegrees(Math.Asin(node.First)))
                    select Math.Sqrt(node.Second / 120 / (4 * Math.PI)) * new PlaneWave(k, direction);
        var steering = response.Steering(waves);
        response.DiffuseCovariance().Clear();
        response.DiffuseCovariance().Enumerate().ShouldMatch(steering.ConjugateTransposeAndMultiply(steering).Enumerate(), 1e-8);
    });

    [Fact]
    public void ALoneSphereAtTheOriginTellsListenersApart()
    {
        var model = new ScatteringModel(new(SphericalArray.Em32()), K, new() { Order = 8 });
        foreach (var point in new Vector3D[] { new(0.05, 0, 0), new(0.2, 0, 0) })
        {
            model.System.Frame.ShiftBy(point).Offset.Should().Be(point);
            new RigResponse(model).ListenerResponse(point, 0).Enumerate()
                .ShouldMatch(model.CapsulePressures(new Expansion(K, point, [1])), 1e-12);
        }
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var response = new RigResponse(new(new(SphericalArray.Em32()), K));
        Checks.ShouldRefuse(() => response.Steering([new PlaneWave(new(2), Vector3D.UnitX)]), "fields", "2 rad/m");
        Checks.ShouldRefuse(() => response.Steering([new PointSource(K, new(0.01, 0, 0))]), "fields", "sphere 0");
        Checks.ShouldRefuse(() => response.ListenerResponse(new(double.NaN, 0, 0), 1), "point", "NaN");
        Checks.ShouldRefuse(() => response.ListenerResponse(Vector3D.Zero, 301), "order", "301");
        Checks.ShouldRefuse(() => response.Model.IncidentCoefficients(new PointSource(K, Vector3D.Zero)), "incident", "sphere 0");
        response.Steering([]).ColumnCount.Should().Be(0);
    }
}
