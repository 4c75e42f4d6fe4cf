using MsHoa.Dense;
using MsHoa.Geometry;
using MsHoa.Scattering;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>
/// Checks the constants of <see cref="Costs"/>: for each route, the time that it takes over the time that its plan expects.
/// </summary>
internal static class CostJobs
{
    public static Dictionary<string, Func<string>> All => new() { ["costs"] = Routes };

    private static string Routes()
    {
        const int Size = 1024, IncidentOrder = 30;
        var (operand, result) = (Workloads.RandomMatrix(Size, Size), new MatrixView<Complex>(Size, Size));
        double rate =
            Costs.MultiplyAdd * Size * Size * Size / Timing.Median(5, () => Product.Multiply(operand, operand, result, Workers.All));
        string Check(Func<Rig> rig, Solver solver, Func<BlockSystem, ForwardPlan> plan, Action<RigResponse> job)
        {
            ScatteringModel Model() => new(rig(), Workloads.K, new() { Solver = solver });
            var planned = plan(Model().System);
            double seconds = Timing.Median(3, () => job(new(Model())));
            return $"{solver} {planned.Route} {seconds * rate / planned.Cost:F1}";
        }

        (Func<Rig> Rig, Solver Solver)[] rigs =
        [
            (() => Workloads.Named("linear6"), Solver.Line), (() => Workloads.Named("cartesian9"), Solver.Plane),
            (() => Workloads.Named("irregular9"), Solver.Dense), (() => Workloads.Jittered(12), Solver.Dense),
            (() => Workloads.Jittered(12), Solver.LowRank), (() => Workloads.Jittered(12), Solver.Iterative),
        ];
        var operators = rigs.Select(one => Check(
            one.Rig,
            one.Solver,
            system => ForwardPlan.ForOperator(system, (IncidentOrder + 1) * (IncidentOrder + 1), Footprint.None),
            response => response.ListenerResponse(Vector3D.Zero, IncidentOrder)));
        var covariances = rigs.Select(one => Check(
            one.Rig,
            one.Solver,
            system => CovariancePlans.ForDiffuseCovariance(system, system.ResidualGoal, Footprint.None),
            response => response.Covariance(Workers.All)));
        return $"Time over plan. T_F: {string.Join(", ", operators)}. Covariance: {string.Join(", ", covariances)}";
    }
}
