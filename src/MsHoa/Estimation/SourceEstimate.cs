using System.Collections.Immutable;
using MsHoa.Encoders;
using MsHoa.Fields;

namespace MsHoa.Estimation;

/// <summary>The field that would be there without the rig, as the sum of some sources and a remainder.</summary>
public sealed class SourceEstimate : SoundField
{
    private readonly SoundField sum;

    internal SourceEstimate(ImmutableArray<EstimatedSource> sources, SoundFieldEstimate remainder, ImmutableArray<Vector3D> shifts)
        : base(remainder.Wavenumber)
    {
        (Sources, Remainder, SphereShifts) = (sources, remainder, shifts);
        sum = Sum([.. sources.Select(source => source.Field), remainder]);
    }

    /// <summary>The sources, the loudest at the rig first. There may be none.</summary>
    public ImmutableArray<EstimatedSource> Sources { get; }

    /// <summary>The least-squares estimate of what the sources leave, with the likeliest σ. It is right only near the spheres.</summary>
    public SoundFieldEstimate Remainder { get; }

    /// <summary>
    /// How far each sphere was found to stand from its place in the rig, in metres; all zero unless the recording shows it clearly. No
    /// recording shows a shift of the whole rig, so they add up to about zero.
    /// </summary>
    public ImmutableArray<Vector3D> SphereShifts { get; }

    /// <inheritdoc/>
    protected internal override IEnumerable<Vector3D> Singularities => sum.Singularities;

    internal override int BuiltInOrder => sum.BuiltInOrder;

    /// <inheritdoc/>
    protected internal override Complex Evaluate(Vector3D point) => sum.Evaluate(point);

    internal override Complex[] Evaluate(Vector3D[] points, Workers workers) => sum.Evaluate(points, workers);

    internal override void AddExpansion(Vector3D centre, Complex factor, double scale, Span<Complex> coefficients) =>
        sum.AddExpansion(centre, factor, scale, coefficients);
}
