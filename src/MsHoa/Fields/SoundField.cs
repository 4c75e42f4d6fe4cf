using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Fields;

/// <summary>
/// A pressure field in free space at one wavenumber, with the time factor exp(−iωt). For one of your own, override
/// <see cref="Evaluate(Vector3D)"/>, and <see cref="Singularities"/> if it has any. Its expansions are then found from about 4 (N + 30)²
/// pressures at order N. If those do not obey the wave equation, whatever needs them throws an <see cref="ArgumentException"/>.
/// </summary>
public abstract class SoundField
{
    /// <summary>Starts a field at a wavenumber.</summary>
    /// <exception cref="ArgumentException">It is not positive.</exception>
    protected SoundField(Wavenumber k) => Wavenumber = Require.Positive(k);

    /// <summary>The wavenumber.</summary>
    public Wavenumber Wavenumber { get; }

    /// <summary>The points at which the field is infinite, in metres. For a source that has a size, give points all over it.</summary>
    protected internal virtual IEnumerable<Vector3D> Singularities => [];

    /// <summary>The highest degree that the field holds by construction, which a search for its order must look past.</summary>
    internal virtual int BuiltInOrder => 0;

    /// <summary>The sum of two fields.</summary>
    /// <exception cref="ArgumentException">The wavenumbers differ.</exception>
    public static SoundField operator +(SoundField left, SoundField right) => Sum(left, right);

    /// <summary>The difference of two fields.</summary>
    /// <exception cref="ArgumentException">The wavenumbers differ.</exception>
    public static SoundField operator -(SoundField left, SoundField right) => Sum(left, -1 * right);

    /// <summary>A field with its amplitude and phase changed.</summary>
    /// <exception cref="ArgumentException"><paramref name="factor"/> is NaN or infinite.</exception>
    public static SoundField operator *(Complex factor, SoundField field)
    {
        ArgumentNullException.ThrowIfNull(field);
        return FieldSum.Of([field], Require.Finite(factor));
    }

    /// <summary>The sum of one or more fields.</summary>
    /// <exception cref="ArgumentException">There are none, or the wavenumbers differ.</exception>
    public static SoundField Sum(params IEnumerable<SoundField> fields)
    {
        ArgumentNullException.ThrowIfNull(fields);
        return FieldSum.Of([.. fields], 1);
    }

    /// <summary>The complex pressure at a point, in metres.</summary>
    /// <exception cref="ArgumentException">The point is NaN or infinite, or a point source lies on it.</exception>
    public Complex PressureAt(Vector3D point) => Evaluate(Require.Finite(point));

    /// <summary>The complex pressure at many points: far faster than one call each for expansions and estimates.</summary>
    /// <param name="points">Positions in metres.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">A point is NaN or infinite, or a point source lies on it.</exception>
    public Complex[] PressuresAt(IEnumerable<Vector3D> points, int? maxThreads = null, CancellationToken cancellationToken = default) =>
        Evaluate(Checked(points), Workers.Limited(maxThreads, cancellationToken));

    /// <summary>The field as a sum of regular waves about a centre: what an ambisonic microphone there would deliver.</summary>
    /// <param name="centre">The position in metres.</param>
    /// <param name="order">The highest degree, from 0 to 300.</param>
    /// <exception cref="ArgumentException">
    /// An argument is out of range, or a point source is so near the centre that the coefficients exceed the range of a double.
    /// </exception>
    public Expansion ExpandAt(Vector3D centre, int order)
    {
        var coefficients = new Complex[SphericalHarmonics.Count(Require.InRange(order, 0, CoaxialSteps.MaxOrder))];
        AddExpansion(Require.Finite(centre), 1, 1, coefficients);
        return Array.TrueForAll(coefficients, Complex.IsFinite)
            ? Expansion.FromRealBasis(Wavenumber, centre, coefficients)
            : throw Require.Invalid(
                nameof(centre), $"The centre {centre} is too near a source for an expansion of order {order} at {Wavenumber}.");
    }

    /// <summary>The complex pressure at a finite point, in metres. It may be called from several threads at once.</summary>
    protected internal abstract Complex Evaluate(Vector3D point);

    internal virtual Complex[] Evaluate(Vector3D[] points, Workers workers)
    {
        var pressures = new Complex[points.Length];
        workers.For(200.0 * points.Length).Each(points.Length, index => pressures[index] = Evaluate(points[index]));
        return pressures;
    }

    /// <summary>Adds factor · scaleⁿ · A_n^m, in the real basis, to as many coefficients as there is room for.</summary>
    internal virtual void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients) =>
        SampledExpansion.Add(this, centre, factor, scale, coefficients);

    private protected static Vector3D[] Checked(IEnumerable<Vector3D> points)
    {
        ArgumentNullException.ThrowIfNull(points);
        return [.. points.Select(point => Require.Finite(point, nameof(points)))];
    }

    /// <summary>
    /// Adds the coefficients of a field that is symmetric about a direction: one number a degree times the harmonics there.
    /// </summary>
    private protected static void AddAxial(Vector3D direction, ReadOnlySpan<Complex> byDegree, Span<Complex> coefficients)
    {
        double[] harmonics = new double[coefficients.Length];
        SphericalHarmonics.EvaluateReal(byDegree.Length - 1, direction, harmonics);
        for (int index = 0; index < harmonics.Length; index++)
        {
            coefficients[index] += byDegree[SphericalHarmonics.Degree(index)] * harmonics[index];
        }
    }
}
