using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;

namespace MsHoa.Cli.Commands;

/// <summary>The option --sources.</summary>
internal sealed class SourcesFlag
{
    public Option<string?> Option { get; } =
        Flag.File("--sources", "Sources from 'mshoa locate', or those of a scene, instead of a search.", "S.json");

    /// <summary>Null if it is not given.</summary>
    public IReadOnlyList<LocatedSource>? Read(Invocation run, RecordingRig rig)
    {
        if (run.Get(Option) is not { } path)
        {
            return null;
        }

        var sources = SourceFile.Read(run.Inputs.Add(SceneFile.PathOf(path)));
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
}
