using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace MsHoa.Audio.Work;

/// <summary>
/// One job's files in a <see cref="WorkFolder"/>. Each is "MSHOAWRK", a 32-bit format version, the job's 32-byte fingerprint, the
/// frequency and the results as doubles, and the SHA-256 of all that; numbers are little-endian. A file with no results claims the folder.
/// </summary>
internal sealed class WorkStore
{
    private const int Version = 1, HashBytes = 32, FingerprintAt = 12, HeaderBytes = FingerprintAt + HashBytes + sizeof(double);
    private const string Extension = ".mshoa", Partial = ".mshoa-partial";

    /// <summary>The names that are tried for a claim.</summary>
    private const int MostClaims = 8;

    /// <summary>A claim is one short write, so one that is not whole after this long is damaged.</summary>
    private static readonly TimeSpan ClaimPatience = TimeSpan.FromSeconds(2), Pause = TimeSpan.FromMilliseconds(20);

    private readonly WorkFolder folder;
    private readonly byte[] fingerprint;

    /// <summary>Claims the folder for the job that this text describes, or refuses it if it is another's.</summary>
    public WorkStore(WorkFolder folder, string job)
        : this(folder, SHA256.HashData(Encoding.UTF8.GetBytes(job)))
    {
        Guard(() => Directory.CreateDirectory(folder.Path));
        if (Read(ClaimPath(0), hertz: 0, count: 0) is null)
        {
            // Without a sound claim, any other file's header tells whose folder it is.
            foreach (string path in Directory.EnumerateFiles(folder.Path, $"*{Extension}"))
            {
                Read(path, hertz: 0, count: 0);
            }

            Claim();
        }
    }

    private WorkStore(WorkFolder folder, byte[] fingerprint) => (this.folder, this.fingerprint) = (folder, fingerprint);

    private static ReadOnlySpan<byte> Magic => "MSHOAWRK"u8;

    /// <summary>Whether the folder's first whole file is of the job that this text describes. It changes nothing.</summary>
    public static bool IsClaimedBy(WorkFolder folder, string job)
    {
        var store = new WorkStore(folder, SHA256.HashData(Encoding.UTF8.GetBytes(job)));
        string[] paths = [];
        store.Guard(() => paths = Directory.Exists(folder.Path) ? Directory.GetFiles(folder.Path, $"*{Extension}") : []);
        return paths.Select(store.ReadWhole).FirstOrDefault(bytes => bytes is not null) is { } first && store.IsOwn(first);
    }

    /// <summary>
    /// The <paramref name="count"/> results at a frequency: from its file if that is whole, and otherwise computed and stored.
    /// </summary>
    public double[] GetOrCompute(double hertz, int count, Func<double[]> compute)
    {
        string path = Path.Combine(folder.Path, FormattableString.Invariant($"{hertz:00000.000}Hz{Extension}"));
        var (wasThere, stored) = (File.Exists(path), Read(path, hertz, count));
        double[] results = stored ?? compute();
        if (stored is null)
        {
            Write(path, hertz, results);
        }

        folder.Count(stored is not null, wasThere);
        return results;
    }

    /// <summary>Removes what killed workers left half written. A living worker holds its file open, and that is left alone.</summary>
    public void RemoveLeftovers() => Guard(() => Array.ForEach(Directory.GetFiles(folder.Path, $"*{Partial}"), path =>
    {
        try
        {
            new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // It is in use, has been put in place since, or is another user's.
        }
    }));

    private string ClaimPath(int attempt) => Path.Combine(folder.Path, attempt == 0 ? $"job{Extension}" : $"job-{attempt}{Extension}");

    /// <summary>
    /// Only creating a file is exclusive on every file system, where a rename is not. So all workers try to create the same claim, and all
    /// then read it. If it stays damaged they all go on to the next name, and whoever wins there mends the first.
    /// </summary>
    private void Claim()
    {
        for (int attempt = 0; attempt < MostClaims; attempt++)
        {
            string path = ClaimPath(attempt);
            Guard(() => TryCreate(path));
            try
            {
                if (AwaitClaim(path))
                {
                    Mend();
                    return;
                }
            }
            finally
            {
                // A later claim goes only once the first is whole, so whoever makes it anew finds the first, and yields to that.
                if (attempt > 0 && ReadWhole(ClaimPath(0)) is not null)
                {
                    Guard(() => File.Delete(path));
                }
            }
        }

        throw new IOException($"The work folder {folder.Path} cannot be used: every claim that is written to it is damaged.");
    }

    private void Mend()
    {
        if (Read(ClaimPath(0), hertz: 0, count: 0) is null)
        {
            Write(ClaimPath(0), hertz: 0, []);
        }
    }

    private void TryCreate(string path)
    {
        try
        {
            using var file =
                new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            file.Write(Content(hertz: 0, []));
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another worker got there first.
        }
    }

    /// <summary>Whether a claim is whole, once its writer has had time to finish it. One of another job is refused.</summary>
    private bool AwaitClaim(string path)
    {
        bool IsWhole(string claim) => Read(claim, hertz: 0, count: 0) is not null;
        for (var clock = Stopwatch.StartNew(); !IsWhole(ClaimPath(0)) && !IsWhole(path); Thread.Sleep(Pause))
        {
            if (clock.Elapsed > ClaimPatience)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Null if the file is absent or damaged. A whole file of another job or a later format is refused.</summary>
    private double[]? Read(string path, double hertz, int count)
    {
        if (ReadWhole(path) is not { } bytes)
        {
            return null;
        }

        int version = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(Magic.Length));
        if (version != Version || !IsOwn(bytes))
        {
            throw new InvalidDataException(version != Version
                ? $"{folder.Path} holds work of format version {version}, and this release of MsHoa reads version {Version}."
                : $"{folder.Path} holds the work of another job: its command, rig or options differ. Give each job its own folder.");
        }

        var numbers = MemoryMarshal.Cast<byte, double>(bytes.AsSpan((HeaderBytes - sizeof(double))..^HashBytes));
        return numbers.Length == 1 + count && Math.Abs(numbers[0] - hertz) < 1e-6 ? [.. numbers[1..]] : null;
    }

    /// <summary>Null if the file is absent or damaged.</summary>
    private byte[]? ReadWhole(string path)
    {
        byte[] bytes = [];
        Guard(() =>
        {
            if (new FileInfo(path) is { Exists: true, Length: < 1 << 30 })
            {
                // Its writer may still hold it.
                using var file =
                    new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
                file.ReadAtLeast(bytes = new byte[file.Length], bytes.Length, throwOnEndOfStream: false);
            }
        });
        bool isWhole = bytes.Length >= HeaderBytes + HashBytes && bytes.AsSpan().StartsWith(Magic)
            && SHA256.HashData(bytes.AsSpan(..^HashBytes)).AsSpan().SequenceEqual(bytes.AsSpan(^HashBytes..));
        return isWhole ? bytes : null;
    }

    private bool IsOwn(byte[] file) => file.AsSpan(FingerprintAt, HashBytes).SequenceEqual(fingerprint);

    private byte[] Content(double hertz, double[] results)
    {
        byte[] content =
        [
            .. Magic,
            .. BitConverter.GetBytes(Version),
            .. fingerprint,
            .. BitConverter.GetBytes(hertz),
            .. MemoryMarshal.AsBytes(results.AsSpan()),
        ];
        return [.. content, .. SHA256.HashData(content)];
    }

    private void Write(string path, double hertz, double[] results) => Guard(() =>
    {
        string temporary = Path.Combine(folder.Path, $"{Guid.NewGuid():N}{Partial}");
        try
        {
            // It stays open until it is in place, which marks it as in use. There is no flush to the disk: the checksum finds what a power
            // cut tears, and it is computed again.
            using var file =
                new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read | FileShare.Delete, bufferSize: 0);
            file.Write(Content(hertz, results));
            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException && Read(path, hertz, results.Length) is not null)
        {
            // Another worker got there first.
        }
        finally
        {
            File.Delete(temporary);
        }
    });

    private void Guard(Action action)
    {
        try
        {
            Retry.WhileStale(action);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new IOException($"The work folder {folder.Path} cannot be used: {failure.Message}", failure);
        }
    }
}
