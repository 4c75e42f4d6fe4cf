using CsCheck;

namespace MsHoa.Testing;

internal static class Checks
{
    /// <summary>‖actual − expected‖ / ‖expected‖; NaN, which fails every comparison, if a value is.</summary>
    public static double RelativeError(IEnumerable<Complex> actual, IEnumerable<Complex> expected)
    {
        var (found, wanted) = (actual.ToArray(), expected.ToArray());
        found.Should().HaveSameCount(wanted);
        return Norm(found.Zip(wanted, Complex.Subtract)) / Norm(wanted);
    }

    public static double Norm(IEnumerable<Complex> values) => Math.Sqrt(values.Sum(value => value.Magnitude * value.Magnitude));

    public static void ShouldMatch(this IEnumerable<Complex> actual, IEnumerable<Complex> expected, double tolerance, string because = "")
    {
        double error = RelativeError(actual, expected);
        Assert.True(error <= tolerance, $"The relative error is {error:E2}, not within {tolerance:E1}. {because}");
    }

    public static void ShouldMatch(this Complex actual, Complex expected, double tolerance) =>
        new[] { actual }.ShouldMatch([expected], tolerance);

    /// <summary>Runs a property on the same seeded cases every time. A failure names its seed.</summary>
    public static void ForSeeds(int count, Action<Random> property)
    {
        var generator = new PCG(1, 20261221);
        for (int index = 0; index < count; index++)
        {
            int seed = Gen.Int.Positive.Generate(generator, null, out _);
            try
            {
                property(new Random(seed));
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"The property fails for the seed {seed}.", failure);
            }
        }
    }

    /// <summary>The call must throw an ArgumentException that names the argument and holds each fragment.</summary>
    public static void ShouldRefuse(Func<object> call, string argument, params string[] fragments)
    {
        var error = Assert.Throws<ArgumentException>(call);
        error.ParamName.Should().Be(argument);
        error.Message.Should().ContainAll([argument, .. fragments]);
    }

    public static double Between(this Random random, double least, double most) => least + (most - least) * random.NextDouble();

    public static double LogBetween(this Random random, double least, double most) =>
        Math.Exp(random.Between(Math.Log(least), Math.Log(most)));

    public static double Gaussian(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public static Complex[] ComplexValues(this Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new Complex(random.Gaussian(), random.Gaussian()))];

    public static Vector3D Direction(this Random random) =>
        Vector3D.FromAngles(random.Between(0, 360), double.RadiansToDegrees(Math.Asin(random.Between(-1, 1))));
}
