using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Filters;
using MsHoa.Dense;

namespace MsHoa.Audio.Binaural;

/// <summary>Evaluates a set's responses on the bins of any rate, which resamples them, with the delay that they share taken out.</summary>
internal static class HrtfSpectra
{
    /// <summary>A row for each response of these measurements, left and right in turn, and a column for each bin.</summary>
    public static MatrixView<Complex> Of(HrtfSet hrtfs, int[] measurements, FirGrid grid, Workers workers)
    {
        int[] rows = [.. measurements.SelectMany(measurement => new[] { 2 * measurement, 2 * measurement + 1 })];
        double[] peaks = Array.ConvertAll(rows, row => (double)TensorPrimitives.IndexOfMaxMagnitude(hrtfs.Response(row)));
        double peak = peaks.Median(), centre = peaks.Zip(rows, (own, row) => own + hrtfs.Delays[row]).Median();

        // What lies more than half the filter's length from the peak would wrap round, so it is faded out.
        double half = 0.5 * grid.Size * hrtfs.SampleRate / grid.SampleRate;
        int first = (int)Math.Max(0, peak - half), count = (int)Math.Min(hrtfs.Length, peak + half) - first;
        var (samples, waves) = (new MatrixView<double>(count, rows.Length), new MatrixView<Complex>(count, grid.LastBin + 1));
        foreach (var (column, row) in rows.Index())
        {
            TensorPrimitives.ConvertTruncating<float, double>(hrtfs.Response(row).Slice(first, count), samples.Column(column));
        }

        double Phase(int bin, double delay) => -2 * Math.PI * grid.Frequency(bin) * delay / hrtfs.SampleRate;
        for (int bin = 0; bin < waves.Columns; bin++)
        {
            // A set at a lower rate has nothing above its own Nyquist frequency.
            double level = hrtfs.SampleRate < grid.SampleRate
                ? FirGrid.Falling(20 * (2 * grid.Frequency(bin) / hrtfs.SampleRate - 0.95))
                : 1;
            for (int sample = 0; sample < count; sample++)
            {
                double fade = FirGrid.Falling(5 * (Math.Abs(first + sample - peak) / half - 0.8));
                waves[sample, bin] = Complex.FromPolarCoordinates(level * fade, Phase(bin, first + sample - centre));
            }
        }

        var spectra = Product.Of(samples.Transposed, waves, workers);
        foreach (var (index, row) in rows.Index().Where(entry => hrtfs.Delays[entry.Item] != 0))
        {
            for (int bin = 0; bin < spectra.Columns; bin++)
            {
                spectra[index, bin] *= Complex.FromPolarCoordinates(1, Phase(bin, hrtfs.Delays[row]));
            }
        }

        return spectra;
    }
}
