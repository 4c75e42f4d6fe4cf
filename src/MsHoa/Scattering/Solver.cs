namespace MsHoa.Scattering;

/// <summary>The way in which the block system of <see cref="Coupling.Full"/> is solved. All give the same answer.</summary>
public enum Solver
{
    /// <summary>Whichever is estimated to be fastest for each job, among those that fit in memory.</summary>
    Automatic,

    /// <summary>Factors the whole matrix. For any rig.</summary>
    Dense,

    /// <summary>Factors one small matrix for each m. The centres must lie on a line, as any two do.</summary>
    Line,

    /// <summary>Factors one matrix for each parity of n + m. The centres must lie in a plane, as any three do.</summary>
    Plane,

    /// <summary>
    /// GMRES, with no matrix, and on a coarser system that is refined where that is faster. For any rig. If it does not converge, a direct
    /// solver takes over where one fits in memory.
    /// </summary>
    Iterative,

    /// <summary>
    /// Factors a matrix of the ranks of the pairs' couplings, which follow from the solver's tolerance. For any rig, and fastest for a few
    /// spheres that stand apart.
    /// </summary>
    LowRank,
}
