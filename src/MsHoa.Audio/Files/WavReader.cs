using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>The samples of one WAV file, unchecked.</summary>
internal sealed class WavReader : AudioSource, IDisposable
{
    /// <summary>Bytes that are read at a time: few enough to be converted while they are in the cache.</summary>
    private const int PartBytes = 1 << 18;

    private readonly FileStream stream;
    private readonly WavHeader header;

    private WavReader(string path, FileStream stream, WavHeader header)
        : base(header.Channels, header.SampleRate, header.Frames) => (Path, this.stream, this.header) = (path, stream, header);

    public string Path { get; }

    public string? Warning => header.Warning;

    public static WavReader Open(string path)
    {
        var stream = InputFile.OpenSeekable(path);
        try
        {
            return new(path, stream, new(stream, path));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public void Dispose() => stream.Dispose();

    protected override void ReadWithin(long start, Span<float> samples)
    {
        using var scratch = new Dense.Scratch<byte>(PartBytes, 1);
        stream.Position = header.DataStart + start * header.FrameBytes;
        for (int done = 0, count; done < samples.Length; done += count)
        {
            count = Math.Min((PartBytes - SampleFormat.Slack) / header.Format.Bytes, samples.Length - done);
            var stored = scratch.Matrix.Data.AsSpan(0, count * header.Format.Bytes);
            if (stream.ReadAtLeast(stored, stored.Length, throwOnEndOfStream: false) < stored.Length)
            {
                throw new IOException($"{Path} became shorter while it was being read.");
            }

            header.Format.Decode(scratch.Matrix.Data, samples.Slice(done, count));
        }
    }
}
