using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>All that the weights of any listener need at one frequency, in single precision.</summary>
/// <param name="SphereWeights">The weights of the waves about every sphere, from which a listener's follow by translation.</param>
/// <param name="Root">Lᴴ, for L Lᴴ = W K Wᴴ + σI. Judging by the root loses half as many digits as by the covariance.</param>
/// <param name="Sigma">σ.</param>
internal sealed record MovableBin(SingleExpansions SphereWeights, MatrixView<float> Root, double Sigma)
{
    /// <summary>Degrees that hold less than this part of the weights are dropped. That leaves a listener's right to 70 dB or so.</summary>
    private const double Negligible = 2e-4;

    /// <summary>
    /// Below this wavenumber, about 4 kHz, and under the σ of a 20 dB limit, the weights are mostly faint degrees at high gain. A distant
    /// listener needs what is small beside those, so less is dropped, down to this part.
    /// </summary>
    private const double FullWavenumber = 75, UsualSigma = 2e-4, LeastNegligible = 1e-6;

    public static MovableBin Of(BinEncoder bin, Workers workers) => new(
        bin.Response.InSingles(bin.Encoder.InverseCovariance(workers), NegligibleAt(bin), workers),
        bin.Encoder.RootOfCovariance().ToSingle(),
        bin.Encoder.Options.Regularization.Sigma.GetValueOrDefault());

    /// <summary>The quality of each order of some weights at this frequency, given scratch as large as they are.</summary>
    public void Judge(MatrixView<float> weights, MatrixView<float> scratch, Span<OrderQuality> orders)
    {
        SingleProduct.MultiplyComplex(Root, weights, scratch);
        for (int order = 0; order < orders.Length; order++)
        {
            int channels = 2 * order + 1;
            var (noise, worstNoise) = Noise(weights, order);
            double match = TensorPrimitives.SumOfSquares<float>(scratch.ColumnRange(order * order, channels).AsSpan()) / channels;
            orders[order] = new(Math.Max(0, match - 4 * Math.PI * Sigma * noise), match, noise, worstNoise);
        }
    }

    /// <summary>The power gain of one order's weights for the capsules' own noise: the mean over its channels, and the worst.</summary>
    public static (double Mean, double Worst) Noise(MatrixView<float> weights, int order)
    {
        double sum = 0, worst = 0;
        for (int channel = order * order; channel < (order + 1) * (order + 1); channel++)
        {
            double noise = TensorPrimitives.SumOfSquares<float>(weights.Column(channel)) / (4 * Math.PI);
            (sum, worst) = (sum + noise, Math.Max(worst, noise));
        }

        return (sum / (2 * order + 1), worst);
    }

    private static double NegligibleAt(BinEncoder bin)
    {
        double height =
            bin.Response.Model.Wavenumber.Value / FullWavenumber, sigma = bin.Encoder.Options.Regularization.Sigma.GetValueOrDefault();
        return Math.Clamp(Negligible * height * height * sigma / UsualSigma, LeastNegligible, Negligible);
    }
}
