using MsHoa.Dense;

namespace MsHoa.Audio.Filters;

/// <summary>
/// How well weights give one order at one frequency, as means over its N3D channels and over plane waves from all directions.
/// </summary>
/// <param name="Power">That of the output, where the ideal is 1.</param>
/// <param name="Match">The real part of the output times the ideal signal, where the ideal is 1.</param>
/// <param name="Noise">The power gain for the capsules' own noise.</param>
/// <param name="WorstNoise">The same in the noisiest channel.</param>
internal readonly record struct OrderQuality(double Power, double Match, double Noise, double WorstNoise)
{
    /// <summary>An order is usable where its error is at most this, which is −10 dB.</summary>
    public const double UsableError = 0.1;

    /// <summary>The mean square of the output less the ideal signal.</summary>
    public double Error => Math.Max(0, Power - 2 * Match + 1);

    /// <summary>Judges weights, for each order, against the true covariance and response of a rig.</summary>
    public static OrderQuality[] Of(MatrixView<Complex> weights, MatrixView<Complex> covariance, MatrixView<Complex> response, Workers workers) =>
        ByOrder(OfColumns(weights, Product.Of(covariance, weights, workers), response));

    /// <summary>Judges weights that were made from this covariance and σ, whose response follows from them.</summary>
    public static OrderQuality[] OfOwn(MatrixView<Complex> weights, MatrixView<Complex> covariance, double sigma, Workers workers)
    {
        using var spread = new Scratch<Complex>(weights.Rows, weights.Columns);
        Product.Multiply(covariance, weights, spread.Matrix, workers);
        return ByOrder([.. OfColumns(weights, spread.Matrix, spread.Matrix)
            .Select(channel => channel with { Match = channel.Power + 4 * Math.PI * sigma * channel.Noise })]);
    }

    /// <summary>Judges each column alone. <paramref name="spread"/> is the covariance times the weights.</summary>
    public static OrderQuality[] OfColumns(MatrixView<Complex> weights, MatrixView<Complex> spread, MatrixView<Complex> response) =>
    [
        .. from column in Enumerable.Range(0, weights.Columns)
           let noise = Vectors.SquaredNorm(weights.Column(column)) / (4 * Math.PI)
           let power = Math.Max(0, Vectors.Dot(weights.Column(column), spread.Column(column)).Real)
           select new OrderQuality(power, Vectors.Dot(weights.Column(column), response.Column(column)).Real, noise, noise),
    ];

    public OrderQuality Amplified(double gain) => new(Power * gain * gain, Match * gain, Noise * gain * gain, WorstNoise * gain * gain);

    private static OrderQuality[] ByOrder(OrderQuality[] channels) =>
    [
        .. from order in Enumerable.Range(0, (int)Math.Sqrt(channels.Length))
           let own = channels[(order * order)..((order + 1) * (order + 1))]
           select new OrderQuality(
               own.Average(one => one.Power), own.Average(one => one.Match), own.Average(one => one.Noise), own.Max(one => one.Noise)),
    ];
}
