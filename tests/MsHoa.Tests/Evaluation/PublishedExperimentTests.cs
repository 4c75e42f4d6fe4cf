using MsHoa.Encoders;
using MsHoa.Evaluation;
using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Evaluation;

public class PublishedExperimentTests
{
    private static readonly PointSource Source = PublishedExperiment.Source;

    [Fact]
    public void OneSphereHasTheReferenceAreaAtEachOrder()
    {
        var model = new ScatteringModel(PublishedExperiment.OneSphere, Source.Wavenumber, new() { Order = 28 });
        foreach (var (order, area) in Reference.Load("sweet-spots.json")["hoaByOrder"].AsObject())
        {
            var search =
                SigmaSearch.Run(model, model.CapsulePressures(Source), Source, PublishedExperiment.Grid, int.Parse(order, null), [0]);
            ShouldBeNear(search.Areas[0], (double)area);
        }

        PublishedExperiment.RunOneSphere(Source).Order.Should().Be(14);
    }

    [Theory]
    [InlineData("linear6", Coupling.Full, 0.55)]
    [InlineData("linear6", Coupling.Single, 0.02)]
    [InlineData("linear6", Coupling.None, 0.014)]
    [InlineData("cartesian9", Coupling.Full, 0.73)]
    [InlineData("cartesian9", Coupling.Single, 0.007)]
    [InlineData("cartesian9", Coupling.None, 0.005)]
    public void AreasMatchTheReferenceForEverySigma(string name, Coupling coupling, double leastBest)
    {
        var (reference, search) = (Reference.Load("sweet-spots.json"), Named(name).Run(coupling));
        search.Sigmas.Should().Equal(reference["sigmas"].AsArray(), (sigma, wanted) => Math.Abs(sigma / (double)wanted - 1) < 1e-12);
        foreach (int index in Enumerable.Range(2, 12))
        {
            ShouldBeNear(search.Areas[index], (double)reference[name][coupling.ToString().ToLowerInvariant()][index]);
        }

        search.BestMap.SweetSpotArea().Should().BeGreaterThanOrEqualTo(leastBest);
    }

    [Theory]
    [InlineData("linear6", 40)]
    [InlineData("linear6", 60)]
    [InlineData("cartesian9", 40)]
    [InlineData("cartesian9", 60)]
    public void TheAutomaticSigmaIsNearlyAsGoodAsTheBestOnAGrid(string name, double snr)
    {
        var experiment = Named(name);
        var clean = new ScatteringModel(experiment.Rig, Source.Wavenumber, new() { Order = 28 }).CapsulePressures(Source);
        double level = Checks.Norm(clean) / Math.Sqrt(2 * clean.Length) * Math.Pow(10, -snr / 20);
        Complex[] noisy = [.. clean.Zip(new Random(7).ComplexValues(clean.Length), (pressure, noise) => pressure + level * noise)];
        var model = new ScatteringModel(experiment.Rig, Source.Wavenumber, new() { Order = experiment.ForwardOrder });
        var halfDecades = Enumerable.Range(3, 15).Select(step => Math.Pow(10, -step / 2.0));
        double best = SigmaSearch.Run(model, noisy, Source, PublishedExperiment.Grid, experiment.IncidentOrder, halfDecades).Areas.Max();
        var automatic = new EncoderOptions { IncidentOrder = experiment.IncidentOrder, Regularization = Regularization.Automatic };
        var estimate = new AmbisonicEncoder(model, automatic).Encode(noisy);
        double share = SdrMap.Compare(Source, estimate, PublishedExperiment.Grid).SweetSpotArea() / best;
        Figures.Record($"{name} at {snr} dB, automatic σ = {estimate.Sigma:G2}, share of the best area of {best:F3} m²", share)
            .Should().BeGreaterThan(0.95);
    }

    [Fact]
    public void AMapGivesTheRatioInDecibels()
    {
        var (wave, grid) = (new PlaneWave(new(3), Vector3D.UnitX), new PlaneGrid(4, 5, 0.1));
        var map = SdrMap.Compare(wave, 1.01 * wave, grid);
        map.Decibels.Should().HaveCount(20).And.OnlyContain(ratio => Math.Abs(ratio - 40) < 1e-9);
        (map.SweetSpotArea(), map.SweetSpotArea(41)).Should().Be((20 * 0.1 * 0.1, 0));
        SdrMap.Compare(0 * wave, 0 * wave, grid).Decibels.Should().OnlyContain(ratio => double.IsFinite(ratio));
    }

    private static PublishedExperiment Named(string name) =>
        name == "linear6" ? PublishedExperiment.Linear6 : PublishedExperiment.Cartesian9;

    private static void ShouldBeNear(double area, double expected) =>
        area.Should().BeApproximately(expected, Math.Max(0.002, 0.02 * expected));
}
