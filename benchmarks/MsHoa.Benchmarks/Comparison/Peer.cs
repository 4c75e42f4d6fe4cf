using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>Another build of the tool to hold this one against, such as an earlier release, and the library beside it.</summary>
internal static class Peer
{
    private const string Variable = "MSHOA_PEER_TOOL";

    /// <summary>The path of its program; null if none is named.</summary>
    public static string? Tool => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? path : null;

    /// <summary>The seconds of the first call of one of <see cref="PublicJobs"/> in a new process, on a build's library.</summary>
    public static double Seconds(string tool, string job) =>
        double.Parse(Timing.Output(Environment.ProcessPath!, "on", tool, job), CultureInfo.InvariantCulture);

    /// <summary>What that process does: it loads the benchmarks anew, bound to that library.</summary>
    public static void Run(string tool, string job)
    {
        var method = new BesideTool(tool).LoadFromAssemblyPath(typeof(Peer).Assembly.Location)
            .GetType(typeof(PublicJobs).FullName!)!.GetMethod(job, BindingFlags.Public | BindingFlags.Static)!;
        Console.WriteLine(Timing.Median(1, () => method.Invoke(null, null)).ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>Takes the library from the tool's folder, whatever its version.</summary>
    private sealed class BesideTool(string tool) : AssemblyLoadContext
    {
        protected override Assembly? Load(AssemblyName assemblyName) =>
            assemblyName.Name == "MsHoa" ? LoadFromAssemblyPath(Path.GetFullPath(Path.Combine(tool, "..", "MsHoa.dll"))) : null;
    }
}
