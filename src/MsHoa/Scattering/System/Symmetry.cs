namespace MsHoa.Scattering;

/// <summary>Where the centres of a <see cref="RigFrame"/> lie, which says how its system splits into sectors.</summary>
internal enum Symmetry
{
    /// <summary>Anywhere: one sector.</summary>
    None,

    /// <summary>In a level plane: a sector for each parity of n + m.</summary>
    Plane,

    /// <summary>On a vertical line: a sector for each m.</summary>
    Line,
}
