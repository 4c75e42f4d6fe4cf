using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Scenes;

namespace MsHoa.Cli.Commands;

/// <summary>The arguments that say which recording is encoded, from which rig, and with which filters.</summary>
internal sealed class EncodingFlags(string inputHelp)
{
    private readonly RigFlag rig = new(required: false);
    private readonly Option<string?> stored = Flag.File("--filters", "Filters from 'mshoa design', instead of a rig.", "FILTERS.wav");
    private readonly Option<int?> measurement =
        Flag.Whole("--measurement", "Which one of a SOFA file, from 1. [default: 1]", 1, int.MaxValue);
    private readonly Option<string?> walk = Flag.File("--path", "The listener's position and orientation through time.", "P.csv");
    private readonly Option<EncodingMethod?> method = Flag.Choice<EncodingMethod>(
        "--method", "Fixed filters, right near the spheres; or find the sources and move them, to walk metres. [default: linear]");
    private readonly SourcesFlag known = new();

    public Argument<string[]> Inputs { get; } = new("IN") { Description = inputHelp, Arity = ArgumentArity.OneOrMore };

    public InputFlags Files { get; } = new();

    private CheckFlag Check => field ??= new(Files);

    public FilterFlags Filters { get; } = new();

    public Option[] All => [rig.Option, stored, walk, method, known.Option, Check.Option, .. Filters.All, .. Files.All, measurement];

    /// <summary>Those that mean nothing for an input that is ambisonic already.</summary>
    public IEnumerable<Option> OfCapsulesOnly =>
        Filters.All.Except([Filters.Order, Filters.Normalization]).Concat([method, known.Option, Check.Option]);

    /// <summary>Whether the input is ambisonic already, as opposed to capsules or a scene.</summary>
    public bool IsAmbisonic(Invocation run) => !HasRig(run) && !AudioInput.IsSofa(Paths(run)[0]) && !SceneJob.IsScene(Paths(run)[0]);

    public ListenerPath? ReadPath(Invocation run, AudioInput input) =>
        run.Get(walk) is { } path ? input.ReadPath(run.Inputs.Add(path)) : null;

    public string[] Paths(Invocation run) => run.Files(Inputs);

    /// <summary>Reads and checks all that can be before the long work starts.</summary>
    public IAmbisonicJob Open(Invocation run)
    {
        run.RequireNotBoth(Filters.At, walk);
        run.RequireNotBoth(stored, walk);
        string[] paths = Paths(run);
        if (SceneJob.IsScene(paths[0]) && (!HasRig(run) || File.Exists(Path.Combine(paths[0], SceneFile.Name))))
        {
            return OpenScene(run, paths);
        }

        var chosenMethod = ReadMethod(run);
        var filters = run.Get(stored) is { } path ? ReadStored(run, path) : null;
        var chosen = filters?.Rig ?? (run.Has(rig.Option) ? rig.Read(run)
            : AudioInput.IsSofa(paths[0]) ? SofaFile.ReadRig(paths[0])
            : throw new UsageException("Give --rig, or filters from 'mshoa design' with --filters."));
        var sources = known.Read(run, chosen);
        var scrutiny = Check.Read(run, chosenMethod == EncodingMethod.Sources ? Scrutiny.Mend : Scrutiny.Glance);
        var input = new AudioInput(run, paths, chosen, Files.Read(run, scrutiny), run.Get(measurement));
        var options = Filters.Read(run, filters?.Options ?? new() { SampleRate = input.Source.SampleRate });
        return new EncodingJob(run, input, chosen, options)
        {
            Stored = filters,
            Path = ReadPath(run, input),
            Method = chosenMethod,
            Scrutiny = scrutiny,
            Sources = sources,
        };
    }

    private bool HasRig(Invocation run) => run.Has(rig.Option) || run.Has(stored);

    private SceneJob OpenScene(Invocation run, string[] paths)
    {
        Option[] forScenes = [walk, Filters.At, Filters.Order, Filters.Normalization];
        return All.Except(forScenes).FirstOrDefault(run.Has) is { } needless
            ? throw new UsageException($"{needless.Name} is for capsule signals, but {paths[0]} is a scene.")
            : paths.Length > 1 ? throw new UsageException($"{paths[0]} is a scene, and must be the only input.")
            : new(run, paths[0], Filters, run.Get(walk));
    }

    /// <summary>Giving the sources chooses their method.</summary>
    private EncodingMethod ReadMethod(Invocation run) =>
        (run.Get(method) ?? (run.Has(known.Option) ? EncodingMethod.Sources : EncodingMethod.Linear)) switch
        {
            EncodingMethod.Linear when run.Has(known.Option) => throw new UsageException("--sources is for --method sources."),
            EncodingMethod.Sources when run.Has(stored) =>
                throw new UsageException("--method sources needs --rig. Stored filters are linear."),
            var chosen => chosen,
        };

    private FilterSet ReadStored(Invocation run, string path)
    {
        var filters = FilterFile.Read(path);
        run.Inputs.AddRange(FilterFile.Paths(path));
        static string Text(RecordingRig rig) => RigFile.ToJson(rig).ToJsonString();
        return Filters.Read(run, filters.Options) with { MaxThreads = null } == filters.Options
            && (!run.Has(rig.Option) || Text(rig.Read(run)) == Text(filters.Rig))
            ? filters
            : throw new UsageException($"{path} was designed for another rig or other filter options. With --filters, leave those out.");
    }
}
