using System.Text.RegularExpressions;

namespace MsHoa.Audio.Files;

/// <summary>A folder that is written under a temporary name and appears by rename. Unless it is committed, nothing is left.</summary>
internal sealed class PendingFolder : IDisposable
{
    private readonly string name, target, kind;
    private readonly bool overwrite;
    private readonly Func<string, bool> isOfKind;
    private readonly Regex ownName;

    /// <summary>Claims the folder at once, so that a job fails before its work and not after.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="overwrite">Whether one of the same kind may be replaced. No other ever is.</param>
    /// <param name="kind">What messages call it.</param>
    /// <param name="isOfKind">Whether a folder that exists is of that kind.</param>
    /// <param name="ownName">The names in it that go when it is replaced. All others are the user's, and are kept.</param>
    public PendingFolder(string folder, bool overwrite, string kind, Func<string, bool> isOfKind, Regex ownName)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        (name, this.overwrite, this.kind, this.isOfKind, this.ownName) = (folder, overwrite, kind, isOfKind, ownName);
        target = Directory.Exists(full) ? Directory.ResolveLinkTarget(full, returnFinalTarget: true)?.FullName ?? full : full;
        RequireFree();
        string parent = Path.GetDirectoryName(target) ?? target;
        Temporary = Directory.Exists(parent)
            ? Directory.CreateDirectory(Path.Combine(parent, $".mshoa-{Guid.NewGuid():N}.partial")).FullName
            : throw new IOException($"{folder} cannot be written: the folder around it does not exist.");
    }

    /// <summary>Where it is until it is committed.</summary>
    public string Temporary { get; }

    /// <summary>Writes a file, which may be in a folder within it.</summary>
    public void Add(string file, byte[] bytes)
    {
        Directory.CreateDirectory(Path.Combine(Temporary, Path.GetDirectoryName(file) ?? ""));
        using var pending = new PendingFile(Path.Combine(Temporary, file), overwrite: false);
        pending.Write(bytes);
        PendingFile.Commit(pending);
    }

    public void Commit()
    {
        RequireFree();
        if (!Directory.Exists(target))
        {
            Directory.Move(Temporary, target);
            return;
        }

        // The old folder is deleted last, and only after all that a user has put there has moved to the new one.
        string old = Path.ChangeExtension(Temporary, "old");
        Directory.Move(target, old);
        Directory.Move(Temporary, target);
        foreach (string kept in Directory.GetFileSystemEntries(old).Where(entry => !ownName.IsMatch(Path.GetFileName(entry))))
        {
            Directory.Move(kept, Path.Combine(target, Path.GetFileName(kept)));
        }

        Directory.Delete(old, recursive: true);
    }

    public void Dispose()
    {
        if (Directory.Exists(Temporary))
        {
            Directory.Delete(Temporary, recursive: true);
        }
    }

    private void RequireFree()
    {
        bool isFree = Directory.Exists(target) ? !Directory.EnumerateFileSystemEntries(target).Any() : !Path.Exists(target);
        if (!isFree && !(overwrite && isOfKind(target)))
        {
            throw new IOException(isOfKind(target)
                ? $"{name} already exists. Choose another name, or allow overwriting (--force)."
                : $"{name} exists and is not a {kind}, so it is never replaced. Choose another name.");
        }
    }
}
