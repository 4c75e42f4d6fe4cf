using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Functions;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>
/// A forward map, with the Gram matrix T K Tᴴ of its capsule pressures in a diffuse field, of which only the lower triangle is set.
/// </summary>
internal sealed record CapsuleCovariance(IForwardMap Map, MatrixView<Complex> Gram, Convergence Convergence);

/// <summary>
/// Solves the system for every incident field at once, by whichever route costs least: from the incident coefficients, from the
/// capsules with the transposed system, or sector by sector. <paramref name="besides"/> are the matrices that the caller will add.
/// </summary>
internal sealed class ForwardProblem(BlockSystem system, double[] besides, Workers workers)
{
    /// <summary>The right-hand sides, as a share of the unknowns, that cost as much as the whole inverse with its sampling.</summary>
    private const double InverseShare = 0.5;

    private double Capsules => system.CapsuleCount;

    /// <summary>The basis of a single expansion about a point of the frame.</summary>
    public WaveBasis IncidentBasis(Vector3D origin, int order) => new(system.Basis.Wavenumber, system.Frame.ToWorld, [origin], [order]);

    /// <summary>T_F = W (R|R) as a matrix, for the coefficients of an <see cref="IncidentBasis"/>.</summary>
    public (MatrixView<Complex> Matrix, Convergence Convergence) Operator(WaveBasis incident)
    {
        CoaxialSteps.RequireOrders(system.Basis.Orders.Max(), incident.Orders[0], "incidentOrder");
        string job = $"The forward operator of incident order {incident.Orders[0]} for {system.CapsuleCount} capsules";
        double operatorEntries = Capsules * incident.Count;
        double shiftEntries = (double)SphericalHarmonics.Count(system.Basis.Orders.Max()) * incident.Count;
        if (FromCapsulesCost(incident.Count) < FromIncidentCost(incident.Count))
        {
            var (response, convergence) = Response(job, [operatorEntries, shiftEntries / 2]);
            return (TranslateInputs(response, incident), convergence);
        }

        var solver = SolverPlan.For(system, incident.Count)
            .Start(job, [.. besides, operatorEntries, (double)system.Size * incident.Count], workers);
        var surface = new SectorAssembly(system, workers).Excitation(
            system.Split(Solver.Dense, system.Basis.Orders),
            system.Split(Solver.Dense, incident.Orders),
            incident.Centres[0],
            incident.Orders[0])[0];
        var outcome = solver.Solve(surface, workers);
        return (system.Sampling.Apply(surface, workers), outcome);
    }

    /// <summary>
    /// T_F T_Fᴴ = Y (X Xᴴ) Yᵀ for an expansion about the origin; null unless that beats forming T_F and its smaller Gram matrix.
    /// </summary>
    public CapsuleCovariance? TruncatedBySectors(WaveBasis incident)
    {
        int columns = (int)(incident.Count * SolverPlan.OverSectors(system, size => size * size) / system.Size / system.Size) + 1;
        var plan = SolverPlan.For(system, columns);
        double squares = SolverPlan.OverSectors(system, size => size * size), smaller = Math.Min(Capsules, incident.Count);
        double bySectors = plan.Cost + 4 * squares * columns + SandwichCost() + 4.0 / 3 * Math.Pow(Capsules, 3);
        double byOperator = Math.Min(FromCapsulesCost(incident.Count), FromIncidentCost(incident.Count))
            + smaller * (4 * Capsules * incident.Count + 4.0 / 3 * smaller * smaller);
        double[] entries = [.. besides, squares, 2.0 * system.Size * columns, Capsules * Capsules];
        if (!plan.IsDirect || !system.Frame.HoldsOrigin || bySectors > byOperator || !plan.Fits(entries))
        {
            return null;
        }

        var (solver, sectors) = (system.Factored(workers), system.Split(system.Frame.Symmetry, incident.Orders));
        var responses = new SectorAssembly(system, workers).Excitation(system.Sectors, sectors, Vector3D.Zero, incident.Orders[0]);
        var middles = new MatrixView<Complex>[responses.Length];
        workers.Each(responses.Length, (sector, inner) =>
        {
            solver.SolveSector(sector, responses[sector], inner);
            middles[sector] = Product.Gram(responses[sector], inner);
        });
        return new(
            new SectorMap(system, sectors, incident.Count, responses),
            system.Sampling.Sandwich(system.Sectors, middles, workers),
            solver.Convergence);
    }

    /// <summary>W K Wᴴ: the limit of T_F T_Fᴴ as the incident order grows without bound.</summary>
    public CapsuleCovariance Untruncated() => UntruncatedRoute().BySectors ? UntruncatedBySectors() : UntruncatedFromCapsules();

    /// <summary>
    /// The cost of <see cref="Untruncated"/>, in the unit of <see cref="SolverPlan"/>, and the complex entries that it holds.
    /// </summary>
    public (double Cost, double Entries) UntruncatedNeeds() => UntruncatedRoute().Needs;

    private (bool BySectors, (double Cost, double Entries) Needs) UntruncatedRoute()
    {
        double squares = SolverPlan.OverSectors(system, size => size * size), gram = Capsules * Capsules;
        var plan = SolverPlan.For(system, (int)(2 * SolverPlan.OverSectors(system, size => size * size * size) / squares));
        var transposed = SolverPlan.For(system, system.CapsuleCount);
        double fromCapsules = transposed.Cost + SolverPlan.TranslationCost(system, system.CapsuleCount) + 4 * gram * system.Size;
        return plan.IsDirect && plan.Cost + SandwichCost() < fromCapsules && plan.Fits([.. besides, squares, squares, gram])
            ? (true, (plan.Cost + SandwichCost(), plan.Entries.Sum() + 2 * squares + gram + system.Sampling.Entries))
            : (false, (fromCapsules, transposed.Entries.Sum() + 2 * Capsules * system.Size + gram));
    }

    private CapsuleCovariance UntruncatedBySectors()
    {
        var (solver, middles) = (system.Factored(workers), new SectorAssembly(system, workers).DiffuseCovariance());
        workers.Each(middles.Length, (sector, inner) =>
        {
            var gain = system.Sectors[sector].Gather(system.Gain);
            MatrixView<Complex> Respond(MatrixView<Complex> local)
            {
                local.ScaleRows(gain, inner);
                solver.SolveSector(sector, local, inner);
                return local;
            }

            middles[sector] = Respond(Respond(middles[sector]).Adjoint.Copy());
        });
        return new(new SolvedMap(system, solver), system.Sampling.Sandwich(system.Sectors, middles, workers), solver.Convergence);
    }

    private CapsuleCovariance UntruncatedFromCapsules()
    {
        var (response, convergence) =
            Response($"An encoder for {system.CapsuleCount} capsules", [Capsules * system.Size, Capsules * Capsules]);
        var spread = response.Transposed.Copy();
        MutualTranslation.Regular(system.Basis.Wavenumber.Value, system.Basis.Centres, system.Basis.Orders, workers)
            .Apply(null, null, spread, spread, Update.Add, workers);
        var gram = MatrixView<Complex>.Uninitialized(response.Rows, response.Rows);
        Product.MultiplyLower(response, spread.Conjugated, gram, workers);
        return new(new StoredMap(response), gram, convergence);
    }

    /// <summary>W as a matrix, from the transposed system with a right-hand side for each capsule.</summary>
    private (MatrixView<Complex> Matrix, Convergence Convergence) Response(string job, double[] entries)
    {
        double inverse = InvertsWhole() ? (double)system.Size * system.Size : 0;
        var solver = SolverPlan.For(system, system.CapsuleCount)
            .Start(job, [.. besides, .. entries, Capsules * system.Size, inverse], workers);
        if (inverse > 0 && solver is DirectSolver direct && direct.Response(system, workers) is { } response)
        {
            return (response, direct.Convergence);
        }

        var transposed = system.Sampling.Transposed();
        var convergence = solver.SolveTransposed(transposed, workers);
        transposed.ScaleRows(system.Gain, workers);
        return (transposed.Transposed, convergence);
    }

    private MatrixView<Complex> TranslateInputs(MatrixView<Complex> response, WaveBasis incident)
    {
        const int Band = 4 * Product.Grain;
        var (matrix, basis) = (MatrixView<Complex>.Uninitialized(response.Rows, incident.Count), system.Basis);
        var shifts = Array.ConvertAll(basis.Centres, centre => system.Frame.ShiftBy(centre - incident.Centres[0]));
        CoaxialTable[] tables =
            [.. shifts.Zip(basis.Orders, (shift, order) => shift.Regular(basis.Wavenumber.Value, incident.Orders[0], order))];
        workers.Each((response.Rows + Band - 1) / Band, band =>
        {
            // A band of rows is summed over the spheres in the cache, and written once.
            var rows = response.RowRange(band * Band, Math.Min(Band, response.Rows - band * Band));
            using var sums = new Scratch<Complex>(rows.Rows, incident.Count);
            sums.Matrix.Clear();
            foreach (var (sphere, shift) in shifts.Index())
            {
                var own = rows.ColumnRange(basis.Offsets[sphere], SphericalHarmonics.Count(basis.Orders[sphere]));
                shift.AddToRows(tables[sphere], own, sums.Matrix, workers.Serial);
            }

            sums.Matrix.CopyTo(matrix.RowRange(band * Band, rows.Rows));
        });
        return matrix;
    }

    /// <summary>Whether W is cheaper from the whole inverse than from a solve for each capsule.</summary>
    private bool InvertsWhole() =>
        SolverPlan.For(system, system.CapsuleCount) is { Solver: Solver.Dense } plan && Capsules > InverseShare * system.Size
        && plan.Fits([.. besides, 3.0 * system.Size * Math.Max(system.Size, Capsules)]);

    private SolverPlan ResponsePlan() => SolverPlan.For(system, InvertsWhole() ? (int)(InverseShare * system.Size) : system.CapsuleCount);

    private double FromCapsulesCost(int incidentCount) =>
        ResponsePlan().Cost + Capsules * (12.0 * incidentCount + 20.0 * system.Size / system.Spheres.Length)
            * system.Basis.Orders.Sum(order => 2 * order + 1);

    private double FromIncidentCost(int incidentCount) =>
        SolverPlan.For(system, incidentCount).Cost + (5 * system.Sampling.Entries + 400.0 * system.Size) * incidentCount;

    private double SandwichCost() =>
        3 * system.Sampling.Entries * (Capsules + SolverPlan.OverSectors(system, size => size * size) / system.Size);
}
