using System.Text;

namespace MsHoa.Audio.Tests.Files;

/// <summary>Builds WAV files byte by byte, with no help from the product.</summary>
internal static class WavBytes
{
    public static byte[] Chunk(string tag, byte[] content, uint? size = null) =>
        [.. Encoding.ASCII.GetBytes(tag), .. BitConverter.GetBytes(size ?? (uint)content.Length), .. content];

    public static byte[] Format(int channels, int bits, int rate = 8000, int encoding = 1, bool extensible = false) => Chunk("fmt ",
    [
        .. Short(extensible ? 0xFFFE : encoding),
        .. Short(channels),
        .. BitConverter.GetBytes(rate),
        .. BitConverter.GetBytes(rate * channels * bits / 8),
        .. Short(channels * bits / 8), .. Short(bits),
        .. extensible
            ? [.. Short(22), .. Short(bits), 0, 0, 0, 0, .. new Guid($"{encoding:x8}-0000-0010-8000-00aa00389b71").ToByteArray()]
            : Array.Empty<byte>(),
    ]);

    public static byte[] File(string kind, params byte[][] chunks) => Chunk(kind, [.. "WAVE"u8, .. chunks.SelectMany(chunk => chunk)]);

    public static byte[] Floats(int channels, float[] samples, int rate = 8000) =>
        File("RIFF", Format(channels, 32, rate, encoding: 3), Chunk("data", [.. samples.SelectMany(BitConverter.GetBytes)]));

    private static byte[] Short(int value) => BitConverter.GetBytes((ushort)value);
}
