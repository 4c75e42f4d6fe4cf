namespace MsHoa;

/// <summary>The wavenumber k = 2πf / c. The default value is not a wavenumber, and every call refuses it.</summary>
public readonly record struct Wavenumber
{
    /// <summary>The speed of sound that is assumed unless another is given, in metres a second.</summary>
    public const double DefaultSpeedOfSound = 343;

    /// <summary>Creates a wavenumber.</summary>
    /// <param name="value">Radians a metre.</param>
    /// <exception cref="ArgumentException"><paramref name="value"/> is not positive and finite.</exception>
    public Wavenumber(double value) => Value = Require.Positive(value);

    /// <summary>Radians a metre.</summary>
    public double Value { get; }

    /// <summary>The wavenumber of a frequency.</summary>
    /// <param name="hertz">The frequency.</param>
    /// <param name="speedOfSound">Metres a second.</param>
    /// <exception cref="ArgumentException">An argument is not positive and finite.</exception>
    public static Wavenumber FromFrequency(double hertz, double speedOfSound = DefaultSpeedOfSound) =>
        new(2 * Math.PI * Require.Positive(hertz) / Require.Positive(speedOfSound));

    /// <summary>The value and its unit, in the invariant culture.</summary>
    public override string ToString() => FormattableString.Invariant($"{Value} rad/m");

    /// <summary>Whether two wavenumbers differ by no more than the rounding of the ways to compute one.</summary>
    internal bool Matches(Wavenumber other) => Math.Abs(Value - other.Value) <= 1e-14 * Value;
}
