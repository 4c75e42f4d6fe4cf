using System.Runtime.CompilerServices;
using MsHoa.Audio.Singles;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>The low bins of one block of a recording, in the layout of a <see cref="KeyCorrection"/>.</summary>
internal sealed class InputBlock(int rows, int lowBins)
{
    /// <summary>
    /// Two columns for each bin, with the enabled capsules after their gains and delays are undone. Their dot products with a row of
    /// weights are the real and the imaginary part of the output.
    /// </summary>
    public MatrixView<float> LowBins { get; } = SingleProduct.Aligned(rows, 2 * lowBins);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Arrange(Spectra spectra, int[] enabledChannels, Complex[][] compensations)
    {
        var parts = LowBins.AsSpan();
        for (int capsule = 0; capsule < enabledChannels.Length; capsule++)
        {
            var compensation = compensations[capsule];
            for (int bin = 0, at = 2 * capsule; bin < compensation.Length; bin++, at += 2 * rows)
            {
                var value = spectra[bin, enabledChannels[capsule]] * compensation[bin];
                (parts[at], parts[at + 1]) = ((float)value.Real, (float)-value.Imaginary);
                (parts[at + rows], parts[at + rows + 1]) = ((float)value.Imaginary, (float)value.Real);
            }
        }
    }
}
