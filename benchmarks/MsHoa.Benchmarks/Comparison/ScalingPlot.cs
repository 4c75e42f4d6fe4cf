using MsHoa.Cli.Plots;
using MsHoa.Encoders;
using MsHoa.Geometry;
using MsHoa.Scattering;
using ScottPlot;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>Time against order and against the number of spheres, for the performance page.</summary>
internal static class ScalingPlot
{
    private const double LongestSeconds = 2.5;

    public static byte[] Draw()
    {
        var figure = new Figure(columns: 2, panelWidth: 620, panelHeight: 440);
        Sweep(
            figure.Panel("Encoder for four em32 on a line, 4 kHz", "Order on each sphere", "Seconds"),
            [Solver.Dense, Solver.Plane, Solver.Iterative, Solver.LowRank, Solver.Line],
            [5, 7, 10, 14, 20, 28, 40, 56],
            (solver, order) =>
                _ = new AmbisonicEncoder(
                    new(Rig.Line(SphericalArray.Em32(), 4, 0.1), Workloads.K, new() { Order = order, Solver = solver })));
        Sweep(
            figure.Panel("One plane wave on a jittered grid of em32, 4 kHz", "Spheres", "Seconds"),
            [Solver.Dense, Solver.LowRank, Solver.Iterative],
            [2, 4, 8, 16, 32, 64, 128, 256, 512],
            (solver, spheres) =>
                new ScatteringModel(Workloads.Jittered(spheres), Workloads.K, new() { Solver = solver }).Solve(Workloads.Wave));
        return figure.ToPng();
    }

    private static void Sweep(Plot plot, Solver[] solvers, int[] sizes, Action<Solver, int> job)
    {
        foreach (var solver in solvers)
        {
            Timing.Median(50, () => job(solver, sizes[0]));
            List<(double Size, double Seconds)> points = [];
            foreach (int size in sizes.TakeWhile(_ => points.Count == 0 || points[^1].Seconds < LongestSeconds))
            {
                points.Add((size, Timing.Median(3, () => job(solver, size))));
            }

            plot.Curve(
                $"{solver}", points.Select(point => (Math.Log10(point.Size), Math.Log10(point.Seconds))), (int)solver - 1, markers: true);
        }

        plot.Axes.Bottom.Logarithmic(sizes.Select(size => (double)size), size => $"{size}");
        plot.Axes.Left.Logarithmic([0.001, 0.01, 0.1, 1, 10], seconds => $"{seconds}");
        plot.ShowLegend(Alignment.UpperLeft);
    }
}
