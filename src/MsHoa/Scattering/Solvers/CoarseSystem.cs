using MsHoa.Dense;
using MsHoa.Functions;

namespace MsHoa.Scattering;

/// <summary>
/// A rough and cheap solver for a system of many spheres: the degrees that scatter strongly, in single precision, by GMRES with symmetric
/// Gauss–Seidel sweeps. Spheres scatter mostly forwards, so one sweep across the rig and one back carry a wave through any straight row
/// of them, for which plain GMRES needs an iteration a sphere.
/// </summary>
internal sealed class CoarseSystem
{
    /// <summary>The tolerance from which its orders follow. A step of refinement then gains about three digits.</summary>
    private const double Tolerance = 0.003;

    /// <summary>What a solve aims to leave of the residual, at least: about as much as the coarse system leaves out.</summary>
    private const double LeastGoal = 1e-3;

    /// <summary>It aims this far under its goal, since the sweeps change the norm in which it measures its residual.</summary>
    private const double Margin = 0.3;

    /// <summary>The rows of the whole system that it has, sphere by sphere across the rig.</summary>
    private readonly int[] rows;
    private readonly Bounce bounce;

    public CoarseSystem(BlockSystem system, Workers workers)
    {
        var (basis, orderOf) = (system.Basis, Orders(system));
        var across = basis.Centres.Select(centre => centre - basis.Centres[0]).MaxBy(offset => offset.Length);
        int[] spheres = [.. Enumerable.Range(0, basis.Centres.Length).OrderBy(sphere => basis.Centres[sphere].Dot(across))];
        rows = [.. spheres.SelectMany(sphere => Enumerable.Range(basis.Offsets[sphere], SphericalHarmonics.Count(orderOf[sphere])))];
        bounce = new(
            system.Bounce(workers).Translation.InSingles(spheres, Array.ConvertAll(spheres, sphere => orderOf[sphere])),
            Array.ConvertAll(rows, row => system.ScaledGain[row]),
            Array.ConvertAll(rows, row => system.ScaledEmission[row]));
    }

    /// <summary>Solves for its own rows of columns of about unit norm, and leaves the others as they are. Returns the iterations.</summary>
    public int Solve(MatrixView<Complex> columns, bool transposed, double goal, int maxIterations, Workers workers)
    {
        var (translation, left, right) = bounce.TransposedIf(transposed);
        void Sweep(MatrixView<Complex> vectors, bool backwards) => translation.Sweep(left, right, vectors, backwards, workers);

        // The system is I − L − U. By Eisenstat's trick, (I − L)⁻¹ times that times (I − U)⁻¹ costs no more than the system alone.
        void Preconditioned(MatrixView<Complex> vectors)
        {
            var swept = vectors.Copy();
            Sweep(swept, backwards: true);
            Vectors.AddScaled(-1, swept.AsSpan(), vectors.AsSpan());
            Sweep(vectors, backwards: false);
            Vectors.AddScaled(1, swept.AsSpan(), vectors.AsSpan());
        }

        var own = columns.RowsAt(rows);
        Sweep(own, backwards: false);
        var (iterations, _) = new Gmres(Preconditioned, Math.Max(LeastGoal, Margin * goal), maxIterations).Solve(own);
        Sweep(own, backwards: true);
        own.ScatterRows(rows, columns);
        return iterations;
    }

    /// <summary>An order that the caller gave is kept: it may be all that the rig allows.</summary>
    private static int[] Orders(BlockSystem system)
    {
        if (system.Options.Order is not null || system.Options.Tolerance >= Tolerance)
        {
            return system.Basis.Orders;
        }

        var selection = new OrderSelection(system.Frame.Rig, system.Basis.Wavenumber, system.Options with { Tolerance = Tolerance });
        return [.. selection.ForPlaneWaves().Zip(system.Basis.Orders, Math.Min)];
    }
}
