using System.Collections.Immutable;
using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Rigs;
using MsHoa.Cli.Output;
using ScottPlot;

namespace MsHoa.Cli.Plots;

/// <summary>The pictures of an evaluation.</summary>
internal static class EvaluationFigures
{
    /// <summary>A row for each measure and a column for each variant, with a curve for each order.</summary>
    public static byte[] Orders(RigEvaluation evaluation, Variant[] variants)
    {
        (string Name, Func<OrderReport, ImmutableArray<double>> Values, double Least, double Most)[] measures =
        [
            ("Error (dB)", order => order.ErrorDb, -60, 6),
            ("Spatial correlation", order => order.Correlation, -0.05, 1.05),
            ("Diffuse-field level (dB)", order => order.LevelDb, -30, 10),
            ("Noise gain (dB)", order => order.NoiseGainDb, -30, Math.Max(0, evaluation.Options.MaxGainDb) + 5),
        ];
        var figure = new Figure(variants.Length, panelHeight: 320);
        foreach (var (measure, variant) in from measure in measures from variant in variants select (measure, variant))
        {
            var plot = figure.Panel(variant.Title, "Frequency (Hz)", measure.Name);
            foreach (var order in variant.Report.Orders)
            {
                plot.Curve($"Order {order.Order}", evaluation.Frequencies.Select(Math.Log10).Zip(measure.Values(order)), order.Order);
            }

            plot.Axes.Bottom.Logarithmic([20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4], hertz =>
                hertz < 1e3 ? $"{hertz}" : $"{hertz / 1e3}k");
            plot.Axes.SetLimits(Math.Log10(19), Math.Log10(21_000), measure.Least, measure.Most);
            (plot.Legend.IsVisible, plot.Legend.Alignment) = (measure == measures[1] && variant == variants[0], Alignment.LowerLeft);
        }

        return figure.ToPng();
    }

    public static byte[] SweetSpots(Variant[] variants)
    {
        // Under this, three decimals would show less than two digits.
        const double LeastInSquareMetres = 0.01;
        var figure = new Figure(variants[0].Report.Maps.Length);
        foreach (var (variant, map) in from variant in variants from map in variant.Report.Maps select (variant, map))
        {
            string area = map.Area < LeastInSquareMetres ? $"{1e4 * map.Area:F1} cm²" : $"{map.Area:F3} m²";
            figure.Sdr($"{variant.Title}, {EvaluationReport.Hertz(map.Frequency)}: {area}", map.Grid, map.Decibels, variant.Report.Rig);
        }

        return figure.ToPng();
    }

    /// <summary>The spheres with their numbers, the capsules that face the viewer, and the listener, from three sides.</summary>
    public static byte[] Drawing(RecordingRig rig, Vector3D listener)
    {
        var figure = new Figure(columns: 3, panelHeight: 480);
        View(figure.Panel("From above", "x (m)", "y (m)"), rig, listener, Vector3D.UnitX, Vector3D.UnitY);
        View(figure.Panel("From the front", "y (m)", "z (m)"), rig, listener, Vector3D.UnitY, Vector3D.UnitZ);
        View(figure.Panel("From the right", "x (m)", "z (m)"), rig, listener, Vector3D.UnitX, Vector3D.UnitZ);
        return figure.ToPng();
    }

    private static void View(Plot plot, RecordingRig rig, Vector3D listener, Vector3D across, Vector3D up)
    {
        var towardsViewer = across.Cross(up);
        Coordinates Project(Vector3D point) => new(point.Dot(across), point.Dot(up));
        foreach (var (index, array) in rig.Geometry.Arrays.Index().OrderBy(entry => entry.Item.Centre.Dot(towardsViewer)))
        {
            var outline = plot.Add.Circle(Project(array.Centre), array.Radius);
            (outline.LineColor, outline.FillColor) = (Colors.Black, array.CapsuleCount == 0 ? Colors.Silver : Colors.AliceBlue);
            foreach (var (capsule, direction) in array.Directions.Index().Where(entry => entry.Item.Dot(towardsViewer) > -1e-6))
            {
                var shape = rig.Spheres[index].Disabled.Contains(capsule) ? MarkerShape.Eks : MarkerShape.FilledCircle;
                var colour = capsule == 0 ? Colors.DarkOrange : Colors.SteelBlue;
                plot.Add.Marker(Project(array.Centre + array.Radius * direction), shape, array.CapsuleCount > 100 ? 2 : 6, colour);
            }

            // The number gives way to the listener's cross.
            bool isCovered = Project(array.Centre).Distance(Project(listener)) < array.Radius / 4;
            var label = plot.Add.Text($"{index + 1}", Project(array.Centre + (isCovered ? array.Radius / 2 : 0) * up));
            (label.LabelFontSize, label.LabelAlignment, label.LabelBackgroundColor) = (15, Alignment.MiddleCenter, outline.FillColor);
        }

        plot.Add.Marker(Project(listener), MarkerShape.Cross, 14, Colors.Red).LegendText = "Listener";
        plot.Axes.Margins(0.2, 0.2);
        plot.Axes.SquareUnits();
    }
}
