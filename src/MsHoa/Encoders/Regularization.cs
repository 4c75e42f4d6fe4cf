namespace MsHoa.Encoders;

/// <summary>How an encoder gets the σ in min ‖p − T A‖² + σ‖A‖², which trades noise and model error against reach.</summary>
public sealed record Regularization
{
    private Regularization(double? sigma) => Sigma = sigma;

    /// <summary>σ = 0: plain least squares. An encoder refuses it where the capsules do not determine the field.</summary>
    public static Regularization None { get; } = new(0.0);

    /// <summary>
    /// The σ under which each recording is most likely, as a diffuse field plus white noise. It needs more capsules than the field has
    /// degrees of freedom, and makes the encoder cost about five factorisations instead of one.
    /// </summary>
    public static Regularization Automatic { get; } = new((double?)null);

    /// <summary>σ; null for <see cref="Automatic"/>.</summary>
    public double? Sigma { get; }

    /// <summary>A given σ.</summary>
    /// <exception cref="ArgumentException"><paramref name="sigma"/> is negative, NaN or infinite.</exception>
    public static Regularization Tikhonov(double sigma) => new(Require.InRange(sigma, 0, 1e100));

    /// <summary>σ = 1 / (16π G²), which keeps the white-noise gain of every N3D channel at or under G.</summary>
    /// <param name="decibels">G in decibels, from −100 to 300.</param>
    /// <exception cref="ArgumentException">The gain is out of range or NaN.</exception>
    public static Regularization MaxGain(double decibels) =>
        new(1 / (16 * Math.PI * Math.Pow(10, Require.InRange(decibels, -100, 300) / 10)));
}
