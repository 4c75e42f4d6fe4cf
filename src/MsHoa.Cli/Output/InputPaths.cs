namespace MsHoa.Cli.Output;

/// <summary>The files that a command reads. An output may not be one of them under any name, even with --force.</summary>
internal sealed class InputPaths
{
    private const int MostLinks = 40;

    private readonly List<string> paths = [];

    public string Add(string path)
    {
        paths.Add(path);
        return path;
    }

    public void AddRange(IEnumerable<string> more) => paths.AddRange(more);

    public void RequireNotAmong(params IEnumerable<string> outputs)
    {
        var resolved = paths.Select(path => Resolve(path))
            .ToHashSet(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
        if (outputs.FirstOrDefault(output => Path.Exists(output) && resolved.Contains(Resolve(output))) is { } clash)
        {
            throw new IOException($"{clash} would be written, but is also an input. Choose another name for the output.");
        }
    }

    /// <summary>The full path with every symbolic link in it followed.</summary>
    private static string Resolve(string path, int links = 0)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        string folder = Resolve(parent, links), own = Path.Combine(folder, Path.GetFileName(full));
        return links < MostLinks && new FileInfo(own).LinkTarget is { } target ? Resolve(Path.Combine(folder, target), links + 1) : own;
    }
}
