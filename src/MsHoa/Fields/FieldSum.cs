using MsHoa.Dense;

namespace MsHoa.Fields;

/// <summary>A weighted sum of fields. Sums of sums are flattened, so that adding in a loop builds no deep tree.</summary>
internal sealed class FieldSum(Wavenumber k, (Complex Weight, SoundField Field)[] terms) : SoundField(k)
{
    private readonly (Complex Weight, SoundField Field)[] terms = terms;

    protected internal override IEnumerable<Vector3D> Singularities => terms.SelectMany(term => term.Field.Singularities);

    internal override int BuiltInOrder => terms.Max(term => term.Field.BuiltInOrder);

    public static FieldSum Of(SoundField[] fields, Complex factor)
    {
        if (fields.Length == 0 || fields.Any(field => field is null))
        {
            throw Require.Invalid(nameof(fields), $"fields must hold at least one field and no null, but has {fields.Length} elements.");
        }

        foreach (var field in fields)
        {
            Require.SameWavenumber(field.Wavenumber, fields[0].Wavenumber, nameof(fields));
        }

        var flat = fields.SelectMany(field => field is FieldSum sum ? sum.terms : [(1, field)]);
        return new(fields[0].Wavenumber, [.. flat.Select(term => (factor * term.Weight, term.Field))]);
    }

    protected internal override Complex Evaluate(Vector3D point) =>
        terms.Aggregate(Complex.Zero, (sum, term) => sum + term.Weight * term.Field.Evaluate(point));

    internal override Complex[] Evaluate(Vector3D[] points, Workers workers)
    {
        var pressures = new Complex[points.Length];
        foreach (var (weight, field) in terms)
        {
            Vectors.AddScaled(weight, field.Evaluate(points, workers), pressures);
        }

        return pressures;
    }

    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients)
    {
        foreach (var (weight, field) in terms)
        {
            field.AddExpansion(centre, factor * weight, scale, coefficients);
        }
    }
}
