using System.Diagnostics;

namespace MsHoa.Testing;

/// <summary>Other programs that read our files. A test that needs one is skipped where it is not installed.</summary>
internal static class Peer
{
    public static bool IsInstalled(string program) => PathOf(program) is not null;

    public static string? PathOf(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);

    public static (int ExitCode, string Out, string Error) Run(string program, params string[] arguments)
    {
        using var process =
            Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output.Trim(), error.Result.Trim());
    }
}

internal sealed class PeerFactAttribute : FactAttribute
{
    public PeerFactAttribute(string program) =>
        (Program, Skip) = (program, Peer.IsInstalled(program) ? null : $"{program} is not installed.");

    public string Program { get; }
}
