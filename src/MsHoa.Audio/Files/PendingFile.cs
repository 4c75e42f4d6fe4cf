namespace MsHoa.Audio.Files;

/// <summary>
/// An output that is written under a temporary name and appears by rename. Unless it is committed, nothing is left behind.
/// </summary>
internal sealed class PendingFile : IDisposable
{
    private readonly string temporary;
    private readonly bool overwrite;
    private readonly FileStream stream;
    private Task flushing = Task.CompletedTask;

    /// <summary>Claims the path at once, so that a job fails before its work and not after.</summary>
    public PendingFile(string path, bool overwrite)
    {
        if (string.IsNullOrWhiteSpace(path) || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
        {
            throw new IOException($"The output '{path}' is not the name of a file.");
        }

        if (!overwrite && Path.Exists(path))
        {
            throw new IOException($"{path} already exists. Choose another name, or allow overwriting (--force).");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".";
        if (Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
            && !folder.StartsWith("/dev/shm", StringComparison.Ordinal))
        {
            throw new IOException($"{path} is a device. Output appears by rename, so it must be an ordinary file.");
        }

        (Name, this.overwrite, temporary) = (path, overwrite, Path.Combine(folder, $".mshoa-{Guid.NewGuid():N}.partial"));
        try
        {
            stream = new(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw Failed(failure);
        }
    }

    public string Name { get; }

    /// <summary>For a writer that reports its failures through <see cref="Guard"/> or <see cref="Failed"/>.</summary>
    public Stream Stream => stream;

    /// <summary>Puts files in place, after making sure that all of them are whole on the disk.</summary>
    public static void Commit(params PendingFile[] files)
    {
        Array.ForEach(files, file => file.Guard(() =>
        {
            file.flushing.GetAwaiter().GetResult();
            file.stream.Flush(flushToDisk: true);
            file.stream.Dispose();
        }));
        Array.ForEach(files, file => file.Guard(() => File.Move(file.temporary, file.Name, file.overwrite)));
    }

    public void Write(byte[] bytes) => Guard(() => stream.Write(bytes));

    /// <summary>
    /// Has the disk catch up while the job goes on, so that <see cref="Commit"/> finds little left to wait for. A failure shows there.
    /// </summary>
    public void FlushMeanwhile()
    {
        if (flushing.IsCompletedSuccessfully)
        {
            var handle = stream.SafeFileHandle;
            flushing = Task.Factory.StartNew(
                () => RandomAccess.FlushToDisk(handle), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    public void Dispose()
    {
        // The file cannot be removed while that is running, and its failure no longer matters.
        Task.WaitAny(flushing);
        stream.Dispose();
        File.Delete(temporary);
    }

    // .NET reports a file that passes the size limit of the file system or the process as an argument out of range.
    public static bool IsFileFailure(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    public void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw Failed(failure);
        }
    }

    public IOException Failed(Exception failure)
    {
        string cause = failure switch
        {
            DirectoryNotFoundException => "its folder does not exist.",
            UnauthorizedAccessException => "permission is denied.",
            ArgumentOutOfRangeException => "it is larger than the disk or the system allows.",
            _ =>
                failure.Message.Replace($" : '{temporary}'", ".", StringComparison.Ordinal)
                    .Replace(temporary, Name, StringComparison.Ordinal),
        };
        return new($"{Name} cannot be written: {cause}", failure);
    }
}
