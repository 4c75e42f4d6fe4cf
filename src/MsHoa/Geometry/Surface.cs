namespace MsHoa.Geometry;

/// <summary>What sound meets at a sphere. The default value is <see cref="Rigid"/>.</summary>
public readonly record struct Surface
{
    private readonly Kind kind;
    private readonly Complex zeta;

    private Surface(Kind kind, Complex zeta = default) => (this.kind, this.zeta) = (kind, zeta);

    private enum Kind
    {
        Rigid,
        Yielding,
        Open,
    }

    /// <summary>A hard sphere, through which no air flows: ∂p/∂r = 0.</summary>
    public static Surface Rigid => default;

    /// <summary>A sphere on which the pressure is zero. A capsule there would hear nothing, so it can only be an obstacle.</summary>
    public static Surface Soft => new(Kind.Yielding);

    /// <summary>No body at all: capsules in free air, which scatter nothing.</summary>
    public static Surface Open => new(Kind.Open);

    /// <summary>ζ = Z / ρc, which is 0 for <see cref="Soft"/>; null for <see cref="Rigid"/> and <see cref="Open"/>.</summary>
    public Complex? SpecificImpedance => kind == Kind.Yielding ? zeta : null;

    /// <summary>A locally reacting surface: ∂p/∂r + ikp / ζ = 0.</summary>
    /// <param name="zeta">
    /// ζ = Z / ρc, with the time factor exp(−iωt): a positive imaginary part is a spring, and a negative one a mass. A positive real
    /// part absorbs. Zero gives <see cref="Soft"/>.
    /// </param>
    /// <exception cref="ArgumentException">ζ is NaN or infinite, or its real part is negative, which would create energy.</exception>
    public static Surface Impedance(Complex zeta) => Require.Finite(zeta).Real >= 0
        ? new(Kind.Yielding, zeta)
        : throw Require.Invalid(nameof(zeta), $"The impedance zeta must have a real part of 0 or more, but that is {zeta.Real}.");

    /// <summary><c>rigid</c>, <c>soft</c>, <c>open</c>, or text such as <c>impedance 2 - 0.5i</c>, in the invariant culture.</summary>
    public override string ToString() => kind switch
    {
        Kind.Rigid => "rigid",
        Kind.Open => "open",
        _ when this == Soft => "soft",
        _ => FormattableString.Invariant($"impedance {zeta.Real} {(zeta.Imaginary < 0 ? '-' : '+')} {Math.Abs(zeta.Imaginary)}i"),
    };
}
