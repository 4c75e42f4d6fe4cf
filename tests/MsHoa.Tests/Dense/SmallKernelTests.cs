using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MsHoa.Dense;

namespace MsHoa.Tests.Dense;

public class SmallKernelTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(32, 5)]
    [InlineData(33, 33)]
    [InlineData(70, 90)]
    [InlineData(400, 130)]
    [InlineData(401, 300)]
    public void TheBandFormSolvesAsMathNetDoes(int size, int rank)
    {
        var random = new Random(size);
        MatrixView<Complex> root = new(random.ComplexValues(size * rank), size, rank), sides = new(random.ComplexValues(2 * size), size, 2);
        var plain = root.ToMatrix().ConjugateTransposeAndMultiply(root.ToMatrix()) + 0.3 * Matrix<Complex>.Build.DenseIdentity(size);
        foreach (var form in new[] { BandForm.Of(Product.Gram(root, Workers.All), Workers.All), BandForm.OfProduct(root, Workers.One) })
        {
            var (factor, found) = (form.Shifted(0.3), sides.Copy());
            form.ToBasis(found, Workers.All);
            factor.Solve(found);
            form.FromBasis(found, Workers.All);

            found.Data.ShouldMatch(plain.Solve(sides.ToMatrix()).Enumerate(), 1e-10);
            factor.LogDeterminant.Should().BeApproximately(plain.LU().U.Diagonal().Sum(pivot => Math.Log(pivot.Magnitude)), 1e-8);
            form.Shifted(-1e9).Should().BeNull();
        }
    }

    [Fact]
    public void ThePackedProductRefusesSinglePrecision()
    {
        var (single, complex) = (new MatrixView<float>(4, 4), new MatrixView<Complex>(4, 4));
        Assert.Throws<UnreachableException>(() => Product.Multiply(single, single, new MatrixView<float>(4, 4), Workers.One));
        Assert.Throws<UnreachableException>(() => Product.Of(complex, single, Workers.One));
    }
}
