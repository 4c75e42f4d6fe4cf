using System.Numerics.Tensors;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>The <see cref="Hearing.Gauge"/> of a listener who moves. It never allocates. One thread at a time may use it.</summary>
internal sealed class PressureGauge
{
    private readonly Bin[] bins;
    private readonly SingleTranslator translator;
    private readonly MatrixView<float> whitened, weights;

    public PressureGauge(Bin[] bins)
    {
        (this.bins, translator, Measure) = (bins, new(bins.Select(bin => bin.Whitened), order: 0), Judge);
        (whitened, weights) = (SingleProduct.Aligned(translator.Rows, 1), SingleProduct.Aligned(translator.Rows, 1));
    }

    public Hearing.Gauge Measure { get; }

    private OrderQuality Judge(int index, Vector3D point)
    {
        translator.Translate(bins[index].Whitened, point, whitened);
        SingleProduct.MultiplyComplex(bins[index].ToWeights, whitened, weights);
        double match = TensorPrimitives.SumOfSquares<float>(whitened.Column(0)), noise = MovableBin.Noise(weights, order: 0).Mean;
        return new(match - 4 * Math.PI * bins[index].Sigma * noise, match, noise, noise);
    }

    /// <summary>
    /// One test frequency, for L Lᴴ = W K Wᴴ + σI. The anchor at every frequency hangs on the verdict, and whitening keeps that right to
    /// six digits in single precision, where the weights themselves would give four.
    /// </summary>
    /// <param name="Whitened">L⁻¹ W.</param>
    /// <param name="ToWeights">L⁻ᴴ.</param>
    /// <param name="Sigma">σ.</param>
    public sealed record Bin(SingleExpansions Whitened, MatrixView<float> ToWeights, double Sigma)
    {
        private const double Negligible = 1e-6;

        public static Bin Of(BinEncoder bin, double sigma, Workers workers)
        {
            var whitening = bin.Encoder.Whitening(workers);
            return new(bin.Response.InSingles(whitening, Negligible, workers), whitening.Adjoint.ToSingle(), sigma);
        }
    }
}
