namespace MsHoa.Geometry;

/// <summary>What sound meets at a sphere. The default value is <see cref="Rigid"/>.</summary>
public readonly record struct Surface
{
    private readonly Kind kind;
    private readonly Complex zeta;
    private readonly Func<double, int, Complex>? response;

    private Surface(Kind kind, Complex zeta = default, Func<double, int, Complex>? response = null) =>
        (this.kind, this.zeta, this.response) = (kind, zeta, response);

    private enum Kind
    {
        Rigid,
        Yielding,
        Open,
        Custom,
    }

    /// <summary>A hard sphere, through which no air flows: ∂p/∂r = 0.</summary>
    public static Surface Rigid => default;

    /// <summary>A sphere on which the pressure is zero. A capsule there would hear nothing, so it can only be an obstacle.</summary>
    public static Surface Soft => new(Kind.Yielding);

    /// <summary>No body at all: capsules in free air, which scatter nothing.</summary>
    public static Surface Open => new(Kind.Open);

    /// <summary>ζ = Z / ρc, which is 0 for <see cref="Soft"/>; null for any surface that is not given by its impedance.</summary>
    public Complex? SpecificImpedance => kind == Kind.Yielding ? zeta : null;

    /// <summary>Whether it is a body, but not a rigid one.</summary>
    internal bool Yields => kind is Kind.Yielding or Kind.Custom;

    internal bool IsCustom => kind == Kind.Custom;

    /// <summary>A locally reacting surface: ∂p/∂r + ikp / ζ = 0.</summary>
    /// <param name="zeta">
    /// ζ = Z / ρc, with the time factor exp(−iωt): a positive imaginary part is a spring, and a negative one a mass. A positive real
    /// part absorbs. Zero gives <see cref="Soft"/>.
    /// </param>
    /// <exception cref="ArgumentException">ζ is NaN or infinite, or its real part is negative, which would create energy.</exception>
    public static Surface Impedance(Complex zeta) => Require.Finite(zeta).Real >= 0
        ? new(Kind.Yielding, zeta)
        : throw Require.Invalid(nameof(zeta), $"The impedance zeta must have a real part of 0 or more, but that is {zeta.Real}.");

    /// <summary>
    /// Any sphere that answers each degree by itself, such as one of a fluid or with a coat. Capsules on it hear the pressure just outside.
    /// Resonances are looked for up to the degree 3 ka + 8, and at most 60; for any above that, give the model its order.
    /// </summary>
    /// <param name="response">
    /// T_n from ka and the degree n: a regular wave A R_n^m makes the sphere send out T_n A S_n^m, with the time factor exp(−iωt). It may
    /// be called from several threads at once. A model refuses a value that is NaN or infinite with an <see cref="ArgumentException"/>.
    /// </param>
    /// <exception cref="ArgumentNullException">It is null.</exception>
    public static Surface FromResponse(Func<double, int, Complex> response) =>
        new(Kind.Custom, response: response ?? throw new ArgumentNullException(nameof(response)));

    /// <summary>
    /// <c>rigid</c>, <c>soft</c>, <c>open</c>, <c>custom</c>, or text such as <c>impedance 2 - 0.5i</c>, in the invariant culture.
    /// </summary>
    public override string ToString() => kind switch
    {
        Kind.Rigid => "rigid",
        Kind.Open => "open",
        Kind.Custom => "custom",
        _ when this == Soft => "soft",
        _ => FormattableString.Invariant($"impedance {zeta.Real} {(zeta.Imaginary < 0 ? '-' : '+')} {Math.Abs(zeta.Imaginary)}i"),
    };

    /// <summary>T_n of a user's own surface.</summary>
    internal Complex Response(double ka, int n) => response!(ka, n) is var value && Complex.IsFinite(value)
        ? value
        : throw Require.Invalid(nameof(response), $"A surface's response must be finite, but is {value} at ka = {ka} and degree {n}.");
}
