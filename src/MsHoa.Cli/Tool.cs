using System.CommandLine;
using MsHoa.Cli.Commands;
using MsHoa.Cli.Output;

namespace MsHoa.Cli;

/// <summary>Parses a command line, runs it, and turns any failure into one line and an exit code.</summary>
internal static class Tool
{
    private const int Failed = 1, BadUsage = 2, Cancelled = 130;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var version = new Option<bool>("--version") { Description = "Show the version.", Recursive = true };
        var root = new Command("mshoa", "Multiple scattering ambisonics: several rigid spherical arrays as one microphone.")
        {
            new System.CommandLine.Help.HelpOption(),
            version,
            new DemoCommand(),
            new CheckCommand(),
            new CaptureCommand(),
            new EncodeCommand(),
            new RenderCommand(),
            new ExportCommand(),
            new LocateCommand(),
            new DesignCommand(),
            new SimulateCommand(),
            new EvaluateCommand(),
            new CalibrateCommand(),
            new ReproduceCommand(),
        };

        // No response files: a file name that starts with @ is a file name.
        var parsed = root.Parse(arguments.Length == 0 ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.GetResult(version) is { Implicit: false })
        {
            terminal.Out.WriteLine(typeof(Tool).Assembly.GetName().Version?.ToString(fieldCount: 3));
            return 0;
        }

        var chosen = parsed.CommandResult.Command;
        string? typo = chosen == root || parsed.Action is System.CommandLine.Help.HelpAction ? null : Typos.Find(arguments, chosen, root);
        if ((typo ?? (parsed.Errors is [.., var last] ? last.Message : null)) is { } error)
        {
            terminal.Fail($"{error} See '{(chosen == root ? "mshoa" : $"mshoa {chosen.Name}")} --help'.");
            return BadUsage;
        }

        try
        {
            if (parsed is not { Action: null, CommandResult.Command: ToolCommand command })
            {
                return parsed.Invoke(new() { Output = terminal.Out, Error = terminal.Error });
            }

            command.Run(parsed, terminal, cancellation);
            return 0;
        }
        catch (OperationCanceledException)
        {
            terminal.Fail("Cancelled.");
            return Cancelled;
        }
        catch (UsageException mistake)
        {
            terminal.Fail(mistake.Message);
            return BadUsage;
        }
        catch (Exception failure)
        {
            terminal.Fail(Describe(failure));
            return Failed;
        }
    }

    private static string Describe(Exception failure) => failure switch
    {
        ArgumentException invalid => Require.Cause(invalid),
        TypeInitializationException { InnerException: { } cause } => Describe(cause),
        _ => failure.Message,
    };
}
