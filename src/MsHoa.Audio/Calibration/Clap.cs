using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;
using MsHoa.Dense;

namespace MsHoa.Audio.Calibration;

/// <summary>The direct sound of one event as capsule pressures at some frequencies, with the spheres' whole offsets taken out.</summary>
internal sealed class Clap
{
    /// <summary>
    /// The window in seconds from the onset: where it has risen fully, how long each slope is, and its least end, which is before a
    /// reflection that is 4 ms late.
    /// </summary>
    private const double Lead = 0.0006, Slope = 0.0008, LeastEnd = 0.0033;

    /// <summary>The part of a pressure's power that no model explains. It keeps the loudest bands from ruling the fit.</summary>
    private const double ModelError = 1e-3;

    public Clap(AudioSource recording, RecordingRig rig, int[] spheres, Onset[] onsets, long[] offsets, double[] frequencies)
    {
        double rate = recording.SampleRate, clear = onsets.Min(onset => onset.ClearFrames) / rate;
        double end = Math.Max(LeastEnd, Math.Min(clear - 0.0003, LeastEnd + 2 * rig.Extent / rig.SpeedOfSound));
        int before = (int)((Lead + Slope) * rate);
        double[] window = [.. Enumerable.Range(-before, before + (int)(end * rate)).Select(frame =>
            FirGrid.Falling((-frame / rate - Lead) / Slope) * FirGrid.Falling((frame / rate - end) / Slope + 1))];
        Time = onsets[0].Frame / rate;
        Lags = [.. onsets.Zip(offsets, (onset, offset) => (onset.Frame - onsets[0].Frame - offset) / rate)];
        (Pressures, var quiet) = (new(rig.Channels, frequencies.Length), new MatrixView<Complex>(rig.Channels, frequencies.Length));
        float[] frames = new float[window.Length * rig.Channels];
        foreach (var (index, sphere) in spheres.Index())
        {
            int[] channels = rig.EnabledChannelsOf(sphere);
            recording.Read(onsets[index].Frame - before - window.Length, frames);
            Transform(frames, channels, window, frequencies, 0, rate, quiet);
            recording.Read(onsets[index].Frame - before, frames);
            Transform(frames, channels, window, frequencies, Lags[index], rate, Pressures);
            IsClipped |= HasFlatTop(frames, channels, rig.Channels);
        }

        // The median power of complex Gaussian noise is ln 2 of its mean.
        double Typical(MatrixView<Complex> values, int bin) =>
            rig.EnabledChannels.Select(channel => values[channel, bin].SquaredMagnitude()).Median();
        Noise = [.. frequencies.Select((_, bin) => Typical(quiet, bin) / Math.Log(2))];
        double loudest = frequencies.Select((_, bin) => Typical(Pressures, bin)).Max();
        Weights = [.. Noise.Select((noise, bin) => 1 / (noise + ModelError * (Typical(Pressures, bin) + 0.01 * loudest) + 1e-40))];
    }

    /// <summary>Seconds into the first sphere's recording.</summary>
    public double Time { get; }

    /// <summary>For each sphere, the seconds by which its onset follows the first sphere's, beyond its whole offset.</summary>
    public double[] Lags { get; }

    /// <summary>A row for each channel and a column for each frequency, with the time factor exp(−iωt).</summary>
    public MatrixView<Complex> Pressures { get; }

    /// <summary>At each frequency, the power of a capsule's noise just before the event.</summary>
    public double[] Noise { get; }

    /// <summary>At each frequency, the weight of a squared error.</summary>
    public double[] Weights { get; }

    public bool IsClipped { get; }

    private static void Transform(
        float[] frames, int[] channels, double[] window, double[] frequencies, double lag, double rate, MatrixView<Complex> spectra)
    {
        for (int bin = 0; bin < frequencies.Length; bin++)
        {
            for (int frame = 0; frame < window.Length; frame++)
            {
                var wave = Complex.FromPolarCoordinates(window[frame], 2 * Math.PI * frequencies[bin] * (lag + frame / rate));
                foreach (int channel in channels)
                {
                    spectra[channel, bin] += wave * frames[frame * spectra.Rows + channel];
                }
            }
        }
    }

    /// <summary>Several samples at the peak, which is full scale or is held: a file may have been made quieter after it clipped.</summary>
    private static bool HasFlatTop(float[] frames, int[] channels, int width)
    {
        float[][] signals =
            Array.ConvertAll(channels, channel => frames.Where((_, index) => index % width == channel).Select(Math.Abs).ToArray());
        float peak = signals.Max(signal => TensorPrimitives.Max<float>(signal)), top = peak * 0.99995f;
        bool IsHeld(float[] signal) => signal.Zip(signal.Skip(1)).Any(pair => pair.First >= top && pair.Second >= top);
        return peak > 0 && signals.Sum(signal => signal.Count(sample => sample >= top)) >= 3
            && (peak is >= 0.99f and <= 1 || signals.Any(IsHeld));
    }
}
