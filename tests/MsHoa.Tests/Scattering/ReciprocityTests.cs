using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

/// <summary>A response that is told no σ forms the covariance as a product, which is the plain path.</summary>
public class ReciprocityTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(3000);

    [Theory]
    [InlineData(Solver.Line, 20)]
    [InlineData(Solver.Plane, 20)]
    [InlineData(Solver.Plane, 150)]
    [InlineData(Solver.Dense, 20)]
    [InlineData(Solver.Dense, 150)]
    public void TheCovarianceOfALosslessRigIsTheRealPartOfItsResponse(Solver shape, int capsules) => Checks.ForSeeds(4, random =>
    {
        var rig = new Rig(random.Rig(shape, random.Next(3, 6), leastGap: 0.02).Arrays.Select(array => array.CapsuleCount == 0
            ? array.WithSurface(random.GetItems([Surface.Rigid, Surface.Soft], 1)[0])
            : SphericalArray.Fibonacci(capsules, array.Radius).At(array.Centre)));
        var model = new ScatteringModel(rig, Wavenumber.FromFrequency(random.LogBetween(300, 12_000)), new() { Order = 7, Solver = shape });
        var expected = new RigResponse(model, sigma: 0).DiffuseCovariance().ToColumnMajorArray();
        foreach (bool pivoted in new[] { false, true })
        {
            var lower = new DirectSolver(model.System, Workers.All, pivoted).DiffuseCovariance(Workers.All).Lower;
            lower.MirrorLower();
            lower.ToComplex().Data.ShouldMatch(expected, 1e-11);
        }
    });

    [Theory]
    [InlineData(Solver.Plane, 0, 12)]
    [InlineData(Solver.LowRank, 0, 12)]
    [InlineData(Solver.Plane, 5, 0)]
    [InlineData(Solver.LowRank, 5, 0)]
    public void AnEmptySectorOrARigWithoutCapsulesIsNoError(Solver solver, int order, int capsules)
    {
        var array = capsules == 0 ? new SphericalArray(0.04) : SphericalArray.Fibonacci(capsules, 0.04);
        var model = new ScatteringModel(Rig.Grid(array, 2, 2, 0.1), K, new() { Order = order, Solver = solver });
        var (found, expected) = (new RigResponse(model).DiffuseCovariance(), new RigResponse(model, sigma: 0).DiffuseCovariance());
        found.RowCount.Should().Be(4 * capsules);
        (found - expected).Enumerate().Should().NotContain(difference => !(difference.Magnitude < 1e-12));
    }

    [Fact]
    public void ItIsUsedOnlyWhereItHolds()
    {
        static bool IsUsed(Surface surface, Wavenumber k, double sigma = 1e-4, Coupling coupling = Coupling.Full)
        {
            var rig = new Rig(
                SphericalArray.Em32(), SphericalArray.Em32().At(new(0.1, 0, 0)), SphericalArray.Em32().At(new(0, 0.1, 0.02)),
                new SphericalArray(0.03).WithSurface(surface).At(new(0, 0, 0.1)));
            return new RigResponse(new(rig, k, new() { Coupling = coupling }), sigma).CovariancePlan.Route == Route.ByReciprocity;
        }

        IsUsed(Surface.Rigid, K).Should().BeTrue();
        IsUsed(Surface.Soft, K).Should().BeTrue();
        IsUsed(Surface.Impedance(new(1, 1)), K).Should().BeFalse("the sphere absorbs");
        IsUsed(Surface.Rigid, K, coupling: Coupling.Single).Should().BeFalse("that model does not conserve power");
        IsUsed(Surface.Rigid, Wavenumber.FromFrequency(1)).Should().BeFalse("the imaginary part would swamp it");
        IsUsed(Surface.Rigid, K, sigma: 0).Should().BeFalse("no σ is known");
    }

    [Fact]
    public void ALooseSolverToleranceNeverMakesASmallSigmaIndefinite() => Checks.ForSeeds(30, random =>
    {
        var (rig, k) = (random.Rig(Solver.Dense, random.Next(2, 6), leastGap: 0.05), Wavenumber.FromFrequency(random.LogBetween(20, 8000)));
        var (sigma, tolerance) = (random.LogBetween(1e-10, 1e-2), random.LogBetween(1e-8, 1e-2));
        var options = new ScatteringOptions { Order = 8, Tolerance = 0.5, SolverTolerance = tolerance };
        Complex[] Weights(Solver solver, double toldSigma) => AmbisonicEncoder.Untruncated(
            new(new(rig, k, options with { Solver = solver }), toldSigma), Regularization.Tikhonov(sigma), Workers.All)
            .Weights(Vector3D.Zero, 2, Workers.All).Data;

        // An error in W is amplified as noise is, by up to one over the root of σ.
        Weights(Solver.LowRank, sigma).ShouldMatch(Weights(Solver.Dense, 0), tolerance / Math.Sqrt(sigma));
    });

    [Theory]
    [InlineData(Solver.Plane, 0)]
    [InlineData(Solver.Dense, -6)]
    [InlineData(Solver.Dense, 4)]
    [InlineData(Solver.Dense, 30)]
    public void ThePublishedEncoderFromTheTailEqualsThatFromTheOperator(Solver shape, int pastTheRig) => Checks.ForSeeds(2, random =>
    {
        const double Sigma = 1e-7;
        var model = new ScatteringModel(random.Rig(shape, 4, leastGap: 0.1), K, new() { Order = 6, Solver = shape });
        int order = Math.Max(1, (int)(K.Value * model.Rig.Reach(Vector3D.Zero)) + pastTheRig);
        var (system, basis) = (model.System, new RigResponse(model).BasisAbout(Vector3D.Zero, order));
        var problem = new ForwardProblem(system, ForwardPlan.ForFields(system, 1), Workers.All);
        var (map, gram, _) = problem.GramByTail(basis, IncidentTail.Of(system, order, allowedError: 3e-15));
        var found = new CapsuleSpaceInverse(map, gram.Factor(Sigma, Workers.All));

        var matrix = problem.Operator(basis).Matrix;
        var byQr = new OrthogonalInverse(matrix.Copy(), Sigma, Workers.All);
        var pressures = new MatrixView<Complex>(random.ComplexValues(2 * matrix.Rows), matrix.Rows, 2);
        var coefficients = new MatrixView<Complex>(random.ComplexValues(2 * matrix.Columns), matrix.Columns, 2);
        found.Apply(pressures, Workers.All).Data.ShouldMatch(byQr.Apply(pressures, Workers.All).Copy().Data, 1e-5);
        var first = pressures.ColumnRange(0, 1);
        found.Apply(first, Workers.All).Data.ShouldMatch(byQr.Apply(first, Workers.All).Copy().Data, 1e-5);
        found.ApplyAdjoint(coefficients, Workers.All).Data.ShouldMatch(byQr.ApplyAdjoint(coefficients, Workers.All).Copy().Data, 1e-5);

        gram.Mirror();
        gram.ToComplex(Workers.All).Data.ShouldMatch(Product.Of(matrix, matrix.Adjoint, Workers.All).Data, 1e-12);
    });
}
