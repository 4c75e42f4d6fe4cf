using System.Collections.Immutable;
using System.Runtime.InteropServices;
using MsHoa.Dense;
using MsHoa.Functions;
using MsHoa.Geometry;
using MsHoa.Translation;

namespace MsHoa.Fields;

/// <summary>Σ A_n^m j_n(kr) Y_n^m about a centre, up to an order.</summary>
public sealed class Expansion : SoundField
{
    private readonly WaveSum waves;

    /// <summary>Creates an expansion.</summary>
    /// <param name="k">The wavenumber.</param>
    /// <param name="centre">The position in metres.</param>
    /// <param name="coefficients">A_n^m at n² + n + m: (order + 1)² values, for an order up to 300. They are copied.</param>
    /// <exception cref="ArgumentException">The number of coefficients is not such a square, or a value is NaN or infinite.</exception>
    public Expansion(Wavenumber k, Vector3D centre, ReadOnlySpan<Complex> coefficients)
        : this(k, Require.Finite(centre), coefficients.ToArray(), ToRealBasis(coefficients))
    {
    }

    private Expansion(Wavenumber k, Vector3D centre, Complex[] complexBasis, Complex[] realBasis)
        : base(k)
    {
        (Centre, Order) = (centre, SphericalHarmonics.Degree(complexBasis.Length - 1));
        Coefficients = ImmutableCollectionsMarshal.AsImmutableArray(complexBasis);
        RealCoefficients = ImmutableCollectionsMarshal.AsImmutableArray(realBasis);
        waves = new(new(k, Orientation.Identity, [centre], [Order]), realBasis);
    }

    /// <summary>The centre in metres.</summary>
    public Vector3D Centre { get; }

    /// <summary>The highest degree.</summary>
    public int Order { get; }

    /// <summary>A_n^m at n² + n + m, for the complex harmonics: (order + 1)² values.</summary>
    public ImmutableArray<Complex> Coefficients { get; }

    internal ImmutableArray<Complex> RealCoefficients { get; }

    internal override int BuiltInOrder => Order;

    /// <summary>This field turned about its centre: a wave that arrived from u then arrives from <c>orientation.Apply(u)</c>.</summary>
    public Expansion Rotated(Orientation orientation)
    {
        Complex[] turned = [.. RealCoefficients];
        new Rotation(orientation).Apply(turned);
        return FromRealBasis(Wavenumber, Centre, turned);
    }

    internal static Expansion FromRealBasis(Wavenumber k, Vector3D centre, Complex[] coefficients)
    {
        var complexBasis = Matrices.FromColumn(coefficients);
        RealBasis.OutputsToComplex(complexBasis);
        return new(k, centre, complexBasis.Data, coefficients);
    }

    /// <inheritdoc/>
    protected internal override Complex Evaluate(Vector3D point) => waves.Evaluate(point);

    internal override Complex[] Evaluate(Vector3D[] points, Workers workers) => waves.Evaluate(points, workers);

    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients) =>
        waves.AddExpansion(centre, factor, scale, coefficients);

    private static Complex[] ToRealBasis(ReadOnlySpan<Complex> coefficients)
    {
        int order = SphericalHarmonics.Degree(coefficients.Length) - 1;
        if (order is < 0 or > CoaxialSteps.MaxOrder || SphericalHarmonics.Count(order) != coefficients.Length)
        {
            throw Require.Invalid(
                nameof(coefficients),
                $"coefficients must have (order + 1)² elements for an order up to {CoaxialSteps.MaxOrder}, but has {coefficients.Length}.");
        }

        Require.AllFinite(coefficients);
        var converted = coefficients.ToArray();
        RealBasis.FromComplex(converted);
        return converted;
    }
}
