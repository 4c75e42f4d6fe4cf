using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Sources;

/// <summary>How near AmbiX is to the truth from 1.4 to 5.6 kHz, in tiles of an octave and 128 ms.</summary>
/// <param name="Image">Decibels of error in the covariance of the N3D channels. Silence has 0.</param>
/// <param name="Direction">Degrees between the intensity vectors, weighted by the true one's length.</param>
/// <param name="Waveform">Decibels of error in the signals themselves.</param>
internal readonly record struct Scores(double Image, double Direction, double Waveform)
{
    private const int Size = 512, FramesInTile = 8;

    public static Scores Of(AudioBuffer estimate, AudioBuffer truth, double start = 0, double end = double.MaxValue)
    {
        var (ours, real) = (Tiles(estimate, start, end), Tiles(truth, start, end));
        double error = 0, size = 0, angles = 0, lengths = 0, difference = 0, power = 0;
        foreach (var (one, other) in ours.Zip(real))
        {
            double[] a = Covariance(one), b = Covariance(other);
            (error, size) = (error + a.Zip(b, (x, y) => (x - y) * (x - y)).Sum(), size + b.Sum(y => y * y));
            Vector3D u = new(a[3], a[1], a[2]), v = new(b[3], b[1], b[2]);
            (angles, lengths) = v.Length > 0 && u.Length > 0 ? (angles + v.Length * u.AngleTo(v), lengths + v.Length) : (angles, lengths);
            difference += Math.Pow(Checks.Norm(one.SelectMany(row => row).Zip(other.SelectMany(row => row), Complex.Subtract)), 2);
            power += Math.Pow(Checks.Norm(other.SelectMany(row => row)), 2);
        }

        return new(Signals.Decibels(error / size), angles / lengths, Signals.Decibels(difference / power));
    }

    /// <summary>Decibels of a signal over all else in a stem, after the best gain and delay, from 250 Hz to 2 kHz.</summary>
    public static double Purity(float[] stem, float[] played)
    {
        const int Length = 65_536;
        int[] bins = [.. Signals.Bins(250, 2000, Length, Room.Rate)];
        var (ours, real) = (Signals.Spectrum(stem, Length), Signals.Spectrum(played, Length));
        double Match(double lag) => bins.Aggregate(Complex.Zero, (sum, bin) =>
            sum + ours[bin] * Complex.Conjugate(real[bin]) * Complex.FromPolarCoordinates(1, 2 * Math.PI * bin * lag / Length)).Magnitude;
        double best = Enumerable.Range(-100, 200).Max(quarters => Match(quarters / 4.0));
        double cosine = best / Checks.Norm(bins.Select(bin => ours[bin])) / Checks.Norm(bins.Select(bin => real[bin]));
        return -Signals.Decibels(1 - cosine * cosine);
    }

    private static double[] Covariance(Complex[][] tile) =>
        [.. from row in tile from column in tile select row.Zip(column, (x, y) => x.Real * y.Real + x.Imaginary * y.Imaginary).Sum()];

    /// <summary>Each tile has a row for each channel.</summary>
    private static IEnumerable<Complex[][]> Tiles(AudioBuffer audio, double start, double end)
    {
        double[] window = MathNet.Numerics.Window.HannPeriodic(Size);
        int first =
            (int)(start * audio.SampleRate), frames = ((int)Math.Min(audio.Length, end * audio.SampleRate) - first) / (Size / 2) - 1;
        var spectra = Enumerable.Range(0, audio.Channels).Select(channel =>
        {
            var (signal, scale) = (audio.Channel(channel), Math.Sqrt(2 * (int)Math.Sqrt(channel) + 1));
            return Enumerable.Range(0, frames).Select(frame =>
                Signals.Spectrum(window.Select((weight, sample) =>
                    (float)(scale * weight * signal[first + frame * Size / 2 + sample])), Size)).ToArray();
        }).ToArray();
        return from run in Enumerable.Range(0, frames).Chunk(FramesInTile)
               from low in (double[])[1400, 2800]
               let bins = Signals.Bins(low, 2 * low, Size, audio.SampleRate).ToArray()
               select Array.ConvertAll(spectra, own => run.SelectMany(frame => bins.Select(bin => own[frame][bin])).ToArray());
    }
}
