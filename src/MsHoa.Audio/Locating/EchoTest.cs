using MsHoa.Audio.Singles;
using MsHoa.Dense;
using MsHoa.Fields;

namespace MsHoa.Audio.Locating;

/// <summary>
/// Tells an echo by its signal: in the tiles that it explains, it keeps the phase of a delayed copy of another source. That source is
/// heard through a beam with a null towards the echo, so that neither is mistaken for its own leak into the other.
/// </summary>
internal static class EchoTest
{
    /// <summary>Seconds: from a floor just under a source to the far wall of a hall.</summary>
    private const double LeastDelay = 0.0005, MostDelay = 0.08;

    /// <summary>Delays are tried at this many points to a sample.</summary>
    private const int Oversampling = 2;

    /// <summary>
    /// An echo matches in this part of what it gains, and by this many standard deviations of chance. Simulated players matched each other
    /// in a fifth at most.
    /// </summary>
    private const double LeastMatch = 0.25, LeastDeviations = 4;

    /// <summary>Listens with the group that is nearest to the supposed echo.</summary>
    public static bool IsEcho(SearchBand band, Passage passage, Tiles tiles, (int Tile, float Gain)[] own, Place echo, Place source)
    {
        int group = band.NearestGroup(echo.Position), shifts = (int)(MostDelay * band.SampleRate / band.Hop) + 1;
        var fronts = band.WavefrontsOf([echo, source], group);
        var cross = new MatrixView<Complex>(Oversampling * band.Size, shifts);
        double[] variances = new double[shifts];
        foreach (var ofBin in own.GroupBy(claim => claim.Tile / tiles.PerBin))
        {
            var (response, spectra) = (band.Responses[group][ofBin.Key], passage.Whitened[group][ofBin.Key]);
            var steering = new MatrixView<float>(response.Rows, 2);
            response.Steer(fronts, steering);
            double wavenumber = 2 * Math.PI * band.Hertz[ofBin.Key] / band.Rig.SpeedOfSound;
            Complex[] toEcho = Column(steering, 0), toSource = Column(steering, 1);
            Vectors.Scale(1 / echo.ArrivalAt(band.Groups[group].Origin).Pressure(wavenumber), toEcho);
            Vectors.Scale(1 / source.ArrivalAt(band.Groups[group].Origin).Pressure(wavenumber), toSource);
            Vectors.AddScaled(-Vectors.Dot(toEcho, toSource) / Vectors.SquaredNorm(toEcho), toEcho, toSource);
            Vectors.Normalize(toEcho);
            Vectors.Normalize(toSource);
            var heard = new MatrixView<Complex>(toEcho.Length, spectra.Columns);
            spectra.CopyTo(heard);
            Complex[] originals = [.. Enumerable.Range(0, heard.Columns).Select(frame => Vectors.Dot(toSource, heard.Column(frame)))];
            foreach (var (tile, gain) in ofBin)
            {
                int frame = tiles.Frames[tile];
                var copy = Vectors.Dot(toEcho, heard.Column(frame));
                for (int shift = 0; shift < Math.Min(shifts, frame + 1); shift++)
                {
                    // An original is no fainter than its copy, so one that is counts for less.
                    var original = originals[frame - shift];
                    double weight = gain * Math.Min(1, original.Magnitude / (copy.Magnitude + double.Epsilon));
                    cross[band.Bins[ofBin.Key], shift] += Complex.FromPolarCoordinates(weight, copy.Phase - original.Phase);
                    variances[shift] += weight * weight / 2;
                }
            }
        }

        var transform = new FftFlat.FastFourierTransform(cross.Rows);
        List<(double Delay, double Match)> trials = [];
        for (int shift = 0, half = Oversampling * band.Hop / 2; shift < shifts; shift++)
        {
            // Each shift by a whole frame serves the delays within half a hop of it.
            transform.Forward(cross.Column(shift));
            trials.AddRange(Enumerable.Range(-half, 2 * half).Select(lag =>
                ((shift * band.Hop + (double)lag / Oversampling) / band.SampleRate, cross[(lag + cross.Rows) % cross.Rows, shift].Real)));
        }

        var (delay, match) = trials.MaxBy(trial => trial.Match);
        double chance = LeastDeviations * Math.Sqrt(variances.Average());
        return delay > LeastDelay && match > chance && match > LeastMatch * own.Sum(claim => claim.Gain);
    }

    private static Complex[] Column(MatrixView<float> matrix, int column)
    {
        var values = new MatrixView<Complex>(matrix.Rows / 2, 1);
        matrix.ColumnRange(column, 1).CopyTo(values);
        return values.Data;
    }
}
