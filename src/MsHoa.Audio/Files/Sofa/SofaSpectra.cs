using MathNet.Numerics.IntegralTransforms;

namespace MsHoa.Audio.Files;

/// <summary>
/// Turns the transfer functions of a SOFA file into impulse responses. Its last frequency is taken for half the sample rate.
/// </summary>
internal sealed class SofaSpectra
{
    /// <summary>The part of their spacing by which frequencies may be off an even grid, as rounding leaves them.</summary>
    private const double GridTolerance = 0.02;

    /// <summary>Responses with more than this part of their energy in their last eighth have wrapped round from before time zero.</summary>
    private const double WrappedEnergy = 0.01;

    private readonly SofaVariables variables;
    private readonly int firstBin, bins;

    public SofaSpectra(SofaVariables variables, int bins)
    {
        double[] hertz = variables.Values("N");
        double spacing = hertz.Length > 1 ? (hertz[^1] - hertz[0]) / (hertz.Length - 1) : 0, first = Math.Round(hertz[0] / spacing);
        bool isEven = hertz.Length == bins && spacing > 0 && first >= 0 && first <= bins
            && hertz.Index().All(bin => Math.Abs(bin.Item / spacing - first - bin.Index) <= GridTolerance);
        if (!isEven || !variables.Shape("Data.Imag").SequenceEqual(variables.Shape("Data.Real")))
        {
            throw variables.Invalid(
                $"holds transfer functions that are not at even multiples of one frequency, or whose parts do not match.");
        }

        (this.variables, this.bins, firstBin) = (variables, bins, (int)first);
        (Samples, SampleRate) = (2 * (firstBin + bins - 1), 2 * hertz[^1]);
    }

    public int Samples { get; }

    public double SampleRate { get; }

    /// <summary>
    /// The responses of some measurements, one after another. Bins below the first take its magnitude, and a part of its phase.
    /// </summary>
    public double[] Responses(int first, int count)
    {
        var spectra = variables.Rows("Data.Real", first, count).Zip(variables.Rows("Data.Imag", first, count), (x, y) => new Complex(x, y));
        double[][] responses = [.. spectra.Chunk(bins).Select(Response)];
        double late = responses.Sum(response => response[^(Samples / 8)..].Sum(sample => sample * sample));
        int shift = late > WrappedEnergy * responses.Sum(response => response.Sum(sample => sample * sample)) ? Samples / 4 : 0;
        return [.. responses.SelectMany(response => response[^shift..].Concat(response[..^shift]))];
    }

    private double[] Response(Complex[] given)
    {
        var whole = new Complex[Samples];
        for (int bin = 0; bin <= Samples / 2; bin++)
        {
            whole[bin] = bin >= firstBin
                ? given[bin - firstBin]
                : Complex.FromPolarCoordinates(given[0].Magnitude, given[0].Phase * bin / firstBin);
            whole[(Samples - bin) % Samples] = Complex.Conjugate(whole[bin]);
        }

        Fourier.Inverse(whole, FourierOptions.Matlab);
        return Array.ConvertAll(whole, sample => sample.Real);
    }
}
