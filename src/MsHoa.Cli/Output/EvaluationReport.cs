using System.Text.Json.Nodes;
using MsHoa.Audio.Evaluation;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Output;

/// <summary>One of the three ways of recording that an evaluation compares, with its key in JSON and its title elsewhere.</summary>
internal sealed record Variant(string Key, string Title, EncoderReport Report);

/// <summary>An evaluation as tables and as JSON.</summary>
internal sealed class EvaluationReport(RigEvaluation evaluation, MountingErrorEvaluation? mounting)
{
    private static readonly double[] Octaves = [125, 250, 500, 1000, 2000, 4000, 8000, 16000];

    public Variant[] Variants { get; } =
    [
        new("rig", "This rig", evaluation.Rig),
        new("oneSphere", "One sphere", evaluation.OneSphere),
        new("ignoringScattering", "Ignoring scattering", evaluation.IgnoringScattering),
    ];

    public static string Hertz(double frequency) => frequency < 999.5 ? $"{frequency:F0} Hz" : $"{frequency / 1000:0.#} kHz";

    public void Print(Terminal terminal)
    {
        string[] titles = Array.ConvertAll(Variants, variant => variant.Title);
        var orders = Enumerable.Range(0, evaluation.Options.Order + 1);
        static string Band(OrderReport order) => order.UsableBand is { } band ? $"{Hertz(band.Low)} to {Hertz(band.High)}" : "none";
        terminal.Table(
            $"Usable band (error at most -10 dB) at {evaluation.Options.Listener}",
            ["Order", .. titles],
            orders.Select(order => (string[])[$"{order}", .. Variants.Select(variant => Band(variant.Report.Orders[order]))]));
        string Errors(int order, double hertz) => string.Join(
            ' ',
            Variants.Select(variant => $"{Math.Round(variant.Report.Orders[order].ErrorDb[evaluation.Frequencies.IndexOf(hertz)]) + 0,3}"));
        terminal.Table(
            $"Error in dB: {string.Join(", ", titles).ToLowerInvariant()}",
            ["Order", .. Octaves.Select(Hertz)],
            orders.Select(order => (string[])[$"{order}", .. Octaves.Select(hertz => Errors(order, hertz))]));
        terminal.Table(
            "Sweet-spot area (SDR above 30 dB)",
            ["Frequency", .. titles],
            evaluation.Rig.Maps.Select((map, index) =>
                (string[])[Hertz(map.Frequency), .. Variants.Select(variant => $"{variant.Report.Maps[index].Area:F4} m²")]));
        if (mounting is { Error: var (metres, degrees, decibels, seconds) })
        {
            string Pair(int order, int index) =>
                $"{Math.Round(mounting.ExactErrorDb[order][index]) + 0,4} {Math.Round(mounting.ErrorDb[order][index]) + 0,3}";
            terminal.Table(
                $"Error in dB without equalisation: as described, and with mounting errors of {1e3 * metres:G3} mm, {degrees:G3}°, {decibels:G3} dB and {1e6 * seconds:G3} µs",
                ["Order", .. mounting.Frequencies.Select(Hertz)],
                orders.Select(order => (string[])[$"{order}", .. mounting.Frequencies.Select((_, index) => Pair(order, index))]));
        }
    }

    public JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["listener"] = RigFile.ToJson(evaluation.Options.Listener),
            ["maxGainDb"] = evaluation.Options.MaxGainDb,
            ["equalize"] = evaluation.Options.Equalize,
            ["frequencies"] = Rounded(evaluation.Frequencies, 2),
        };
        foreach (var (key, _, report) in Variants)
        {
            json[key] = new JsonObject
            {
                ["orders"] = new JsonArray([.. report.Orders.Select(ToJson)]),
                ["sweetSpots"] = new JsonArray(
                    [.. report.Maps.Select(map => new JsonObject { ["frequency"] = map.Frequency, ["area"] = Math.Round(map.Area, 6) })]),
            };
        }

        if (mounting is not null)
        {
            json["mountingError"] = new JsonObject
            {
                ["position"] = mounting.Error.Position,
                ["angle"] = mounting.Error.Angle,
                ["gainDb"] = mounting.Error.GainDb,
                ["delay"] = mounting.Error.Delay,
                ["frequencies"] = Rounded(mounting.Frequencies, 2),
                ["exactErrorDb"] = new JsonArray([.. mounting.ExactErrorDb.Select(order => Rounded(order, 2))]),
                ["errorDb"] = new JsonArray([.. mounting.ErrorDb.Select(order => Rounded(order, 2))]),
            };
        }

        return json;
    }

    private static JsonObject ToJson(OrderReport order) => new()
    {
        ["order"] = order.Order,
        ["usableBand"] = order.UsableBand is { } band ? Rounded([band.Low, band.High], 0) : null,
        ["errorDb"] = Rounded(order.ErrorDb, 2),
        ["correlation"] = Rounded(order.Correlation, 4),
        ["levelDb"] = Rounded(order.LevelDb, 2),
        ["noiseGainDb"] = Rounded(order.NoiseGainDb, 2),
    };

    // Adding zero turns a negative zero into a plain one.
    private static JsonArray Rounded(IEnumerable<double> values, int digits) =>
        new([.. values.Select(value => (JsonNode)(Math.Round(value, digits) + 0))]);
}
