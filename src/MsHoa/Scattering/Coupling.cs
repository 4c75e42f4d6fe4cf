using System.Diagnostics.CodeAnalysis;

namespace MsHoa.Scattering;

/// <summary>How much of the scattering between spheres a model includes.</summary>
public enum Coupling
{
    /// <summary>All of it: the exact model, which is MS-HOA.</summary>
    Full,

    /// <summary>Capsules hear what other spheres scatter, but nothing is scattered twice: the paper's "Single".</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the published name.")]
    Single,

    /// <summary>None: each sphere is taken to be alone.</summary>
    None,
}
