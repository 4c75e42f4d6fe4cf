namespace MsHoa.Audio.Export;

/// <summary>Puts the packets of one mono Opus stream into Ogg pages, as RFC 7845 has them. Concentus leaves that to its callers.</summary>
internal sealed class OggOpus
{
    public const int Rate = 48_000;

    /// <summary>A page has at most so many segments, each of at most so many bytes.</summary>
    private const int Most = 255;

    private const int ChecksumAt = 22;
    private const uint Polynomial = 0x04C1_1DB7;
    private const byte FirstPage = 2, LastPage = 4;

    private static readonly uint[] Checksums =
    [
        .. Enumerable.Range(0, 256).Select(value =>
            Enumerable.Range(0, 8).Aggregate((uint)value << 24, (rest, _) => (rest << 1) ^ (rest >> 31 == 1 ? Polynomial : 0))),
    ];

    private readonly List<byte> stream = [], segments = [], content = [];
    private long samples;
    private int pages;

    /// <summary>No samples are marked to be skipped, since browsers differ in heeding that.</summary>
    public OggOpus()
    {
        const byte Version = 1, Channels = 1;
        Add([.. "OpusHead"u8, Version, Channels, 0, 0, .. BitConverter.GetBytes(Rate), 0, 0, 0], frames: 0);
        EndPage(FirstPage);
        Add([.. "OpusTags"u8, 5, 0, 0, 0, .. "MsHoa"u8, 0, 0, 0, 0], frames: 0);
        EndPage(0);
    }

    public void Add(ReadOnlySpan<byte> packet, int frames)
    {
        if (segments.Count + packet.Length / Most + 1 > Most)
        {
            EndPage(0);
        }

        segments.AddRange([.. Enumerable.Repeat((byte)Most, packet.Length / Most), (byte)(packet.Length % Most)]);
        content.AddRange(packet);
        samples += frames;
    }

    public byte[] Finish()
    {
        EndPage(LastPage);
        return [.. stream];
    }

    private void EndPage(byte flags)
    {
        const int Serial = 1;
        byte[] page =
        [
            .. "OggS"u8, 0, flags, .. BitConverter.GetBytes(samples), .. BitConverter.GetBytes(Serial), .. BitConverter.GetBytes(pages++),
            0, 0, 0, 0, (byte)segments.Count, .. segments, .. content,
        ];
        uint checksum = page.Aggregate(0u, (sum, value) => (sum << 8) ^ Checksums[(sum >> 24) ^ value]);
        BitConverter.GetBytes(checksum).CopyTo(page, ChecksumAt);
        stream.AddRange(page);
        segments.Clear();
        content.Clear();
    }
}
