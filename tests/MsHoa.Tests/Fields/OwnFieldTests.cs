using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Fields;

public class OwnFieldTests
{
    [Fact]
    public void AFormulaIsHeardAsTheBuiltInFieldIs() => Checks.ForSeeds(6, random =>
    {
        var (k, rig) = (Wavenumber.FromFrequency(random.LogBetween(20, 8000)), Rig.Line(SphericalArray.Em32(), 2, 0.15));
        var (model, arrival, source) = (new ScatteringModel(rig, k), random.Direction(), random.LogBetween(0.25, 5) * random.Direction());
        var wave = new Formula(k, point => Complex.Exp(new(0, -k.Value * arrival.Dot(point))));
        model.CapsulePressures(wave).ShouldMatch(model.CapsulePressures(new PlaneWave(k, arrival)), 1e-9);
        model.CapsulePressures(2 * new Formula(k, Monopole(k, source), source))
            .ShouldMatch(model.CapsulePressures(2 * new PointSource(k, source)), 1e-9);
    });

    [Fact]
    public void OneThatIsNoWaveIsRefused()
    {
        var (k, source) = (Wavenumber.FromFrequency(500), new Vector3D(0.3, 0, 0));
        Checks.ShouldRefuse(() => new Formula(k, Monopole(k, source)).ExpandAt(default, 8), "field", "singularities");
        Checks.ShouldRefuse(() => new Formula(k, point => point.X).ExpandAt(default, 2), "field", "no wave");
        Checks.ShouldRefuse(() => new Formula(k, _ => double.NaN).ExpandAt(default, 2), "field", "not finite");
    }

    private static Func<Vector3D, Complex> Monopole(Wavenumber k, Vector3D source) =>
        point => Complex.Exp(new(0, k.Value * (point - source).Length)) / (4 * Math.PI * (point - source).Length);

    private sealed class Formula(Wavenumber k, Func<Vector3D, Complex> pressure, params Vector3D[] sources) : SoundField(k)
    {
        protected internal override IEnumerable<Vector3D> Singularities => sources;

        protected internal override Complex Evaluate(Vector3D point) => pressure(point);
    }
}
