using System.Runtime.InteropServices;
using MsHoa.Audio.Streaming;
using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>
/// Writes 32-bit float WAVE_FORMAT_EXTENSIBLE with no speaker mask, and RF64 past 4 GiB. The file appears on <see cref="Commit"/>;
/// without that nothing is left behind, and an existing file is untouched.
/// </summary>
public sealed class WavWriter : IDisposable
{
    private readonly WaveFileWriter writer;
    private readonly int channels;

    /// <summary>Claims a path.</summary>
    /// <param name="path">The file.</param>
    /// <param name="channels">From 1 to 4096.</param>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    public WavWriter(string path, int channels, int sampleRate, bool overwrite = false)
        : this(path, channels, sampleRate, overwrite, new() { EnableRf64 = true })
    {
    }

    internal WavWriter(string path, int channels, int sampleRate, bool overwrite, WaveFileWriterOptions options)
    {
        this.channels = Require.InRange(channels, 1, Limits.MostChannels);
        var format = new WaveFormatExtensible(Limits.Rate(sampleRate, nameof(sampleRate)), 32, channels, useIeeeFloat: true, 32, 0);
        File = new(path, overwrite);
        try
        {
            writer = new(File.Stream, format, options);
        }
        catch (Exception failure) when (PendingFile.IsFileFailure(failure))
        {
            File.Dispose();
            throw File.Failed(failure);
        }
    }

    internal PendingFile File { get; }

    /// <summary>Writes a whole source to a file.</summary>
    /// <param name="audio">The source.</param>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    public static void WriteFile(AudioSource audio, string path, bool overwrite = false)
    {
        ArgumentNullException.ThrowIfNull(audio);
        using var file = new WavWriter(path, audio.Channels, audio.SampleRate, overwrite);
        audio.CopyTo(file.Write, null, CancellationToken.None);
        file.Commit();
    }

    /// <summary>Appends interleaved frames.</summary>
    /// <exception cref="ArgumentException">They are not whole frames, or a sample is NaN or infinite.</exception>
    /// <exception cref="IOException">The disk is full, or the file cannot be written.</exception>
    public void Write(ReadOnlySpan<float> frames)
    {
        Frames.Count(frames.Length, channels, nameof(frames));
        if (!System.Numerics.Tensors.TensorPrimitives.IsFiniteAll(frames))
        {
            Frames.RequireSound(frames, channels, nameof(frames));
        }

        try
        {
            for (int done = 0, count; done < frames.Length; done += count)
            {
                count = Math.Min(1 << 24, frames.Length - done);
                writer.Write(MemoryMarshal.AsBytes(frames.Slice(done, count)));
            }
        }
        catch (Exception failure) when (PendingFile.IsFileFailure(failure))
        {
            throw File.Failed(failure);
        }
    }

    /// <summary>Finishes the file and puts it in place.</summary>
    /// <exception cref="IOException">The disk is full, or the file cannot be written.</exception>
    public void Commit()
    {
        Finish();
        PendingFile.Commit(File);
    }

    /// <summary>Closes the file, and removes it unless it was committed.</summary>
    public void Dispose()
    {
        try
        {
            writer.Dispose();
        }
        catch (Exception failure) when (PendingFile.IsFileFailure(failure))
        {
            // The header of a file that is being thrown away does not matter, and this must not hide the first failure.
        }

        File.Dispose();
    }

    /// <summary>Writes the sizes into the header.</summary>
    internal void Finish() => File.Guard(writer.Dispose);
}
