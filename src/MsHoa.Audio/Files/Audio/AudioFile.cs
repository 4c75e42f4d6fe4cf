using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>The samples of one file, unchecked. Its reader is chosen by its first bytes, whatever its name says.</summary>
internal abstract class AudioFile(FileBytes bytes, int channels, int sampleRate, long length)
    : AudioSource(channels, sampleRate, length), IDisposable
{
    public string Path => bytes.Path;

    public AudioTags Tags { get; init; } = new();

    /// <summary>What is amiss but can be used, if anything.</summary>
    public string? Warning { get; init; }

    protected FileBytes Bytes => bytes;

    public static AudioFile Open(string path)
    {
        var stream = InputFile.OpenSeekable(path);
        try
        {
            var bytes = new FileBytes(stream, path, IsBigEndian: true);
            long start = AfterId3(bytes);
            return (bytes.Tag(start), bytes.Tag(start + 8)) switch
            {
                ("RIFF" or "RIFX" or "RF64" or "BW64", "WAVE") when start == 0 => WavHeader.Open(bytes),
                ("riff", _) when start == 0 => Wave64Header.Open(bytes),
                ("caff", _) when start == 0 => CafHeader.Open(bytes),
                ("FORM", "AIFF" or "AIFC") when start == 0 => AiffHeader.Open(bytes),
                ("fLaC", _) => FlacFile.Open(bytes, start),
                _ => throw OtherFormats.Refusal(bytes),
            };
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public void Dispose() => bytes.Stream.Dispose();

    /// <summary>Taggers put an ID3 block in front of any file. Its size is in four bytes of seven bits.</summary>
    private static long AfterId3(FileBytes bytes) => bytes.Tag(0).StartsWith("ID3", StringComparison.Ordinal)
        ? 10 + bytes.Read(6, 4).Aggregate(0L, (size, part) => (size << 7) + (part & 0x7F))
        : 0;
}
