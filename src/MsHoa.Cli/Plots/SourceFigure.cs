using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;
using ScottPlot;

namespace MsHoa.Cli.Plots;

/// <summary>The picture of the sources that were found.</summary>
internal static class SourceFigure
{
    /// <summary>A source that cannot be ranged is drawn as a ray of at least this many metres.</summary>
    private const double LeastRay = 1;

    /// <summary>A longer path is thinned out to about this many points.</summary>
    private const int MostPoints = 5000;

    /// <summary>The spheres, each source with its number and the way that it goes, and a listener's path if there is one.</summary>
    public static byte[] FromAbove(RecordingRig rig, IReadOnlyList<LocatedSource> sources, ListenerPath? listener)
    {
        static Coordinates Project(Vector3D point) => new(point.X, point.Y);
        var figure = new Figure(columns: 1, panelWidth: 640, panelHeight: 600);
        var plot = figure.Panel("Sources, from above", "x (m)", "y (m)");
        void Line(IEnumerable<Vector3D> points, Color colour, LinePattern pattern, string legend = "")
        {
            var line = plot.Add.ScatterLine(points.Select(Project).ToArray(), colour);
            (line.LineWidth, line.LinePattern, line.LegendText) = (2, pattern, legend);
        }

        foreach (var array in rig.Geometry.Arrays)
        {
            var outline = plot.Add.Circle(Project(array.Centre), array.Radius);
            (outline.LineColor, outline.FillColor) = (Colors.Black, array.CapsuleCount == 0 ? Colors.Silver : Colors.SteelBlue);
            outline.LegendText = array == rig.Geometry.Arrays[0] ? "Spheres" : "";
        }

        if (listener is not null)
        {
            int stride = listener.Points.Length / MostPoints + 1;
            Line(listener.Positions.Where((_, index) =>
                index % stride == 0), Colors.SeaGreen, LinePattern.Solid, "Listener, from the cross");
            plot.Add.Marker(Project(listener.Points[0].Pose.Position), MarkerShape.Eks, 14, Colors.SeaGreen);
        }

        var middle = rig.Middle;
        double ray = Math.Max(LeastRay, 2 * rig.Extent);
        foreach (var (index, source) in sources.Index())
        {
            Vector3D Shown(Vector3D position) => source.IsPlaneWave ? middle + ray * (position - middle).DirectionOrUp() : position;
            if (source.IsPlaneWave)
            {
                Line([middle, Shown(source.Position)], Colors.DarkOrange, LinePattern.Dashed);
            }

            if (!source.Path.IsEmpty)
            {
                Line(source.Path.Select(point => Shown(point.Position)), Colors.DarkOrange, LinePattern.Solid);
            }

            plot.Add.Marker(Project(Shown(source.Position)), MarkerShape.FilledCircle, 22, Colors.Orange).LegendText = index == 0
                ? "Sources"
                : "";
            var label = plot.Add.Text($"{index + 1}", Project(Shown(source.Position)));
            (label.LabelFontSize, label.LabelAlignment) = (13, Alignment.MiddleCenter);
        }

        plot.ShowLegend(Edge.Bottom).Legend.Orientation = ScottPlot.Orientation.Horizontal;
        plot.Axes.Margins(0.2, 0.2);
        plot.Axes.SquareUnits();
        return figure.ToPng();
    }
}
