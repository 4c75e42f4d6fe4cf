using System.Text;
using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Export;

/// <summary>
/// Writes the file of ITU-R BS.2088: RIFF, or BW64 past 4 GiB, with samples of 24 bits. The EBU's renderer reads floats as garbage, and
/// NAudio writes no BW64.
/// </summary>
internal sealed class Bw64Writer
{
    private const int SampleBytes = 3, FullScale = (1 << 23) - 1;

    /// <summary>The chunk that holds the long sizes, or else keeps room for them.</summary>
    private const int SizesBytes = 28;

    private readonly PendingFile file;
    private readonly BinaryWriter writer;
    private readonly long frames, dataBytes, dataSizeAt;
    private byte[] packed = [];

    /// <summary>Writes all that comes before the samples.</summary>
    public Bw64Writer(PendingFile file, int channels, int sampleRate, long frames, BroadcastInfo? broadcast, byte[] channelList)
    {
        const short Integers = 1;
        (this.file, writer, this.frames, dataBytes) = (file, new(file.Stream), frames, frames * channels * SampleBytes);
        byte[] format =
        [
            .. BitConverter.GetBytes(Integers),
            .. BitConverter.GetBytes((short)channels),
            .. BitConverter.GetBytes(sampleRate),
            .. BitConverter.GetBytes(sampleRate * channels * SampleBytes),
            .. BitConverter.GetBytes((short)(channels * SampleBytes)),
            .. BitConverter.GetBytes((short)(8 * SampleBytes)),
        ];
        byte[] head =
        [
            .. Chunk("RIFF", []), .. "WAVE"u8, .. Chunk("JUNK", new byte[SizesBytes]), .. Chunk("fmt ", format),
            .. broadcast is null ? [] : Chunk("bext", broadcast.ToChunk()), .. Chunk("chna", channelList), .. Chunk("data", []),
        ];
        file.Write(head);
        dataSizeAt = head.Length - sizeof(uint);
    }

    /// <summary>A file that is longer than this is BW64.</summary>
    internal long MostRiffBytes { get; init; } = uint.MaxValue;

    /// <summary>Appends interleaved frames, which a gain brings within full scale.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<float> samples, float gain)
    {
        int count = SampleBytes * samples.Length;
        var bytes = Frames.Reserve(ref packed, count + 1);
        for (int index = 0; index < samples.Length; index++)
        {
            int value = (int)MathF.Round(samples[index] * gain * FullScale);
            System.Buffers.Binary.BinaryPrimitives.WriteInt32LittleEndian(bytes[(SampleBytes * index)..], value);
        }

        file.Guard(() => writer.Write(packed, 0, count));
    }

    /// <summary>Appends the XML, whose length is known only once it is written, and fills in the sizes.</summary>
    public void Finish(Action<Stream> writeXml) => file.Guard(() =>
    {
        var stream = file.Stream;
        writer.Write([.. new byte[dataBytes % 2], .. Chunk("axml", [])]);
        long xmlAt = stream.Position;
        writeXml(stream);
        long xmlBytes = stream.Position - xmlAt;
        writer.Write(new byte[xmlBytes % 2]);

        bool isLong = stream.Length > MostRiffBytes;
        WriteAt(xmlAt - sizeof(uint), BitConverter.GetBytes(checked((uint)xmlBytes)));
        WriteAt(dataSizeAt, BitConverter.GetBytes(isLong ? uint.MaxValue : (uint)dataBytes));
        WriteAt(sizeof(uint), BitConverter.GetBytes(isLong ? uint.MaxValue : (uint)(stream.Length - 8)));
        if (isLong)
        {
            long[] sizes = [stream.Length - 8, dataBytes, frames];
            WriteAt(0, [.. "BW64"u8]);
            WriteAt(12, Chunk("ds64", [.. sizes.SelectMany(BitConverter.GetBytes), .. new byte[sizeof(uint)]]));
        }
    });

    private static byte[] Chunk(string tag, byte[] content) =>
        [.. Encoding.ASCII.GetBytes(tag), .. BitConverter.GetBytes(content.Length), .. content];

    private void WriteAt(long position, byte[] bytes)
    {
        file.Stream.Position = position;
        writer.Write(bytes);
    }
}
