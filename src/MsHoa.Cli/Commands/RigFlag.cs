using System.CommandLine;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;

namespace MsHoa.Cli.Commands;

/// <summary>The option --rig.</summary>
internal sealed class RigFlag(bool required)
{
    private static readonly string Presets = string.Join(", ", RecordingRig.PresetNames);

    public Option<string?> Option { get; } = Flag.File("--rig", $"A rig file, or one of {Presets}.", "R", required);

    public RecordingRig Read(Invocation run)
    {
        string name = run.Get(Option) ?? throw new UsageException("Option '--rig' is required.");
        if (RecordingRig.PresetNames.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            return RecordingRig.Preset(name);
        }

        List<string> files = [name];
        var rig = Path.Exists(name)
            ? RigFile.Read(name, files)
            : throw new FileNotFoundException($"--rig takes a file or one of {Presets}, and '{name}' does not exist.");
        run.Inputs.AddRange(files);
        return rig;
    }
}
