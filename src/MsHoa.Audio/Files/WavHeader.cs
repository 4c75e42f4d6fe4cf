using System.Buffers.Binary;
using System.Text;
using NAudio.Wave;

namespace MsHoa.Audio.Files;

/// <summary>
/// Where the samples of a WAV file are, and what they are. NAudio's reader takes neither big-endian nor BW64 files, and cannot tell a
/// file that was cut off from one whose length was never written.
/// </summary>
internal sealed class WavHeader
{
    private const int MostChunks = 10_000;

    private readonly Stream stream;
    private readonly string path;
    private readonly bool isBigEndian;
    private readonly long? longDataSize;

    public WavHeader(Stream stream, string path)
    {
        (this.stream, this.path) = (stream, path);
        string kind = Tag(0);
        if (kind is not ("RIFF" or "RIFX" or "RF64" or "BW64") || Tag(8) != "WAVE")
        {
            throw stream.Length == 0 ? InputFile.Invalid(path, $"is empty.") : InputFile.Invalid(path, $"is not a WAV file.");
        }

        isBigEndian = kind == "RIFX";
        long? dataSize = null;
        for (long position = 12, chunks = 0; Channels == 0 || dataSize is null; chunks++)
        {
            if (!IsTag(position) || chunks == MostChunks)
            {
                throw InputFile.Invalid(path, $"is damaged or cut off: it has no '{(Channels == 0 ? "fmt" : "data")}' chunk.");
            }

            long size = (long)Number(position + 4, 4), start = position + 8;
            switch (Tag(position))
            {
                case "ds64" when size >= 16:
                    longDataSize = (long)Math.Min(Number(start + 8, 8), long.MaxValue / 2);
                    break;
                case "fmt ":
                    ReadFormat(start, size);
                    break;
                case "data":
                    (DataStart, dataSize) = (start, size = size == uint.MaxValue ? longDataSize ?? size : size);
                    break;
            }

            // A chunk of odd size is followed by a byte of padding, which some writers leave out.
            position = start + size + (size % 2 == 1 && !IsChunk(start + size) ? 1 : 0);
        }

        Frames = SettleLength(dataSize.Value) / FrameBytes;
    }

    public int Channels { get; private set; }

    public int SampleRate { get; private set; }

    public SampleFormat Format { get; private set; }

    public long DataStart { get; }

    public long Frames { get; }

    public int FrameBytes => Channels * Format.Bytes;

    /// <summary>What was wrong with the length, if anything.</summary>
    public string? Warning { get; private set; }

    private void ReadFormat(long start, long size)
    {
        var encoding = (WaveFormatEncoding)Number(start, 2);
        int channels = (int)Number(start + 2, 2), frameBytes = (int)Number(start + 12, 2), bits = (int)Number(start + 14, 2);
        ulong rate = Number(start + 4, 4);
        if (encoding == WaveFormatEncoding.Extensible && size >= 40)
        {
            // The sub-format starts with the plain format's number, which some big-endian files leave little-endian.
            ulong code = Number(start + 24, 4);
            encoding = (WaveFormatEncoding)(code <= ushort.MaxValue ? code : BinaryPrimitives.ReverseEndianness((uint)code));
        }

        if (size < 16 || channels == 0 || rate is 0 or > int.MaxValue)
        {
            throw InputFile.Invalid(path, $"is damaged: its format gives {channels} channels at {rate} Hz.");
        }

        (Channels, SampleRate, Format) = (channels, (int)rate, new(encoding, frameBytes / channels, isBigEndian));
        if (channels > Limits.MostChannels)
        {
            throw InputFile.Invalid(path, $"has {channels} channels, and the limit is {Limits.MostChannels}.");
        }

        // An integer may have a wider container than it needs, but not twice as wide.
        int room = 8 * Format.Bytes;
        bool fits = encoding == WaveFormatEncoding.IeeeFloat ? bits == room : bits > 0 && bits <= room && room < 2 * Math.Max(bits, 8);
        if (encoding is WaveFormatEncoding.Pcm or WaveFormatEncoding.IeeeFloat && (!fits || frameBytes % channels != 0))
        {
            throw InputFile.Invalid(path, $"is damaged: it has frames of {frameBytes} bytes for {channels} channels of {bits} bits.");
        }

        if (!Format.IsSupported)
        {
            throw InputFile.Invalid(path, $"holds {bits}-bit samples in the format '{encoding}'. Convert it to PCM or float.");
        }
    }

    /// <summary>The bytes of audio that the file really holds.</summary>
    private long SettleLength(long declared)
    {
        long present = Math.Max(0, stream.Length - DataStart);
        string Duration(long bytes) => FormattableString.Invariant($"{(double)(bytes / FrameBytes) / SampleRate:0.###} s");

        // A program that writes to a pipe cannot go back to fill in the size, and leaves zero or the largest number that it knows.
        bool isPlaceholder = declared is (>= 0x7FFF_0000 and <= 0x8000_0000) or (>= 0xFFFF_0000 and <= uint.MaxValue) or long.MaxValue / 2;
        bool endsThere = present - declared is >= 0 and < 8 || IsChunk(DataStart + declared) || IsChunk(DataStart + declared + 1);
        if (endsThere && !(declared == 0 && present is > 0 and < 8))
        {
            return declared;
        }

        if (declared == 0 || isPlaceholder)
        {
            return present;
        }

        if (declared > present)
        {
            Warning = $"{path} is cut off: it holds {Duration(present)} of the {Duration(declared)} in its header.";
            return present;
        }

        // Some recorders go on past 4 GiB and let the size wrap round.
        long wraps = (present - declared) >> 32;
        Warning = wraps > 0
            ? $"{path} is larger than its header can say, and is read to its end."
            : $"{path} has {present - declared} bytes after the {Duration(declared)} in its header. They are not read.";
        return declared + (wraps << 32);
    }

    private bool IsTag(long position) => position + 8 <= stream.Length && Tag(position).All(letter => letter is >= ' ' and <= '~');

    private bool IsChunk(long position) => IsTag(position) && position + 8 + (long)Number(position + 4, 4) <= stream.Length;

    private string Tag(long position) => Encoding.Latin1.GetString(Bytes(position), 0, 4);

    private ulong Number(long position, int width) => isBigEndian
        ? BinaryPrimitives.ReadUInt64BigEndian(Bytes(position)) >> (64 - 8 * width)
        : BinaryPrimitives.ReadUInt64LittleEndian(Bytes(position)) & (ulong.MaxValue >> (64 - 8 * width));

    /// <summary>Eight bytes, with zeros past the end of the file.</summary>
    private byte[] Bytes(long position)
    {
        byte[] bytes = new byte[8];
        stream.Position = Math.Min(position, stream.Length);
        stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return bytes;
    }
}
