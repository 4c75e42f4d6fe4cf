using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FftFlat;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Encoders;

namespace MsHoa.Audio.Motion;

/// <summary>
/// What the filters of one key point add to those of its home. That lies in the low band alone, and is applied as it is made, a few bins
/// at a time, so it is never stored. One thread at a time may use it.
/// </summary>
internal sealed class KeyCorrection
{
    /// <summary>The blocks that share one making of the bins: those that a key point spans at a slow walk.</summary>
    public const int MostBlocks = 6;

    private readonly NodeWeights weights;
    private readonly SpectralWindow window;
    private readonly FirGrid grid;
    private readonly Complex[] fromCoefficients;
    private readonly MatrixView<float> tile;
    private readonly MatrixView<Complex> outputs;
    private readonly Complex[] spectrum;
    private readonly RealFourierTransform transform;
    private MatrixView<float> difference;

    public KeyCorrection(MovableEncoder encoder, SpectralWindow window)
    {
        var options = encoder.Plan.Options;
        (weights, this.window, grid) = (new(encoder), window, encoder.Plan.Grid);
        fromCoefficients = Array.ConvertAll(Ambisonics.FromCoefficients(options.Order, options.Normalization), Complex.Conjugate);
        tile = SingleProduct.Aligned(weights.Columns.Rows, 2 * SpectralWindow.TileBins);
        outputs = new(MostBlocks * options.Channels, window.Bins);
        (spectrum, transform) = (new Complex[grid.Size + 1], new(2 * grid.Size));
    }

    /// <summary>Becomes the correction of an anchor.</summary>
    public void MoveTo(Anchor anchor, Neighbourhood around)
    {
        difference = weights.Follow(anchor, around);
        TensorPrimitives.Subtract(difference.AsSpan(), around.Weights.ColumnRange(0, difference.Columns).AsSpan(), difference.AsSpan());
    }

    /// <summary>Filters up to <see cref="MostBlocks"/> blocks in a row, and gives the valid frames of each, one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<InputBlock> blocks, Span<float> frames)
    {
        int bins = 0, channels = fromCoefficients.Length, hop = 2 * grid.Size - grid.Taps;
        for (int index = 0; index < window.Tiles && window.Apply(index, difference, tile) is > 0 and var count; index++)
        {
            for (int own = 0; own < count; own++, bins++)
            {
                FilterBin(tile.Column(own), blocks, bins);
            }
        }

        for (int block = 0; block < blocks.Length; block++)
        {
            for (int channel = 0; channel < channels; channel++)
            {
                for (int bin = 0; bin < bins; bin++)
                {
                    spectrum[bin] = fromCoefficients[channel] * outputs[block * channels + channel, bin];
                }

                // The correction has no delay, where a home's filters have their latency.
                spectrum.AsSpan(bins).Clear();
                var valid = transform.Inverse(spectrum).Slice(grid.Taps - grid.Latency, hop);
                for (int frame = 0, at = block * hop * channels + channel; frame < hop; frame++, at += channels)
                {
                    frames[at] = (float)valid[frame];
                }
            }
        }
    }

    private static ReadOnlySpan<Vector<float>> Vectors(ReadOnlySpan<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    /// <summary>Two blocks at a time, whose four sums hide the latency of the additions. An odd one out is done twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FilterBin(ReadOnlySpan<float> filters, ReadOnlySpan<InputBlock> blocks, int bin)
    {
        var results = outputs.Column(bin);
        for (int block = 0, channels = fromCoefficients.Length; block < blocks.Length; block += 2)
        {
            int other = Math.Min(block + 1, blocks.Length - 1);
            var real = Vectors(blocks[block].LowBins.Column(2 * bin));
            var imaginary = Vectors(blocks[block].LowBins.Column(2 * bin + 1))[..real.Length];
            var otherReal = Vectors(blocks[other].LowBins.Column(2 * bin))[..real.Length];
            var otherImaginary = Vectors(blocks[other].LowBins.Column(2 * bin + 1))[..real.Length];
            for (int channel = 0; channel < channels; channel++)
            {
                var row = Vectors(filters[(channel * weights.Rows)..])[..real.Length];
                Vector<float> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                for (int index = 0; index < real.Length; index++)
                {
                    sum0 = Vector.MultiplyAddEstimate(row[index], real[index], sum0);
                    sum1 = Vector.MultiplyAddEstimate(row[index], imaginary[index], sum1);
                    sum2 = Vector.MultiplyAddEstimate(row[index], otherReal[index], sum2);
                    sum3 = Vector.MultiplyAddEstimate(row[index], otherImaginary[index], sum3);
                }

                results[block * channels + channel] = new(Vector.Sum(sum0), Vector.Sum(sum1));
                results[other * channels + channel] = new(Vector.Sum(sum2), Vector.Sum(sum3));
            }
        }
    }
}
