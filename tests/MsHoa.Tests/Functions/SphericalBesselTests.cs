using MsHoa.Functions;

namespace MsHoa.Tests.Functions;

public class SphericalBesselTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(301)]
    public void ValuesMatchHighPrecisionOnesWhateverTheLengthAskedFor(int leastLength)
    {
        foreach (var row in Reference.Load("bessel.json").AsArray())
        {
            var (n, x) = ((int)row["n"], (double)row["x"]);
            var (j, dj, y, dy) = Evaluate(x, Math.Max(n + 1, leastLength));
            var (h, dh) = (new Complex[j.Length], new Complex[j.Length]);
            SphericalBessel.Hankel(x, h, dh);
            void Check(double actual, string name, string partner) => actual.Should().BeApproximately(
                (double)row[name],
                1e-12 * (Math.Abs((double)row[name]) + Math.Min(1, x) * Math.Abs((double)row[partner])),
                $"{name}_{n}({x})");
            Check(j[n], "j", "dj");
            Check(dj[n], "dj", "j");
            Check(y[n], "y", "dy");
            Check(dy[n], "dy", "y");
            (h[n], dh[n]).Should().Be((new Complex(j[n], y[n]), new Complex(dj[n], dy[n])));
        }
    }

    [Fact]
    public void TheWronskianAndTheSumOfSquaresHold() => Checks.ForSeeds(300, random =>
    {
        double x = random.LogBetween(1e-3, 1000);
        var (j, dj, y, dy) = Evaluate(x, (int)x + 120);
        j.Select((value, n) => (2 * n + 1) * value * value).Sum().Should().BeApproximately(1, 1e-12);
        for (int n = 0; n < j.Length && Math.Abs(dy[n]) < 1e280; n++)
        {
            ((j[n] * dy[n] - dj[n] * y[n]) * x * x).Should().BeApproximately(1, 1e-12);
        }
    });

    [Theory]
    [InlineData(0)]
    [InlineData(-0.0)]
    [InlineData(double.Epsilon)]
    public void AtZeroTheLimitsHold(double x)
    {
        var (j, dj, y, dy) = Evaluate(x, 4);
        j.Should().Equal([1, 0, 0, 0], (actual, expected) => Math.Abs(actual - expected) < 1e-300);
        dj.Should().Equal([0, 1.0 / 3, 0, 0], (actual, expected) => Math.Abs(actual - expected) < 1e-300);
        y.Should().AllBeEquivalentTo(double.NegativeInfinity);
        dy.Should().AllBeEquivalentTo(double.PositiveInfinity);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e-6)]
    [InlineData(10)]
    public void PastTheRangeOfADoubleThereIsNoNaN(double x)
    {
        var (j, dj, y, dy) = Evaluate(x, 601);
        (j[^1], y[^1], dy[^1]).Should().Be((0, double.NegativeInfinity, double.PositiveInfinity));
        j.Concat(dj).Concat(y).Concat(dy).Should().NotContain(double.NaN);
    }

    [Theory]
    [InlineData(-1, "-1")]
    [InlineData(double.NaN, "NaN")]
    [InlineData(double.PositiveInfinity, "Infinity")]
    public void ABadArgumentIsNamed(double x, string shown) => Checks.ShouldRefuse(() => Evaluate(x, 3), "x", shown);

    [Fact]
    public void UnequalLengthsAreRefused() =>
        Assert.Throws<ArgumentException>("derivatives", () => SphericalBessel.J(1, new double[3], new double[2]));

    internal static (double[] J, double[] Dj, double[] Y, double[] Dy) Evaluate(double x, int count)
    {
        var (j, dj, y, dy) = (new double[count], new double[count], new double[count], new double[count]);
        SphericalBessel.J(x, j, dj);
        SphericalBessel.Y(x, y, dy);
        return (j, dj, y, dy);
    }
}
