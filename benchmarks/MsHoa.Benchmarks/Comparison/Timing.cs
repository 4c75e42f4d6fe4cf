using System.Diagnostics;

namespace MsHoa.Benchmarks.Comparison;

internal static class Timing
{
    /// <summary>The median time of some runs, in seconds. <paramref name="prepare"/> runs untimed before each.</summary>
    public static double Median(int runs, Action work, Action? prepare = null) => Enumerable.Range(0, runs).Select(_ =>
    {
        prepare?.Invoke();
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }).Order().ElementAt(runs / 2);

    /// <summary>Runs a program to its end and returns its standard output.</summary>
    public static string Output(string program, params IEnumerable<string> arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} ended with the code {process.ExitCode}.");
    }
}
