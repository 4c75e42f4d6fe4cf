using System.Diagnostics;
using MsHoa.Dense;

namespace MsHoa.Tests.Dense;

public class SmallKernelTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(48, 5)]
    [InlineData(49, 49)]
    [InlineData(400, 130)]
    public void TheTridiagonalFormSolvesAsCholeskyDoes(int size, int rank)
    {
        var random = new Random(size);
        var matrix = Product.Gram(new(random.ComplexValues(size * rank), size, rank), Workers.All);
        var (reduced, side) = (new Tridiagonal(matrix.Copy(), Workers.All), Matrices.FromColumn(random.ComplexValues(size)));
        var (factor, found) = (reduced.Shifted(0.3), side.Copy());
        reduced.ToBasis(found, Workers.All);
        factor.SolveLower(found.Data);
        factor.SolveUpper(found.Data);
        reduced.FromBasis(found, Workers.All);

        matrix.AddToDiagonal(0.3);
        var plain = Cholesky.OfHermitian(matrix, Workers.All);
        plain.Solve(side, Workers.All);
        found.Data.ShouldMatch(side.Data, 1e-10);
        factor.LogDeterminant.Should().BeApproximately(plain.LogDeterminant, 1e-8);
        reduced.Shifted(-1e9).Should().BeNull();
    }

    [Fact]
    public void TheSinglePrecisionProductIsThePlainSum() => Checks.ForSeeds(30, random =>
    {
        var (rows, terms, columns) = (SingleProduct.Padded(random.Next(1, 100)), random.Next(0, 20), random.Next(1, 9));
        MatrixView<float> Filled(int height, int width) => new(random.Noise(height * width), height, width);
        var (left, right, result) = (Filled(rows, terms), Filled(columns, terms).Transposed, Filled(rows, columns));
        var (before, update) = (result.Copy(), random.Next(2) == 0 ? Update.Add : Update.Assign);
        SingleProduct.Multiply(left, right, result, update);
        foreach (var (row, column) in from row in Enumerable.Range(0, rows) from column in Enumerable.Range(0, columns) select (row, column))
        {
            float sum = Enumerable.Range(0, terms).Sum(term => left[row, term] * right[term, column]);
            result[row, column].Should().BeApproximately(sum + (update == Update.Add ? before[row, column] : 0), 1e-6f);
        }
    });

    [Fact]
    public void ThePackedProductRefusesSinglePrecision()
    {
        var (single, complex) = (new MatrixView<float>(4, 4), new MatrixView<Complex>(4, 4));
        Assert.Throws<UnreachableException>(() => Product.Multiply(single, single, new MatrixView<float>(4, 4), Workers.One));
        Assert.Throws<UnreachableException>(() => Product.Of(complex, single, Workers.One));
    }
}
