using MsHoa.Dense;
using MsHoa.Fields;
using MsHoa.Translation;

namespace MsHoa.Scattering;

/// <summary>A forward map as a matrix, with how the solve for it went.</summary>
internal sealed record ForwardMatrix(MatrixView<Complex> Matrix, Convergence Convergence);

/// <summary>A forward map T, with T K Tᴴ: the covariance of the capsule pressures in a diffuse field.</summary>
internal sealed record CapsuleCovariance(IForwardMap Map, GramMatrix Gram, Convergence Convergence);

/// <summary>
/// Solves the system for every incident field at once, by the route of a plan. W = Y r (I − g (S|R) e)⁻¹ g takes the expansions about
/// the spheres, A′, to the capsule pressures, so the forward operator of the paper's equation (15) is T_F = W (R|R).
/// </summary>
internal sealed class ForwardProblem(BlockSystem system, ForwardPlan plan, Workers workers)
{
    /// <summary>T_F as a matrix, for one expansion about a point of the frame.</summary>
    public ForwardMatrix Operator(WaveBasis incident)
    {
        var (origin, order) = (incident.Centres[0], incident.Orders[0]);
        var solver = Start($"The forward operator of incident order {order} for {system.CapsuleCount} capsules");
        if (plan.Route != Route.FromIncident)
        {
            var response = Response(solver);
            return response with { Matrix = new IncidentTranslation(system, incident).After(response.Matrix, workers) };
        }

        var (rows, columns) = (system.Split(Symmetry.None, system.Basis.Orders), system.Split(Symmetry.None, incident.Orders));
        var surface = new SectorAssembly(system, workers).Excitation(rows, columns, origin, order)[0];
        var convergence = solver.Solve(surface, workers);
        return new(system.Sampling.Apply(surface, workers), convergence);
    }

    /// <summary>T_F T_Fᴴ = Y (X Xᴴ) Yᵀ, where X takes each sector of an expansion about the origin to the same sector of u.</summary>
    public CapsuleCovariance GramBySectors(WaveBasis incident)
    {
        var solver = system.Factored(workers);
        var incidentSectors = system.Split(system.Frame.Symmetry, incident.Orders);
        var responses = new SectorAssembly(system, workers).Excitation(system.Sectors, incidentSectors, Vector3D.Zero, incident.Orders[0]);
        var middles = new MatrixView<Complex>[responses.Length];
        workers.Each(responses.Length, (sector, inner) =>
        {
            solver.SolveSector(sector, responses[sector], inner);
            middles[sector] = Product.Gram(responses[sector], inner);
        });

        var map = new SectorMap(system, incidentSectors, incident.Count, responses);
        return new(map, GramMatrix.Of(system.Sampling.Sandwich(system.Sectors, middles, workers)), solver.Convergence);
    }

    /// <summary>T_F T_Fᴴ, as W K Wᴴ less what the degrees past the incident order add to that, up to <paramref name="tail"/>.</summary>
    public CapsuleCovariance GramByTail(WaveBasis incident, IncidentTail tail)
    {
        var solver = (IReciprocalSolver)Start($"The Gram matrix of {system.CapsuleCount} capsules");
        var translation = new IncidentTranslation(system, incident);
        var (map, lower) = solver.DiffuseCovariance(workers);
        var heard = map.Apply(translation.RootOfTail(tail, workers), workers);
        return new(new TranslatedMap(map, translation), GramMatrix.Of(lower, heard), solver.Convergence);
    }

    /// <summary>W K Wᴴ: the limit of T_F T_Fᴴ as the incident order grows without bound.</summary>
    public CapsuleCovariance DiffuseCovariance() =>
        (plan.Route, Start($"The diffuse-field covariance of {system.CapsuleCount} capsules")) switch
        {
            (Route.ByReciprocity, IReciprocalSolver solver) => DiffuseByReciprocity(solver),
            (Route.BySectors, DirectSolver solver) => DiffuseBySectors(solver),
            (_, var solver) => DiffuseFromResponse(solver),
        };

    private ISurfaceSolver Start(string job) => SurfaceSolvers.Start(system, plan, job, workers);

    private CapsuleCovariance DiffuseByReciprocity(IReciprocalSolver solver)
    {
        var (map, lower) = solver.DiffuseCovariance(workers);
        return new(new SelfStoringMap(map, system.CapsuleCount), GramMatrix.Of(lower), solver.Convergence);
    }

    private CapsuleCovariance DiffuseBySectors(DirectSolver solver)
    {
        var middles = new SectorAssembly(system, workers).DiffuseCovariance();
        workers.Each(middles.Length, (sector, inner) =>
        {
            var gain = system.Sectors[sector].Gather(system.Gain);
            MatrixView<Complex> Respond(MatrixView<Complex> local)
            {
                local.ScaleRows(gain, inner);
                solver.SolveSector(sector, local, inner);
                return local;
            }

            var fromLeft = Respond(middles[sector]);
            middles[sector] = Respond(fromLeft.Adjoint.Copy());
        });
        var lower = system.Sampling.Sandwich(system.Sectors, middles, workers);
        return new(new SolvedMap(system, solver), GramMatrix.Of(lower), solver.Convergence);
    }

    private CapsuleCovariance DiffuseFromResponse(ISurfaceSolver solver)
    {
        var (response, convergence) = Response(solver);

        // K is real, with identity blocks on its diagonal and R|R off it, so K Wᴴ is the conjugate of this.
        var spread = response.Transposed.Copy();
        var translations = MutualTranslation.Regular(system.Basis.Wavenumber.Value, system.Basis.Centres, system.Basis.Orders, workers);
        translations.Apply(null, null, spread, spread, Update.Add, workers);

        var lower = MatrixView<Complex>.Uninitialized(response.Rows, response.Rows);
        Product.MultiplyLower(response, spread.Conjugated, lower, workers);
        return new(new StoredMap(response), GramMatrix.Of(lower), convergence);
    }

    /// <summary>W as a matrix.</summary>
    private ForwardMatrix Response(ISurfaceSolver solver)
    {
        if (plan.Route == Route.FromInverse && solver is DirectSolver direct && direct.Response(workers) is { } response)
        {
            return new(response, direct.Convergence);
        }

        var transposed = system.Sampling.Transposed(workers);
        var convergence = solver.Solve(transposed, workers, transposed: true);
        transposed.ScaleRows(system.Gain, workers);
        return new(transposed.Transposed, convergence);
    }
}
