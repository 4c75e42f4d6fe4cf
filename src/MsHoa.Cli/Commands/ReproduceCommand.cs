using System.CommandLine;
using System.Text.Json.Nodes;
using MsHoa.Cli.Output;
using MsHoa.Cli.Plots;
using MsHoa.Evaluation;
using MsHoa.Fields;
using MsHoa.Scattering;

namespace MsHoa.Cli.Commands;

/// <summary>One published set-up, encoded under each coupling, and then with noise.</summary>
internal sealed record Reproduction(
    PublishedExperiment Experiment, SigmaSearch Full, SigmaSearch Single, SigmaSearch None, NoisyComparison Noisy);

internal sealed class ReproduceCommand : ToolCommand
{
    private const string OneSphereFigure = "one-sphere.png";

    private static readonly PublishedExperiment[] Experiments = [PublishedExperiment.Linear6, PublishedExperiment.Cartesian9];
    private static readonly double[] OneSphereFrequencies = [1000, 2000, 4000, 8000];

    private readonly Argument<string?> setUp =
        new("set-up") { Description = "One set-up. [default: both]", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> folder = Flag.File("--out", "The folder for the figures. [default: a new one, 'figures']", "DIR");
    private readonly Option<bool> json = new("--json") { Description = "Print JSON instead of a table, and draw only if --out is given." };

    public ReproduceCommand()
        : base("reproduce", "Run the published experiments: a table of sweet-spot areas, and figures.", "linear6 --out figures")
    {
        Add(setUp.AcceptOnlyFromAmong([.. Experiments.Select(experiment => experiment.Name)]));
        AddOptions(folder, json);
    }

    protected override void Run(Invocation run)
    {
        var chosen = Array.FindAll(Experiments, experiment => run.Parsed.GetValue(setUp) is not { } name || name == experiment.Name);
        string? directory = run.Get(folder) ?? (run.Get(json) ? null : OutputFolder.Unused("figures", run.Force));
        using var figures = directory is null
            ? null
            : new OutputFolder(directory, [OneSphereFigure, .. chosen.Select(experiment => $"{experiment.Name}.png")], run.Force);

        var (hoaOrder, hoa) = run.Terminal.Track("One sphere", _ =>
            PublishedExperiment.RunOneSphere(PublishedExperiment.Source, run.Threads, run.Cancellation));
        var results = Array.ConvertAll(chosen, experiment =>
        {
            SigmaSearch Search(Coupling coupling, string label) =>
                Step(run, $"{experiment.Name}, {label}", progress => experiment.Run(coupling, run.Threads, progress, run.Cancellation));
            var (full, single, none) = (Search(Coupling.Full, "MS-HOA"), Search(Coupling.Single, "Single"), Search(Coupling.None, "None"));
            var noisy = Step(run, $"{experiment.Name}, with noise", _ => NoisyComparison.Run(experiment, run.Threads, run.Cancellation));
            return new Reproduction(experiment, full, single, none, noisy);
        });

        if (figures is not null)
        {
            FreeMemory();
            run.Terminal.Track("Figures", _ => Draw(run, figures, hoa, hoaOrder, results));
        }

        if (run.Get(json))
        {
            run.Terminal.Json(
                new JsonObject(
                    results.Select(result => KeyValuePair.Create(result.Experiment.Name, (JsonNode?)ToJson(result, hoa, hoaOrder)))));
            return;
        }

        run.Terminal.Table(
            "Sweet-spot area (SDR above 30 dB) at 4 kHz",
            ["Set-up", $"HOA, order {hoaOrder}", "None", "Single", "MS-HOA", "σ of MS-HOA"],
            results.Select(result => (string[])
            [
                result.Experiment.Name,
                .. new[] { hoa, result.None.BestMap, result.Single.BestMap, result.Full.BestMap }.Select(map =>
                    $"{map.SweetSpotArea():F3} m²"),
                $"{result.Full.BestEstimate.Sigma:0e0}",
            ]));
        run.Terminal.Table(
            $"The same at {NoisyComparison.SnrDb} dB SNR. This experiment is ours, not the paper's",
            ["Set-up", "Least squares", "Source-aware", "Sources found"],
            results.Select(result => (string[])
            [
                result.Experiment.Name,
                $"{result.Noisy.LeastSquares.SweetSpotArea():F3} m²",
                $"{result.Noisy.SourceAware.SweetSpotArea():F3} m²",
                $"{result.Noisy.Sources}",
            ]));
        run.Terminal.Result("The source-aware estimate assumes that there are few sources. Here there is one, and the map is 4 m².");
        run.Terminal.Result($"Figures are in {directory}");
    }

    private static T Step<T>(Invocation run, string label, Func<IProgress<double>, T> job)
    {
        FreeMemory();
        return run.Terminal.Track(label, job);
    }

    /// <summary>The last step's matrices are garbage, and would otherwise lie beside the next one's.</summary>
    private static void FreeMemory() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    private static void Draw(Invocation run, OutputFolder figures, SdrMap hoa, int hoaOrder, Reproduction[] results)
    {
        foreach (var result in results)
        {
            figures.Write($"{result.Experiment.Name}.png", PaperFigures.Experiment(result, hoa, hoaOrder));
        }

        figures.Write(OneSphereFigure, PaperFigures.OneSphere(OneSphereFrequencies.Select(hertz =>
        {
            var (order, map) = PublishedExperiment.RunOneSphere(
                new PlaneWave(Wavenumber.FromFrequency(hertz), new(1, 1, 1)), run.Threads, run.Cancellation);
            return (hertz, order, map);
        })));
        figures.Commit(run.Cancellation);
    }

    private static JsonObject ToJson(Reproduction result, SdrMap hoa, int hoaOrder)
    {
        static double Area(SdrMap map) => Math.Round(map.SweetSpotArea(), 4);
        return new()
        {
            ["hoa"] = Area(hoa),
            ["hoaOrder"] = hoaOrder,
            ["none"] = Area(result.None.BestMap),
            ["noneSigma"] = result.None.BestEstimate.Sigma,
            ["single"] = Area(result.Single.BestMap),
            ["singleSigma"] = result.Single.BestEstimate.Sigma,
            ["mshoa"] = Area(result.Full.BestMap),
            ["mshoaSigma"] = result.Full.BestEstimate.Sigma,
            ["snrDb"] = NoisyComparison.SnrDb,
            ["leastSquares"] = Area(result.Noisy.LeastSquares),
            ["sourceAware"] = Area(result.Noisy.SourceAware),
            ["sourcesFound"] = result.Noisy.Sources,
        };
    }
}
