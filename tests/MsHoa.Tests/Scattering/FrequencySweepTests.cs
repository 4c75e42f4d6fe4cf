using MsHoa.Fields;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Scattering;

public class FrequencySweepTests
{
    private static readonly Rig Pair = Rig.Line(SphericalArray.Em32(), 2, 0.12);

    [Fact]
    public void ItGivesWhatALoopGivesInTheOrderAskedFor()
    {
        static Complex[] Heard(ScatteringModel model) => model.CapsulePressures(new PlaneWave(model.Wavenumber, new(1, 2, 3)));
        double[] frequencies = [3000, 50, 8000, 50, 700];
        var progress = new Fractions();
        FrequencySweep.Run(Pair, frequencies, Heard, speedOfSound: 330, progress: progress).SelectMany(own => own).ToArray()
            .ShouldMatch([.. frequencies.SelectMany(hertz => Heard(new(Pair, Wavenumber.FromFrequency(hertz, 330))))], 1e-12);
        progress.Should().BeInAscendingOrder().And.HaveCount(4);
        progress[^1].Should().BeApproximately(1, 1e-12);
    }

    [Fact]
    public void FailuresComeThroughAsTheyAre()
    {
        Checks.ShouldRefuse(() => FrequencySweep.Run(Pair, [100, 0], model => model), "frequencies");
        Checks.ShouldRefuse(() => FrequencySweep.Run(Pair, [100, 1e6], model => model), "rig", "1000000 Hz");
        Assert.Throws<FormatException>(() => FrequencySweep.Run<int>(Pair, [100, 200], _ => throw new FormatException()));
        FrequencySweep.Run(Pair, [], model => model).Should().BeEmpty();
    }

    private sealed class Fractions : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
