using MsHoa.Dense;

namespace MsHoa.Audio.Calibration;

/// <summary>
/// Weighted sums over frequencies for one channel in one event: the powers of what was heard and modelled, and their product.
/// </summary>
internal readonly record struct Agreement(double Heard, double Modelled, Complex Cross, double Noise)
{
    public double Error => Math.Max(0, Heard + Modelled - 2 * Cross.Real);

    /// <summary>The part of what was heard that the model does not explain.</summary>
    public double Residual => Error / Math.Max(Heard, 1e-300);

    public static Agreement operator +(Agreement left, Agreement right) =>
        new(left.Heard + right.Heard, left.Modelled + right.Modelled, left.Cross + right.Cross, left.Noise + right.Noise);

    public static Agreement Sum(IEnumerable<Agreement> parts) => parts.Aggregate(default(Agreement), (sum, part) => sum + part);
}

/// <summary>How well the pressures of a model fit, summed over frequencies.</summary>
internal sealed class Misfit(int events, int channels, int unknowns) : NormalEquations(unknowns)
{
    public Agreement[][] ByEventAndChannel { get; } = [.. Enumerable.Range(0, events).Select(_ => new Agreement[channels])];

    public override double Error => Total.Error;

    /// <summary>The real numbers that were compared, less those that went into the sources' spectra.</summary>
    public int Observations { get; private set; }

    public Agreement Total => Agreement.Sum(ByEventAndChannel.SelectMany(own => own));

    public Agreement OfChannel(int channel) => Agreement.Sum(ByEventAndChannel.Select(own => own[channel]));

    /// <summary>
    /// Adds one event at one frequency. The source's spectrum is whatever fits best, so it is projected out, of the slopes too.
    /// </summary>
    /// <param name="index">The event.</param>
    /// <param name="clap">What was heard.</param>
    /// <param name="bin">The frequency.</param>
    /// <param name="rows">The channel of each row.</param>
    /// <param name="model">The modelled pressures in column 0, and then their slope for each of <paramref name="columns"/>.</param>
    /// <param name="columns">Indices of unknowns.</param>
    public void Add(int index, Clap clap, int bin, int[] rows, MatrixView<Complex> model, int[] columns)
    {
        var heard = Array.ConvertAll(rows, channel => clap.Pressures[channel, bin]);
        var weight = clap.Weights[bin];
        var power = Vectors.SquaredNorm(model.Column(0));
        var spectrum = Vectors.Dot(model.Column(0), heard) / power;
        foreach (var (row, channel) in rows.Index())
        {
            var fitted = spectrum * model[row, 0];
            ByEventAndChannel[index][channel] += new Agreement(
                weight * heard[row].SquaredMagnitude(),
                weight * fitted.SquaredMagnitude(),
                weight * heard[row] * Complex.Conjugate(fitted),
                weight * clap.Noise[bin]);
        }

        Observations += 2 * rows.Length - 2;
        for (int column = 1; column <= columns.Length; column++)
        {
            Vectors.AddScaled(-Vectors.Dot(model.Column(0), model.Column(column)) / power, model.Column(0), model.Column(column));
            Vectors.Scale(spectrum, model.Column(column));
            Gradient[columns[column - 1]] -= weight * Vectors.Dot(model.Column(column), heard).Real;
            for (int other = 1; other <= column; other++)
            {
                var (first, second) = (columns[column - 1], columns[other - 1]);
                Hessian[second, first] = Hessian[first, second] += weight * Vectors.Dot(model.Column(column), model.Column(other)).Real;
            }
        }
    }
}
