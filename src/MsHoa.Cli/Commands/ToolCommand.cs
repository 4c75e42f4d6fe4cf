using System.CommandLine;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

/// <summary>One run of a command: its arguments, where its output goes, and the options that every command has.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, int? Threads, bool Force, CancellationToken Cancellation)
{
    /// <summary>The files that the command has read, none of which may be an output.</summary>
    public InputPaths Inputs { get; } = new();

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };

    public string[] Files(Argument<string[]> argument) => Parsed.GetValue(argument) ?? [];

    /// <summary>
    /// Claims some files in the folder that is given, or else in a new one of the usual name. With JSON and no folder there are none.
    /// </summary>
    public OutputFolder? ClaimFolder(Option<string?> folder, Option<bool> json, string usualName, string[] names)
    {
        if ((Get(folder) ?? (Get(json) ? null : OutputFolder.Unused(usualName, Force))) is not { } directory)
        {
            return null;
        }

        Inputs.RequireNotAmong(names.Select(name => Path.Combine(directory, name)));
        return new(directory, names, Force);
    }

    public void RequireNotBoth(Option first, Option second)
    {
        if (Has(first) && Has(second))
        {
            throw new UsageException($"Give {first.Name} or {second.Name}, not both.");
        }
    }
}

/// <summary>A mistake on the command line that the parser cannot see, such as two options that exclude each other.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>A command, with the options that all share and an example in its help.</summary>
internal abstract class ToolCommand : Command
{
    private readonly Option<int?> threads = Flag.Whole("--threads", "The most threads to use. [default: all processors]", 1, 4096);
    private readonly Option<bool> quiet = new("--quiet") { Description = "Show no progress." };
    private readonly Option<bool> force = new("--force") { Description = "Overwrite existing output." };

    protected ToolCommand(string name, string summary, string example)
        : base(name, $"{summary}\nExample: mshoa {name} {example}")
    {
    }

    public void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        Run(new(parsed, terminal with { Quiet = parsed.GetValue(quiet) }, parsed.GetValue(threads), parsed.GetValue(force), cancellation));

    /// <summary>Adds a command's own options, followed by the shared ones.</summary>
    protected void AddOptions(params IEnumerable<Option> options)
    {
        foreach (var option in options.Concat([threads, quiet, force]))
        {
            Add(option);
        }
    }

    protected abstract void Run(Invocation run);
}
