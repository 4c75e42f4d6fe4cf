using MsHoa.Cli.Output;

namespace MsHoa.Cli.Tests;

/// <summary>What one command line did.</summary>
internal sealed record ToolRun(int ExitCode, string Out, string Error)
{
    public static ToolRun Of(params string[] arguments) => Of(arguments, CancellationToken.None);

    /// <summary>Runs a line whose words are its arguments. A word that starts with @ names a file in the folder.</summary>
    public static ToolRun In(TemporaryFolder folder, string line) =>
        Of([.. line.Split(' ').Select(word => word.StartsWith('@') ? folder[word[1..]] : word)]);

    public static ToolRun Of(string[] arguments, CancellationToken cancellation)
    {
        using StringWriter output = new(), error = new();
        return new(
            Tool.Run(arguments, new Terminal(output, error, IsInteractive: false), cancellation), output.ToString(), error.ToString());
    }

    public ToolRun ShouldSucceed()
    {
        ExitCode.Should().Be(0, Error);
        return this;
    }

    public void ShouldFailWith(params string[] fragments)
    {
        ExitCode.Should().NotBe(0);
        Error.TrimEnd().Should().StartWith("mshoa: ").And.NotContain("\n").And.ContainAll(fragments);
        Out.Should().BeEmpty();
    }
}
