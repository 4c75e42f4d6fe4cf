using System.Globalization;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>Runs the tool as a user does, in a process of its own under GNU time, with a folder for its files.</summary>
internal sealed class ToolProcess : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("mshoa-benchmark-");

    public static string Program => Path.Combine(Workloads.Root, "src", "MsHoa.Cli", "bin", "Release", "net10.0", "MsHoa.Cli");

    public string this[string name] => Path.Combine(folder.FullName, name);

    /// <summary>The time and the peak memory of the whole process.</summary>
    public (double Seconds, double Megabytes) Run(params string[] arguments) => RunOther(Program, arguments);

    /// <summary>The same for another build of the tool.</summary>
    public (double Seconds, double Megabytes) RunOther(string program, params string[] arguments)
    {
        Timing.Output("time", ["-f", "%e %M", "-o", this["time.txt"], program, .. arguments, "--force", "--quiet"]);
        double[] figures =
            Array.ConvertAll(File.ReadAllText(this["time.txt"]).Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        return (figures[0], figures[1] * 1024 / 1e6);
    }

    public void Dispose() => folder.Delete(recursive: true);
}
