using MsHoa.Fields;
using MsHoa.Geometry;

namespace MsHoa.Estimation;

/// <summary>
/// The parameters of a <see cref="PlaceRefinement"/>, as steps from a start: two angles for each source and its nearness if that is free,
/// and then three axes for each sphere that may shift. A unit of each turns a phase on the rig by about a radian.
/// </summary>
internal sealed class Layout
{
    private const int Axes = 3;

    private readonly Mounting mounting;
    private readonly Place[] places;
    private readonly Rig rig;
    private readonly int[] offsets;
    private readonly double radiansPerUnit, metresPerUnit;

    public Layout(Mounting mounting, Place[] places, Func<Place, bool> isRanged)
    {
        var model = mounting.Field.Response.Model;
        (this.mounting, this.places, rig) = (mounting, places, model.Rig);
        offsets = Stacking.Offsets(places.Select(place => isRanged(place) ? Axes : Axes - 1));
        Owners = [.. Enumerable.Range(0, offsets[^1]).Select(offsets.PartOf)];
        radiansPerUnit = 1 / (1 + model.Wavenumber.Value * rig.Radius);
        metresPerUnit = Math.Min(1 / model.Wavenumber.Value, rig.Radius);
    }

    /// <summary>The source of each parameter that belongs to one.</summary>
    public int[] Owners { get; }

    public int Count => Owners.Length + Axes * mounting.Shifts.Length;

    public double NearnessPerUnit => 2 * radiansPerUnit / rig.Radius;

    public int IndexOfNearness(int source) => offsets[source] + Axes - 1;

    public Place[] Places(double[] values) =>
    [
        .. places.Select((place, source) =>
        {
            double[] own = values[offsets.Part(source)];
            return place.Moved(radiansPerUnit * own[0], radiansPerUnit * own[1], NearnessPerUnit * own.ElementAtOrDefault(2));
        }),
    ];

    public Mounting Mounting(double[] values)
    {
        var steps = values.Skip(Owners.Length).Chunk(Axes).Select(own => metresPerUnit * new Vector3D(own[0], own[1], own[2]));
        return mounting with { Shifts = [.. mounting.Shifts.Zip(steps, (shift, step) => shift + step)] };
    }

    public bool Allows(double[] values) =>
        values.All(double.IsFinite) && Places(values).All(place => place.IsClearOf(rig, SourceScan.LeastRadii)) && Mounting(values).IsSmall;

    /// <summary>For each parameter of a shift: how many standard deviations it is off, and how many more for each unit.</summary>
    public IEnumerable<(int Index, double Deviations, double PerUnit)> ShiftDeviations(double[] values) => Mounting(values).Shifts
        .SelectMany(shift => new[] { shift.X, shift.Y, shift.Z })
        .Select((metres, axis) => (Owners.Length + axis, metres / mounting.Deviation, metresPerUnit / mounting.Deviation));
}
