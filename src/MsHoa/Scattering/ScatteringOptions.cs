using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>Settings of a <see cref="ScatteringModel"/>, which checks them.</summary>
public sealed record ScatteringOptions
{
    private readonly double? solverTolerance;

    /// <summary>
    /// The highest degree kept on every sphere: up to 120, or 300 for a lone sphere. If null, each sphere's is chosen from
    /// <see cref="Tolerance"/>.
    /// </summary>
    public int? Order { get; init; }

    /// <summary>
    /// The relative error allowed in the capsule pressures when orders are chosen, from 1e-13 to 0.5. The default is 1e-4.
    /// </summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>How much of the scattering between spheres is included. The default is all.</summary>
    public Coupling Coupling { get; init; }

    /// <summary>The solver. By default each job takes the fastest.</summary>
    public Solver Solver { get; init; }

    /// <summary>
    /// The relative error that a solver may add, from 1e-14 to 0.01: the residual at which GMRES stops, what low ranks leave out, and
    /// what treating a nearly straight or flat rig as exactly so may cost. The default is 1e-11. A tenth of <see cref="Tolerance"/> is used
    /// where that is less. Unless this, <see cref="Order"/> or <see cref="Solver"/> is set, that tenth is also used by an encoder with a
    /// fixed σ and no incident order that would otherwise take seconds.
    /// </summary>
    public double SolverTolerance
    {
        get => solverTolerance ?? 1e-11;
        init => solverTolerance = value;
    }

    /// <summary>The iterations after which GMRES gives up, at least 1. The default is 1000.</summary>
    public int MaxIterations { get; init; } = 1000;

    /// <summary>The most threads that the model and its encoders use; all processors if null.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>The most of <see cref="Tolerance"/> that goes to the solver.</summary>
    internal double SolverShare { get; init; } = 0.1;

    internal double ResidualGoal => Math.Min(SolverTolerance, SolverShare * Tolerance);

    /// <summary>Whether a long job may go by the model's tolerance, since the user has not said how to solve.</summary>
    internal bool MayLoosen => solverTolerance is null && Order is null && Solver == Solver.Automatic;

    internal void Check(int spheres)
    {
        Require.InRange(Order ?? 0, 0, spheres == 1 ? CoaxialSteps.MaxOrder : CoaxialSteps.MaxSharedOrder, nameof(Order));
        Require.InRange(Tolerance, 1e-13, 0.5);
        Require.Defined(Coupling);
        Require.Defined(Solver);
        Require.InRange(SolverTolerance, 1e-14, 0.01);
        Require.InRange(MaxIterations, 1, int.MaxValue);
        Workers.CheckLimit(MaxThreads, nameof(MaxThreads));
    }
}
