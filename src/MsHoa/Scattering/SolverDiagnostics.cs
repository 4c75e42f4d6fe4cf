using System.Collections.Immutable;

namespace MsHoa.Scattering;

/// <summary>How the block system was solved for one job.</summary>
public sealed class SolverDiagnostics
{
    internal SolverDiagnostics(Convergence convergence, IEnumerable<int> orders) =>
        (Solver, Iterations, Residual, Orders) = (convergence.Solver, convergence.Iterations, convergence.Residual, [.. orders]);

    /// <summary>The solver that gave the answer; null where there was no system to solve, for a lone sphere or a lesser coupling.</summary>
    public Solver? Solver { get; }

    /// <summary>The highest degree kept on each sphere.</summary>
    public ImmutableArray<int> Orders { get; }

    /// <summary>The most GMRES iterations that a right-hand side took, counting those before a direct solver took over.</summary>
    public int Iterations { get; }

    /// <summary>The relative residual: the largest that GMRES left, or that of a direct solver on a test vector.</summary>
    public double Residual { get; }

    /// <summary>One line, such as <c>Iterative solver, orders 12 to 14, 17 iterations, residual 6.1E-12</c>.</summary>
    public override string ToString()
    {
        string orders = Orders.Min() == Orders.Max() ? $"order {Orders[0]}" : $"orders {Orders.Min()} to {Orders.Max()}";
        return Solver is null
            ? $"No system to solve, {orders}"
            : FormattableString.Invariant($"{Solver} solver, {orders}, {Iterations} iterations, residual {Residual:0.0E0}");
    }
}
