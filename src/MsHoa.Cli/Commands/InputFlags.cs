using System.Collections.Immutable;
using System.CommandLine;
using System.Globalization;
using MsHoa.Audio;
using MsHoa.Audio.Files;

namespace MsHoa.Cli.Commands;

/// <summary>The options that say how a command's audio files make up its input.</summary>
internal sealed class InputFlags
{
    private readonly Option<ImmutableArray<int>?> channels = Flag.Parsed(
        "--channels", "The input channels to use, from 1. [default: all]", "3-34,36", "channels from 1 and ranges, each once, as in 3-34,36", Parse);
    private readonly Option<bool> join = new("--join") { Description = "The files follow each other in time." };
    private readonly Option<Alignment?> align =
        Flag.Choice<Alignment>("--align", "Line the files up by their BWF timecodes, or by what they hold.");

    private enum Alignment
    {
        Timecode,
        Sound,
    }

    public Option[] All => [channels, join, align];

    /// <summary>The argument for a take.</summary>
    public static Argument<string[]> Take() =>
        new("IN")
        {
            Description = "One file with all channels, one a sphere or one a capsule, in rig order.",
            Arity = ArgumentArity.OneOrMore
        };

    public bool AlignsBySound(Invocation run) => run.Get(align) == Alignment.Sound;

    /// <summary>For a job that looks at its take this closely. One that lines recorders up also takes them at different rates.</summary>
    public RecordingOptions Read(Invocation run, Scrutiny scrutiny = Scrutiny.None) => AlignsBySound(run) && scrutiny < Scrutiny.Align
        ? throw new UsageException("--align sound is for capsule signals that are checked, captured, located, encoded or rendered.")
        : new()
        {
            Channels = run.Get(channels) ?? [],
            Join = run.Get(join),
            AlignByTimecode = run.Get(align) == Alignment.Timecode,
            Resample = scrutiny >= Scrutiny.Align,
        };

    /// <summary>Counted from 0.</summary>
    private static ImmutableArray<int>? Parse(string text)
    {
        static int Number(string part) =>
            int.TryParse(part.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int value) && value <= Limits.MostChannels
                ? value
                : 0;
        List<int> chosen = [];
        foreach (int[] ends in text.Split(',').Select(range => Array.ConvertAll(range.Split('-'), Number)))
        {
            if (ends.Length > 2 || ends[0] < 1 || ends[^1] < ends[0] || chosen.Count > Limits.MostChannels)
            {
                return null;
            }

            chosen.AddRange(Enumerable.Range(ends[0] - 1, ends[^1] - ends[0] + 1));
        }

        return chosen.Distinct().Count() == chosen.Count ? [.. chosen] : null;
    }
}
