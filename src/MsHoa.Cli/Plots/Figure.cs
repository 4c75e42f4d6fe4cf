using ScottPlot;
using SkiaSharp;

namespace MsHoa.Cli.Plots;

/// <summary>A grid of panels, drawn as one PNG with a font of its own, so that it looks the same on a machine that has none.</summary>
internal sealed class Figure(int columns, int panelWidth = 480, int panelHeight = 400)
{
    private const string FontName = "MsHoa Sans";

    private readonly List<Plot> panels = [];

    static Figure()
    {
        Fonts.FontResolvers.Insert(0, new EmbeddedFont());
        Fonts.Default = FontName;
    }

    /// <summary>Adds the next panel, row by row.</summary>
    public Plot Panel(string title, string horizontal, string vertical)
    {
        var plot = new Plot();
        plot.Font.Set(FontName);
        plot.Title(title, size: 15);
        plot.XLabel(horizontal, size: 13);
        plot.YLabel(vertical, size: 13);
        panels.Add(plot);
        return plot;
    }

    public byte[] ToPng()
    {
        using var surface = SKSurface.Create(new SKImageInfo(columns * panelWidth, (panels.Count + columns - 1) / columns * panelHeight));
        surface.Canvas.Clear(SKColors.White);
        foreach (var (index, plot) in panels.Index())
        {
            using var panel = SKSurface.Create(new SKImageInfo(panelWidth, panelHeight));
            plot.Render(panel.Canvas, panelWidth, panelHeight);
            surface.Canvas.DrawSurface(panel, index % columns * panelWidth, index / columns * panelHeight);
            plot.Dispose();
        }

        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private sealed class EmbeddedFont : IFontResolver
    {
        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
            SKTypeface.FromStream(typeof(Figure).Assembly.GetManifestResourceStream("DejaVuSans.ttf"));

        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
            CreateTypeface(fontName, false, false);
    }
}
