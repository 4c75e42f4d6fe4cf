using System.CommandLine;
using System.Globalization;
using MsHoa.Cli.Output;

namespace MsHoa.Cli.Commands;

/// <summary>One run of a command: its arguments, where its output goes, and the options that every command has.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, int? Threads, bool Force, CancellationToken Cancellation)
{
    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };
}

/// <summary>A command, with the options that all share and an example in its help.</summary>
internal abstract class ToolCommand : Command
{
    private readonly Option<int?> threads = Whole("--threads", "The most threads to use. [default: all processors]", 1, 4096);
    private readonly Option<bool> quiet = new("--quiet") { Description = "Show no progress." };
    private readonly Option<bool> force = new("--force") { Description = "Overwrite existing output." };

    protected ToolCommand(string name, string summary, string example)
        : base(name, $"{summary}\nExample: mshoa {name} {example}")
    {
    }

    public void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation) =>
        Run(new(parsed, terminal with { Quiet = parsed.GetValue(quiet) }, parsed.GetValue(threads), parsed.GetValue(force), cancellation));

    /// <summary>An option whose text <paramref name="parse"/> turns into a value, or into null if it is not what was expected.</summary>
    internal static Option<T?> Parsed<T>(string name, string description, string placeholder, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            Description = description,
            HelpName = placeholder,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                var value = parse(result.Tokens[0].Value);
                if (value is null)
                {
                    result.AddError($"{name} takes {expected}, not '{result.Tokens[0].Value}'.");
                }

                return value;
            },
        };

    internal static Option<int?> Whole(string name, string description, int least, int most) => Parsed<int>(
        name,
        description,
        "n",
        $"a whole number from {least} to {most}",
        text => int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most ? value : null);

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
