using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Sources;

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
    private readonly Option<string?> known = Flag.File("--sources", "Sources from 'mshoa locate', instead of a search.", "S.json");

    public Argument<string[]> Inputs { get; } = new("IN") { Description = inputHelp, Arity = ArgumentArity.OneOrMore };

    public InputFlags Files { get; } = new();

    public FilterFlags Filters { get; } = new();

    public Option[] All => [rig.Option, stored, walk, method, known, .. Filters.All, .. Files.All, measurement];

    /// <summary>Those that mean nothing for an input that is ambisonic already.</summary>
    public IEnumerable<Option> OfCapsulesOnly => Filters.All.Except([Filters.Order, Filters.Normalization]).Concat([method, known]);

    /// <summary>Whether the input is from capsules, as opposed to being ambisonic already.</summary>
    public bool IsOfCapsules(Invocation run) => run.Has(rig.Option) || run.Has(stored) || AudioInput.IsSofa(Paths(run)[0]);

    public ListenerPath? ReadPath(Invocation run, AudioInput input) =>
        run.Get(walk) is { } path ? input.ReadPath(run.Inputs.Add(path)) : null;

    public string[] Paths(Invocation run) => run.Files(Inputs);

    /// <summary>Reads and checks all that can be before the long work starts.</summary>
    public EncodingJob Open(Invocation run)
    {
        run.RequireNotBoth(Filters.At, walk);
        run.RequireNotBoth(stored, walk);
        string[] paths = Paths(run);
        var chosenMethod = ReadMethod(run);
        var filters = run.Get(stored) is { } path ? ReadStored(run, path) : null;
        var chosen = filters?.Rig ?? (run.Has(rig.Option) ? rig.Read(run)
            : AudioInput.IsSofa(paths[0]) ? SofaFile.ReadRig(paths[0])
            : throw new UsageException("Give --rig, or filters from 'mshoa design' with --filters."));
        var sources = run.Get(known) is { } file ? ReadSources(run, file, chosen) : null;
        var input = new AudioInput(run, paths, chosen, Files.Read(run), run.Get(measurement));
        var options = Filters.Read(run, filters?.Options ?? new() { SampleRate = input.Source.SampleRate });
        return new(run, input, chosen, options) { Stored = filters, Path = ReadPath(run, input), Method = chosenMethod, Sources = sources };
    }

    private static IReadOnlyList<LocatedSource> ReadSources(Invocation run, string path, RecordingRig rig)
    {
        var sources = SourceFile.Read(run.Inputs.Add(path));
        try
        {
            _ = new Cast(sources, rig);
            return sources;
        }
        catch (ArgumentException failure)
        {
            throw new InvalidDataException($"{path}: {Require.Cause(failure)}");
        }
    }

    /// <summary>Giving the sources chooses their method.</summary>
    private EncodingMethod ReadMethod(Invocation run) =>
        (run.Get(method) ?? (run.Has(known) ? EncodingMethod.Sources : EncodingMethod.Linear)) switch
        {
            EncodingMethod.Linear when run.Has(known) => throw new UsageException("--sources is for --method sources."),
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
