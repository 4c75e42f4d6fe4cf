using MsHoa.Fields;
using MsHoa.Tests.Functions;

namespace MsHoa.Tests.Fields;

public class SoundFieldTests
{
    private static readonly Wavenumber K = new(17);

    [Fact]
    public void CoefficientsFollowTheStatedConventions()
    {
        var (source, hankel) = (new Vector3D(0.4, -0.7, 0.2), new Complex[6]);
        MsHoa.Functions.SphericalBessel.Hankel(K.Value * source.Length, hankel);
        var conjugates = SphericalHarmonicsTests.Harmonics(5, source)
            .Select((value, index) => (Y: Complex.Conjugate(value), N: (int)Math.Sqrt(index)));
        new PlaneWave(K, source).ExpandAt(Vector3D.Zero, 5).Coefficients
            .ShouldMatch(conjugates.Select(term => 4 * Math.PI * Complex.Pow(-Complex.ImaginaryOne, term.N) * term.Y), 1e-14);
        new PointSource(K, source).ExpandAt(Vector3D.Zero, 5).Coefficients
            .ShouldMatch(conjugates.Select(term => Complex.ImaginaryOne * K.Value * hankel[term.N] * term.Y), 1e-14);
    }

    [Fact]
    public void AnExpansionOfASumGivesBackItsClosedForm() => Checks.ForSeeds(10, random =>
    {
        var arrival = random.Direction();
        var source = 2 * random.Direction();
        var centre = 0.3 * random.Direction();
        var weight = random.ComplexValues(1)[0];
        var expansion = (weight * new PlaneWave(K, arrival) - new PointSource(K, source)).ExpandAt(centre, 30);
        var copy = new Expansion(K, centre, expansion.Coefficients.AsSpan());
        foreach (var point in new[] { centre, centre + new Vector3D(0, 0, -0.2), centre + 0.25 * random.Direction() })
        {
            double distance = (point - source).Length;
            var expected = weight * Complex.Exp(new(0, -K.Value * arrival.Dot(point)))
                - Complex.Exp(new(0, K.Value * distance)) / (4 * Math.PI * distance);
            expansion.PressureAt(point).ShouldMatch(expected, 1e-11);
            copy.ExpandAt(point + new Vector3D(0.01, 0, 0), 8).PressureAt(point).ShouldMatch(expected, 1e-11);
        }
    });

    [Fact]
    public void ManyPointsAtOnceMatchOneAtATime() => Checks.ForSeeds(15, random =>
    {
        int order = random.Next(25);
        var field = new Expansion(K, Vector3D.Zero, random.ComplexValues((order + 1) * (order + 1))) + new PlaneWave(K, random.Direction());
        Vector3D[] points =
        [
            Vector3D.Zero,
            Vector3D.UnitZ,
            .. Enumerable.Range(0, random.Next(200)).Select(_ => random.Direction() * random.LogBetween(1e-4, 5)),
        ];
        field.PressuresAt(points).ShouldMatch(points.Select(field.PressureAt), 1e-13);
    });

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var source = new PointSource(K, Vector3D.UnitX);
        Checks.ShouldRefuse(() => new PlaneWave(K, Vector3D.Zero), "arrival", "zero");
        Checks.ShouldRefuse(() => new PlaneWave(default, Vector3D.UnitX), "k", "0");
        Checks.ShouldRefuse(() => source.PressureAt(Vector3D.UnitX), "point", "(1, 0, 0)");
        Checks.ShouldRefuse(() => source.PressuresAt([new(0, double.NaN, 0)]), "points", "NaN");
        Checks.ShouldRefuse(() => source.ExpandAt(new(1, 1e-9, 0), 100), "centre", "too near");
        Checks.ShouldRefuse(() => source + new PlaneWave(new(18), Vector3D.UnitX), "fields", "18", "17");
        Checks.ShouldRefuse(() => new Expansion(K, Vector3D.Zero, new Complex[5]), "coefficients", "5");
        Checks.ShouldRefuse(() => new Expansion(K, Vector3D.Zero, [double.NaN]), "coefficients", "NaN");
    }
}
