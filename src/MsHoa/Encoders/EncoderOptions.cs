namespace MsHoa.Encoders;

/// <summary>Settings of an <see cref="AmbisonicEncoder"/>, which checks them.</summary>
public sealed record EncoderOptions
{
    /// <summary>
    /// The order, from 0 to 300, of the one expansion about the origin that the published method estimates. If null, the default, the
    /// incident field is not truncated, and the estimate depends on no origin.
    /// </summary>
    public int? IncidentOrder { get; init; }

    /// <summary>Where σ comes from. The default is a gain limit of 20 dB.</summary>
    public Regularization Regularization { get; init; } = Regularization.MaxGain(20);
}
