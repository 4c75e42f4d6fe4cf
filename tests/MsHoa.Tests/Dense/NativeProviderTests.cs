using System.Collections.Concurrent;
using System.Reflection;
using MathNet.Numerics.Providers.LinearAlgebra;
using MsHoa.Dense;
using MsHoa.Encoders;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Dense;

/// <summary>The provider is a global of Math.NET, so these run while nothing else does.</summary>
[CollectionDefinition(nameof(NativeProviderTests), DisableParallelization = true)]
[Collection(nameof(NativeProviderTests))]
public sealed class NativeProviderTests : IDisposable
{
    private readonly ILinearAlgebraProvider original = LinearAlgebraControl.Provider;
    private readonly ILinearAlgebraProvider counting = DispatchProxy.Create<ILinearAlgebraProvider, CountingProvider>();

    private ConcurrentBag<string> Calls => ((CountingProvider)counting).Calls;

    public void Dispose()
    {
        LinearAlgebraControl.Provider = original;
        AppContext.SetSwitch(MathNetProvider.OwnKernelsSwitch, false);
    }

    [Fact]
    public void WorkWithFewerThreadsThanTheProviderStaysWithOurKernels()
    {
        LinearAlgebraControl.Provider = counting;
        MathNetProvider.Native(Environment.ProcessorCount).Should().BeSameAs(counting);
        MathNetProvider.Native(Environment.ProcessorCount - 1).Should().BeNull();
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e-12)]
    public void LargeWorkGoesToTheProviderAndGivesTheSameField(double sigma)
    {
        var k = Wavenumber.FromFrequency(5000);
        IEnumerable<Complex> Encode()
        {
            var model = new ScatteringModel(Rig.Grid(SphericalArray.Em64(), 2, 2, 0.11), k, new() { Order = 7, Solver = Solver.Dense });
            var encoder = new AmbisonicEncoder(model, new() { IncidentOrder = 14, Regularization = Regularization.Tikhonov(sigma) });
            return encoder.Encode(model.CapsulePressures(new PlaneWave(k, new(1, 2, 3)))).ExpandAt(Vector3D.Zero, 4).Coefficients;
        }

        var own = Encode();
        LinearAlgebraControl.Provider = counting;
        Encode().ShouldMatch(own, 1e-7);
        Calls.Should().Contain(nameof(counting.MatrixMultiplyWithUpdate));
        Calls.Contains(nameof(counting.CholeskyFactor)).Should().Be(sigma > 1e-10);
        LinearAlgebraControl.Provider.Should().BeSameAs(counting, "the library must not change Math.NET's settings");
    }

    [Theory]
    [InlineData(20, false, false)]
    [InlineData(130, false, true)]
    [InlineData(130, true, false)]
    public void OnlyALargeLuGoesToTheProviderAndNoneIfTheApplicationSaysSo(int size, bool keepsOwn, bool goes)
    {
        var random = new Random(size);
        var matrix = new MatrixView<Complex>(random.ComplexValues(size * size), size, size);
        var sides = Matrices.FromColumn(random.ComplexValues(size));
        var solution = sides.Copy();
        LinearAlgebraControl.Provider = counting;
        AppContext.SetSwitch(MathNetProvider.OwnKernelsSwitch, keepsOwn);
        Lu.Of(matrix.Copy(), Workers.All).Solve(solution, Workers.One);
        Calls.Contains(nameof(counting.LUFactor)).Should().Be(goes);
        Product.Of(matrix, solution, Workers.One).Data.ShouldMatch(sides.Data, 1e-11);
    }

    public class CountingProvider : DispatchProxy
    {
        public ConcurrentBag<string> Calls { get; } = [];

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            Calls.Add(targetMethod.Name);
            return targetMethod.Invoke(ManagedLinearAlgebraProvider.Instance, BindingFlags.DoNotWrapExceptions, null, args, null);
        }
    }
}
