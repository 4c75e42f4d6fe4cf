using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Motion;

/// <summary>The spectrum of one block of a recording, in the layouts of the two filters that it meets.</summary>
internal sealed class InputBlock(int size, int channels, int rows, int lowBins)
{
    /// <summary>For a home's filters.</summary>
    public Spectra Spectra { get; } = new(size, channels);

    /// <summary>
    /// For a <see cref="KeyCorrection"/>: two columns for each low bin, with the enabled capsules after their gains and delays are
    /// undone. Their dot products with a row of weights are the real and the imaginary part of the output.
    /// </summary>
    public MatrixView<float> LowBins { get; } = SingleProduct.Aligned(rows, 2 * lowBins);

    /// <summary>Fills <see cref="LowBins"/> from <see cref="Spectra"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Arrange(int[] enabledChannels, Complex[][] compensations)
    {
        using var row = new Scratch<double>(Spectra.RowLength(size), 1);
        var bins = MemoryMarshal.Cast<double, Complex>(row.Matrix.Column(0));
        var parts = LowBins.AsSpan();
        for (int capsule = 0; capsule < enabledChannels.Length; capsule++)
        {
            Spectra.Load(enabledChannels[capsule], row.Matrix.Column(0));
            var compensation = compensations[capsule];
            for (int bin = 0, at = 2 * capsule; bin < compensation.Length; bin++, at += 2 * rows)
            {
                var value = bins[bin] * compensation[bin];
                (parts[at], parts[at + 1]) = ((float)value.Real, (float)-value.Imaginary);
                (parts[at + rows], parts[at + rows + 1]) = ((float)value.Imaginary, (float)value.Real);
            }
        }
    }
}
