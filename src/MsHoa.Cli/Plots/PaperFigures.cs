using MsHoa.Cli.Commands;
using MsHoa.Evaluation;
using ScottPlot;

namespace MsHoa.Cli.Plots;

/// <summary>The figures of the published experiments, as PNG.</summary>
internal static class PaperFigures
{
    /// <summary>
    /// The true and the estimated fields above, below them the search over σ and the SDR maps, and last the estimates with noise.
    /// </summary>
    public static byte[] Experiment(Reproduction result, SdrMap hoa, int hoaOrder)
    {
        var (figure, rig) = (new Figure(columns: 4), result.Experiment.Rig);
        var methods = new[]
        {
            (Name: $"HOA, order {hoaOrder}", Map: hoa, Rig: PublishedExperiment.OneSphere),
            (Name: "Single", Map: result.Single.BestMap, Rig: rig),
            (Name: "MS-HOA", Map: result.Full.BestMap, Rig: rig),
        };
        figure.Field("True field, 4 kHz", hoa, hoa.Truth, rig: null);
        Array.ForEach(methods, method => figure.Field(method.Name, method.Map, method.Map.Estimate, method.Rig));

        var search = figure.Panel($"Sweet spot of {result.Experiment.Name} against σ", "σ", "Area above 30 dB (m²)");
        foreach (var (colour, (name, areas)) in new[] { ("MS-HOA", result.Full), ("Single", result.Single), ("None", result.None) }.Index())
        {
            search.Curve(name, areas.Sigmas.Select(Math.Log10).Zip(areas.Areas), colour, markers: true);
        }

        search.Axes.Bottom.Logarithmic([1e-12, 1e-9, 1e-6, 1e-3, 1], sigma => $"{sigma:0e0}");
        search.ShowLegend(Alignment.UpperRight);
        Array.ForEach(methods, method => figure.Sdr($"{method.Name}: {method.Map.SweetSpotArea():F3} m²", method.Map, method.Rig));

        string noise = $"{NoisyComparison.SnrDb} dB SNR";
        foreach (var (name, map) in new[] { ("Least squares", result.Noisy.LeastSquares), ("Source-aware", result.Noisy.SourceAware) })
        {
            figure.Field($"{name}, {noise} (not in the paper)", map, map.Estimate, rig);
            figure.Sdr($"{name}, {noise}: {map.SweetSpotArea():F3} m²", map, rig);
        }

        return figure.ToPng();
    }

    /// <summary>How one sphere's sweet spot shrinks as the frequency rises.</summary>
    public static byte[] OneSphere(IEnumerable<(double Hertz, int Order, SdrMap Map)> results)
    {
        var figure = new Figure(columns: 4);
        foreach (var (hertz, order, map) in results)
        {
            figure.Sdr($"{hertz / 1000} kHz, order {order}: {map.SweetSpotArea():F3} m²", map, PublishedExperiment.OneSphere);
        }

        return figure.ToPng();
    }
}
