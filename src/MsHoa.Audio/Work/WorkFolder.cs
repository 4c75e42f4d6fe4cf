namespace MsHoa.Audio.Work;

/// <summary>
/// A folder in which a job keeps each frequency as it is finished. A rerun reuses what is whole and computes the rest. Any number of
/// processes may work on one job in it at once, and any of them may be killed at any moment. It counts what this process has done.
/// </summary>
public sealed class WorkFolder
{
    private int reused;
    private int computed;
    private int damaged;

    /// <summary>Names a folder, which is made when a job first needs it.</summary>
    /// <exception cref="ArgumentException">The path is empty.</exception>
    public WorkFolder(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        Path = path;
    }

    /// <summary>The folder.</summary>
    public string Path { get; }

    /// <summary>The frequencies that were found whole.</summary>
    public int Reused => reused;

    /// <summary>The frequencies that were computed and stored, the damaged ones included.</summary>
    public int Computed => computed;

    /// <summary>The frequencies whose files were damaged.</summary>
    public int Damaged => damaged;

    internal void Count(bool wasWhole, bool wasThere)
    {
        Interlocked.Increment(ref wasWhole ? ref reused : ref computed);
        Interlocked.Add(ref damaged, wasThere && !wasWhole ? 1 : 0);
    }
}
