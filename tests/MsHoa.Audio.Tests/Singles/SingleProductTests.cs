using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Tests.Singles;

public class SingleProductTests
{
    [Fact]
    public void TheSinglePrecisionProductIsThePlainSum() => Checks.ForSeeds(30, random =>
    {
        var (rows, terms, columns) = (SingleProduct.Padded(random.Next(1, 100)), random.Next(0, 20), random.Next(1, 9));
        MatrixView<float> Filled(int height, int width) => new(random.Noise(height * width), height, width);
        var (left, right, result) = (Filled(rows, terms), Filled(columns, terms).Transposed, Filled(rows, columns));
        var (before, update) = (result.Copy(), random.Next(2) == 0 ? Update.Add : Update.Assign);
        SingleProduct.Multiply(left, right, result, update);
        foreach (var (column, row) in Enumerable.Range(0, rows * columns).Select(index => Math.DivRem(index, rows)))
        {
            float sum = Enumerable.Range(0, terms).Sum(term => left[row, term] * right[term, column]);
            result[row, column].Should().BeApproximately(sum + (update == Update.Add ? before[row, column] : 0), 1e-6f);
        }
    });
}
