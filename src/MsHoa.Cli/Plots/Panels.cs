using MsHoa.Evaluation;
using MsHoa.Geometry;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace MsHoa.Cli.Plots;

/// <summary>The kinds of panel that figures are made of.</summary>
internal static class Panels
{
    /// <summary>The real part of the pressures on a level grid, on the scale of the true field.</summary>
    public static void Field(this Figure figure, string title, SdrMap map, IEnumerable<Complex> pressures, Rig? rig)
    {
        double peak = map.Truth.Max(pressure => pressure.Magnitude);
        figure.Map(
            title,
            map.Grid,
            pressures.Select(pressure => pressure.Real / peak),
            new ScottPlot.Colormaps.Balance(),
            new(-1.2, 1.2),
            "Re p / peak")
            .Spheres(rig, Colors.Black);
    }

    public static void Sdr(this Figure figure, string title, SdrMap map, Rig rig) => figure.Sdr(title, map.Grid, map.Decibels, rig);

    public static void Sdr(this Figure figure, string title, PlaneGrid grid, IEnumerable<double> decibels, Rig rig) =>
        figure.Map(title, grid, decibels, new ScottPlot.Colormaps.Viridis(), new(0, 60), "SDR (dB)").Spheres(rig, Colors.Red);

    /// <summary>A curve with a legend entry. Curves with the same <paramref name="colour"/> index have the same colour.</summary>
    public static void Curve(this Plot plot, string label, IEnumerable<(double X, double Y)> points, int colour, bool markers = false)
    {
        var curve =
            plot.Add.Scatter(points.Select(point => new Coordinates(point.X, point.Y)).ToArray(), plot.Add.Palette.GetColor(colour));
        (curve.LegendText, curve.LineWidth, curve.MarkerSize) = (label, 2, markers ? 6 : 0);
    }

    /// <summary>Labels an axis whose coordinates are the common logarithms of its values.</summary>
    public static void Logarithmic(this IAxis axis, IEnumerable<double> ticks, Func<double, string> label) =>
        axis.TickGenerator = new NumericManual([.. ticks.Select(tick => Tick.Major(Math.Log10(tick), label(tick)))]);

    private static Plot Map(
        this Figure figure, string title, PlaneGrid grid, IEnumerable<double> values, IColormap colours, ScottPlot.Range range, string unit)
    {
        double[,] pixels = new double[grid.Rows, grid.Columns];
        foreach (var (index, value) in values.Index())
        {
            pixels[grid.Rows - 1 - index / grid.Columns, index % grid.Columns] = Math.Clamp(value, range.Min, range.Max);
        }

        double halfWidth = grid.Columns * grid.PixelSize / 2, halfHeight = grid.Rows * grid.PixelSize / 2;
        var extent = new CoordinateRect(
            grid.Centre.X - halfWidth, grid.Centre.X + halfWidth, grid.Centre.Y - halfHeight, grid.Centre.Y + halfHeight);
        var plot = figure.Panel(title, "x (m)", "y (m)");
        var heatmap = plot.Add.Heatmap(pixels);
        (heatmap.Colormap, heatmap.ManualRange, heatmap.Rectangle, heatmap.Smooth) = (colours, range, extent, true);
        var bar = plot.Add.ColorBar(heatmap);
        (bar.Label, bar.LabelStyle.FontSize, bar.Width) = (unit, 13, 14);
        plot.Axes.SetLimits(extent);
        plot.HideGrid();

        // This leaves a square in a panel of the default size, so spheres are round.
        plot.Layout.Fixed(new PixelPadding(left: 68, right: 102, bottom: 52, top: 38));
        return plot;
    }

    private static void Spheres(this Plot plot, Rig? rig, Color colour)
    {
        foreach (var array in rig?.Arrays ?? [])
        {
            var outline = plot.Add.Circle(array.Centre.X, array.Centre.Y, array.Radius);
            (outline.LineColor, outline.LineWidth) = (colour, 1.5f);
        }
    }
}
