using MsHoa.Audio.Files;

namespace MsHoa.Cli.Output;

/// <summary>Files for one folder, claimed before the work starts and put in place together when it is done.</summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly Dictionary<string, PendingFile> files = [];
    private readonly string? created;

    public OutputFolder(string directory, IEnumerable<string> names, bool overwrite)
    {
        if (string.IsNullOrWhiteSpace(directory) || File.Exists(directory))
        {
            throw new IOException($"The output must be a folder, and '{directory}' is not one.");
        }

        Name = directory;
        created = Directory.Exists(directory) ? null : Directory.CreateDirectory(directory).FullName;
        try
        {
            foreach (string name in names)
            {
                files[name] = new(Path.Combine(directory, name), overwrite);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The folder as it was given.</summary>
    public string Name { get; }

    /// <summary>The name itself if it is free or may be overwritten, and otherwise the first of name-2, name-3, … that is free.</summary>
    public static string Unused(string name, bool overwrite) =>
        Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? name : $"{name}-{number}")
            .First(path => overwrite || !Path.Exists(path));

    public void Write(string name, byte[] content) => files[name].Write(content);

    public void Commit(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        PendingFile.Commit([.. files.Values]);
    }

    public void Dispose()
    {
        foreach (var file in files.Values)
        {
            file.Dispose();
        }

        if (created is not null && !Directory.EnumerateFileSystemEntries(created).Any())
        {
            Directory.Delete(created);
        }
    }
}
