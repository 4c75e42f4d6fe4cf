using MsHoa.Functions;

namespace MsHoa.Tests.Functions;

public class SphericalHarmonicsTests
{
    [Fact]
    public void HarmonicsAndNormalizedLegendreFunctionsMatchHighPrecisionValues()
    {
        foreach (var row in Reference.Load("harmonics.json").AsArray())
        {
            var (n, m, direction, expected) = ((int)row["n"], (int)row["m"], row["direction"].ToVector(), row["value"].ToComplex());
            (Harmonics(n, direction)[SphericalHarmonics.Index(n, m)] - expected).Magnitude.Should().BeLessThan(
                1e-9, $"Y_{n}^{m}{direction}");
            if (m >= 0 && direction.X != 1e-7)
            {
                double[] legendre = new double[n + 1];
                Legendre.Normalized(m, direction.Z / direction.Length, legendre);
                (Complex.FromPolarCoordinates(legendre[n], m * Math.Atan2(direction.Y, direction.X)) - expected).Magnitude.Should()
                    .BeLessThan(1e-9);
            }
        }
    }

    [Fact]
    public void TheAdditionTheoremHoldsToDegree300InBothBases() => Checks.ForSeeds(5, random =>
    {
        var (one, other) = (random.Direction(), random.Direction());
        var (legendre, realOne, realOther) = (new double[301], new double[301 * 301], new double[301 * 301]);
        Legendre.Polynomials(one.Dot(other), legendre);
        SphericalHarmonics.EvaluateReal(300, one, realOne);
        SphericalHarmonics.EvaluateReal(300, other, realOther);
        var (complexOne, complexOther) = (Harmonics(300, one), Harmonics(300, other));
        for (int n = 0; n <= 300; n++)
        {
            var (indices, expected) = (Enumerable.Range(n * n, 2 * n + 1), (2 * n + 1) / (4 * Math.PI) * legendre[n]);
            indices.Sum(index => realOne[index] * realOther[index]).Should().BeApproximately(expected, 1e-10);
            indices.Sum(index => (complexOne[index] * Complex.Conjugate(complexOther[index])).Real)
                .Should().BeApproximately(expected, 1e-10);
        }
    });

    [Fact]
    public void LegendreFunctionsMatchTheirClosedForms()
    {
        const double X = 0.3;
        var (values, slopes) = (new double[4], new double[4]);
        Legendre.Polynomials(X, values, slopes);
        values[3].Should().BeApproximately((5 * X * X * X - 3 * X) / 2, 1e-15);
        slopes[3].Should().BeApproximately((15 * X * X - 3) / 2, 1e-15);
        Legendre.Associated(1, X, values);
        (values[0], values[2]).Should().Match<(double, double)>(pair =>
            pair.Item1 == 0 && Math.Abs(pair.Item2 + 3 * X * Math.Sqrt(1 - X * X)) < 1e-15);
        Legendre.Associated(2, X, values);
        values[3].Should().BeApproximately(15 * X * (1 - X * X), 1e-14);
    }

    [Fact]
    public void UnnormalizedFunctionsOverflowToInfinityAndNotToNaN()
    {
        double[] values = new double[301];
        Legendre.Associated(200, 0.3, values);
        values[200].Should().Be(double.PositiveInfinity);
        values.Should().NotContain(double.NaN);
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        Checks.ShouldRefuse(() => Harmonics(2, Vector3D.Zero), "direction", "(0, 0, 0)");
        Checks.ShouldRefuse(() => Harmonics(2, new(double.NaN, 0, 1)), "direction", "NaN");
        Checks.ShouldRefuse(() => SphericalHarmonics.Count(-1), "order", "-1");
        Checks.ShouldRefuse(() => SphericalHarmonics.Index(2, 3), "m", "3");
        Assert.Throws<ArgumentException>("values", () => SphericalHarmonics.Evaluate(2, Vector3D.UnitX, new Complex[8]));
        Assert.Throws<ArgumentException>("x", () => Legendre.Polynomials(1.5, new double[3]));
    }

    internal static Complex[] Harmonics(int order, Vector3D direction)
    {
        var values = new Complex[SphericalHarmonics.Count(order)];
        SphericalHarmonics.Evaluate(order, direction, values);
        return values;
    }
}
