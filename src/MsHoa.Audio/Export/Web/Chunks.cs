using System.Text.Json.Nodes;
using Concentus.Enums;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Export;

/// <summary>
/// Codes a stem or a bed in chunks that each decode by themselves, so that a page holds only a few. A chunk is one mono Opus stream, in
/// which its components follow each other: every browser that knows Opus reads that alike, which is not so for many channels.
/// </summary>
internal static class Chunks
{
    public const int Frames = 2 * OggOpus.Rate;

    /// <summary>
    /// Frames on each side of a chunk. The codec settles in the outer ones, and neighbours fade into each other over the inner.
    /// </summary>
    public const int Margin = 1440;

    /// <summary>The frames by which the codec is late.</summary>
    public const int Delay = 120;

    /// <summary>Packets are of 20 ms, and a chunk with its margins is a whole number of them.</summary>
    private const int PacketFrames = 960, MostPacketBytes = 1275;

    /// <summary>Bits a second, with which five minutes of four stems and four beds come to about 90 MB in base 64.</summary>
    private const int StemRate = 64_000, BedRate = 370_000;

    /// <summary>
    /// The least that keeps the level of every band, the most that is worth giving, and what each decibel of level earns.
    /// </summary>
    private const int LeastRate = 12_000, MostRate = 96_000, RatePerDb = 1500;

    /// <summary>The codec works in whole numbers, so each component is brought to this peak.</summary>
    private const float Peak = 0.5f;

    /// <summary>On a scale to 10. More takes twice the time, for a gain that is too small to measure here.</summary>
    private const int Complexity = 3;

    /// <summary>The first channels of some audio at the codec's rate, through one chunk and its margins.</summary>
    public static float[][] Read(AudioSource audio, int channels, int chunk)
    {
        float[] frames = new float[(Frames + 2 * Margin) * audio.Channels];
        lock (audio)
        {
            (audio.SampleRate == OggOpus.Rate ? audio : new ResampledSource(audio, OggOpus.Rate))
                .Read((long)chunk * Frames - Margin, frames);
        }

        var buffer = new AudioBuffer(frames, audio.Channels, OggOpus.Rate);
        return [.. Enumerable.Range(0, Math.Min(channels, audio.Channels)).Select(buffer.Channel)];
    }

    /// <summary>Their stream in base 64, and the pattern of each component in it.</summary>
    public static JsonObject Code(float[][] channels)
    {
        var components = Array.FindAll(Components.Of(channels), own => Streaming.Frames.Peak(own.Signal) > 0);
        int[] rates = channels.Length == 1 ? [StemRate] : Rates(components);
        var (stream, packet, patterns) = (new OggOpus(), new byte[MostPacketBytes], new JsonArray());
        using var encoder = ManagedEncoder();
        foreach (var (component, rate) in components.Zip(rates))
        {
            float gain = Streaming.Frames.Peak(component.Signal) / Peak;
            System.Numerics.Tensors.TensorPrimitives.Divide(component.Signal, gain, component.Signal);
            patterns.Add(new JsonArray([.. component.Pattern.Select(weight => (JsonNode)(gain * weight))]));
            encoder.Bitrate = rate;
            for (int first = 0; first < component.Signal.Length; first += PacketFrames)
            {
                int bytes = encoder.Encode(component.Signal.AsSpan(first, PacketFrames), PacketFrames, packet, packet.Length);
                stream.Add(packet.AsSpan(0, bytes), PacketFrames);
            }
        }

        return new() { ["patterns"] = patterns, ["opus"] = Convert.ToBase64String(stream.Finish()) };
    }

    /// <summary>
    /// The package's factory would take a native library where it finds one, and the page would then differ between machines.
    /// </summary>
    private static Concentus.Structs.OpusEncoder ManagedEncoder()
    {
#pragma warning disable CS0618
        return new(OggOpus.Rate, channels: 1, OpusApplication.OPUS_APPLICATION_RESTRICTED_LOWDELAY)
        {
            Complexity = Complexity,
            Bandwidth = OpusBandwidth.OPUS_BANDWIDTH_FULLBAND,
            UseVBR = false,
        };
#pragma warning restore CS0618
    }

    /// <summary>Shares out a bed's bits, with more for its stronger components.</summary>
    private static int[] Rates(Component[] components)
    {
        const int Step = 500;
        int[] From(int top) => Array.ConvertAll(components, own => (int)Math.Clamp(top + RatePerDb * own.LevelDb, LeastRate, MostRate));
        var tops = Enumerable.Range(0, 2 * MostRate / Step).Select(step => step * Step);
        return From(tops.LastOrDefault(top => From(top).Sum() <= BedRate));
    }
}
