using System.Numerics.Tensors;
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
    /// <summary>16 MB: enough for a disk to write at full speed, and little to wait for at the end.</summary>
    private const int SamplesBetweenFlushes = 1 << 22;

    private readonly WaveFileWriter writer;
    private readonly int channels;
    private long samples;
    private float peak;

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

    /// <summary>The largest sample so far, in decibels over full scale; minus infinity for silence.</summary>
    public double PeakDb => 20 * Math.Log10(peak);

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
        float loudest = Frames.Peak(frames);
        if (!float.IsFinite(loudest))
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

        if ((samples + frames.Length) / SamplesBetweenFlushes > samples / SamplesBetweenFlushes)
        {
            File.FlushMeanwhile();
        }

        (samples, peak) = (samples + frames.Length, Math.Max(peak, loudest));
    }

    /// <summary>Gives the file a timecode and a description. This must come before the first frames.</summary>
    /// <exception cref="ArgumentException">The timecode is negative.</exception>
    /// <exception cref="InvalidOperationException">Frames have been written.</exception>
    public void Describe(BroadcastInfo broadcast)
    {
        ArgumentNullException.ThrowIfNull(broadcast);
        ArgumentOutOfRangeException.ThrowIfNegative(broadcast.TimeReference);
        writer.AddChunk("bext", broadcast.ToChunk(), ChunkPosition.BeforeData);
    }

    /// <summary>
    /// Scales all that has been written, in place. A gain of the wanted peak less <see cref="PeakDb"/> does not pass that peak.
    /// </summary>
    /// <param name="decibels">The gain, which must leave the peak under 200 dB over full scale. It may be anything for silence.</param>
    /// <exception cref="ArgumentException">The gain is NaN or too high.</exception>
    /// <exception cref="IOException">The file cannot be read or written.</exception>
    public void Amplify(double decibels)
    {
        const int PartSamples = 1 << 18;
        if (peak == 0 || decibels == 0)
        {
            return;
        }

        // Rounding must not carry the peak over.
        double exact = Math.Pow(10, decibels / 20);
        float gain = exact * peak <= Limits.MostSample && exact <= float.MaxValue
            ? MathF.BitDecrement(MathF.BitDecrement((float)exact))
            : throw Require.Invalid(nameof(decibels), $"A gain of {decibels} decibels would make the samples too large.");
        File.Guard(() =>
        {
            writer.Flush();
            var (stream, part) = (File.Stream, new float[PartSamples]);
            for (long position = stream.Length - sizeof(float) * samples; position < stream.Length; position = stream.Position)
            {
                var own = part.AsSpan(0, (int)Math.Min(PartSamples, (stream.Length - position) / sizeof(float)));
                stream.Position = position;
                stream.ReadExactly(MemoryMarshal.AsBytes(own));
                TensorPrimitives.Multiply(own, Math.Max(0, gain), own);
                stream.Position = position;
                stream.Write(MemoryMarshal.AsBytes(own));
            }
        });
        peak *= Math.Max(0, gain);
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
