using System.Buffers.Binary;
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

    private readonly WorkFolder folder;
    private readonly byte[] fingerprint;

    /// <summary>Claims the folder for the job that this text describes, or refuses it if it is another's.</summary>
    public WorkStore(WorkFolder folder, string job)
        : this(folder, SHA256.HashData(Encoding.UTF8.GetBytes(job)))
    {
        string claim = Path.Combine(folder.Path, $"job{Extension}");
        Guard(() => Directory.CreateDirectory(folder.Path));
        if (Read(claim, hertz: 0, count: 0) is null)
        {
            // Without a sound claim, any other file's header tells whose folder it is.
            foreach (string path in Directory.EnumerateFiles(folder.Path, $"*{Extension}"))
            {
                Read(path, hertz: 0, count: 0);
            }

            Write(claim, hertz: 0, [], overwrite: File.Exists(claim));
            Read(claim, hertz: 0, count: 0);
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
            Write(path, hertz, results, overwrite: true);
        }

        folder.Count(stored is not null, wasThere);
        return results;
    }

    /// <summary>Removes what killed workers left half written. It is for when every frequency is whole.</summary>
    public void RemoveLeftovers() => Guard(() => Array.ForEach(Directory.GetFiles(folder.Path, $"*{Partial}"), File.Delete));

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
        Guard(() => bytes = new FileInfo(path) is { Exists: true, Length: < 1 << 30 } ? File.ReadAllBytes(path) : []);
        bool isWhole = bytes.Length >= HeaderBytes + HashBytes && bytes.AsSpan().StartsWith(Magic)
            && SHA256.HashData(bytes.AsSpan(..^HashBytes)).AsSpan().SequenceEqual(bytes.AsSpan(^HashBytes..));
        return isWhole ? bytes : null;
    }

    private bool IsOwn(byte[] file) => file.AsSpan(FingerprintAt, HashBytes).SequenceEqual(fingerprint);

    private void Write(string path, double hertz, double[] results, bool overwrite)
    {
        byte[] content =
        [
            .. Magic,
            .. BitConverter.GetBytes(Version),
            .. fingerprint,
            .. BitConverter.GetBytes(hertz),
            .. MemoryMarshal.AsBytes(results.AsSpan()),
        ];
        string temporary = Path.Combine(folder.Path, $"{Guid.NewGuid():N}{Partial}");
        Guard(() =>
        {
            try
            {
                // There is no flush to the disk: the checksum finds what a power cut tears, and it is computed again.
                File.WriteAllBytes(temporary, [.. content, .. SHA256.HashData(content)]);
                File.Move(temporary, path, overwrite);
            }
            catch (Exception failure) when (
                failure is IOException or UnauthorizedAccessException && Read(path, hertz, results.Length) is not null)
            {
                // Another worker got there first.
            }
            finally
            {
                File.Delete(temporary);
            }
        });
    }

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new IOException($"The work folder {folder.Path} cannot be used: {failure.Message}", failure);
        }
    }
}
