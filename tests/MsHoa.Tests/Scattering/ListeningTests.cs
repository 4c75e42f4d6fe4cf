using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

/// <summary>Systems in which the weak degrees only listen.</summary>
public class ListeningTests
{
    private static readonly Wavenumber K = Wavenumber.FromFrequency(4000);

    [Theory]
    [InlineData(Solver.Line)]
    [InlineData(Solver.Plane)]
    [InlineData(Solver.Dense)]
    public void TheCovarianceByReciprocityIsTheProductOfTheSameSystem(Solver shape) => Checks.ForSeeds(3, random =>
    {
        var rig = new Rig(random.Rig(shape, 4, leastGap: 0.5).Arrays.Select((array, sphere) => sphere == 0
            ? new SphericalArray(array.Radius).WithSurface(Surface.Soft).At(array.Centre)
            : array));
        var k = new Wavenumber(1 / rig.Arrays.Max(array => array.Radius));
        var system = new ScatteringModel(rig, k, new() { Order = 8, Solver = shape }).System.With(1e-11, [5, 6, 8, 5]);
        Complex[] Covariance(Route route)
        {
            var plan = ForwardPlan.ForFields(system, system.CapsuleCount) with { Route = route };
            var gram = new ForwardProblem(system, plan, Workers.All).DiffuseCovariance().Gram;
            gram.Mirror();
            return gram.ToComplex(Workers.All).Data;
        }

        Covariance(Route.ByReciprocity).ShouldMatch(Covariance(Route.FromCapsules), 1e-11);
    });

    [Theory]
    [InlineData(20)]
    [InlineData(45)]
    public void ALongEncoderStaysWithinTheModelsToleranceUnlessAskedForMore(double gain)
    {
        var random = new Random(2);
        var rig = new Rig(Enumerable.Range(0, 36).Select(index =>
            SphericalArray.Em32().At(0.14 * new Vector3D(index % 4, index / 4 % 3, index / 12) + 0.01 * random.Direction())));
        var options = new EncoderOptions { Regularization = Regularization.MaxGain(gain) };
        Complex[] Matrix(ScatteringOptions scattering) =>
            [.. new AmbisonicEncoder(new(rig, K, scattering), options).AmbisonicMatrix(rig.Middle, 3).Enumerate()];

        var (usual, exact) = (Matrix(new()), Matrix(new() { SolverTolerance = 1e-11 }));
        usual.ShouldMatch(exact, 2e-4);
        usual.Should().NotEqual(exact);
    }
}
