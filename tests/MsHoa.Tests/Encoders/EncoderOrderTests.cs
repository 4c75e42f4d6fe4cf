using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Tests.Encoders;

public class EncoderOrderTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(500)]
    [InlineData(2000)]
    public void TheMatrixIsThatOfAHighOrderUnderEveryGainLimit(double hertz)
    {
        var (rig, k) = (Rig.Line(SphericalArray.Em32(), 3, 0.25), Wavenumber.FromFrequency(hertz));
        ScatteringModel chosen = new(rig, k), high = new(rig, k, new() { Order = 18 });
        List<int> orders = [];
        foreach (double decibels in new[] { 0, 20, 30, 42, 44, 60, 80 })
        {
            var options = new EncoderOptions { Regularization = Regularization.MaxGain(decibels) };
            var (encoder, right) = (new AmbisonicEncoder(chosen, options), new AmbisonicEncoder(high, options).AmbisonicMatrix(default, 4));
            (encoder.AmbisonicMatrix(default, 4) - right).FrobeniusNorm().Should().BeLessThan(1e-3 * right.FrobeniusNorm());
            orders.Add(encoder.Diagnostics.Orders.Max());
        }

        orders.Zip(orders.Skip(1), (lower, higher) => higher - lower).Should().OnlyContain(step => step == 0 || step == 1);
    }
}
