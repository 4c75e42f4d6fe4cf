using System.CommandLine;
using MsHoa.Audio.Evaluation;

namespace MsHoa.Cli.Commands;

/// <summary>The option --mounting-error, in the units in which such errors are spoken of.</summary>
internal static class MountingErrorFlag
{
    private const string Typical = "3,3,1,1";

    public static Option<MountingError?> Create()
    {
        var option = Flag.Parsed(
            "--mounting-error",
            $"Also show what errors of position, angle, gain and timing (in samples at 48 kHz) would cost. [alone: {Typical}]",
            "mm,deg,dB,samples",
            $"four numbers, as in {Typical}: up to 100 mm, 90 degrees, 20 dB and 480 samples",
            Parse);
        option.Arity = ArgumentArity.ZeroOrOne;
        return option;
    }

    public static MountingError? Read(Invocation run, Option<MountingError?> option) =>
        run.Has(option) ? run.Get(option) ?? Parse(Typical) : null;

    private static MountingError? Parse(string text) =>
        Flag.Numbers(text) is [>= 0 and <= 100, >= 0 and <= 90, >= 0 and <= 20, >= 0 and <= 480] numbers
            ? new(numbers[0] / 1000, numbers[1], numbers[2], numbers[3] / 48_000)
            : null;
}
