using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Scenes;

namespace MsHoa.Audio.Export;

/// <summary>All that the page knows of its scene besides the audio. Page/types.js describes the same from the other side.</summary>
internal static class PageDescription
{
    public static JsonObject Of(Scene scene, string title, BinauralDecoder decoder, Overview overview)
    {
        JsonArray Levels(int part) => new([.. overview.Levels[part].Select(level => (JsonNode)level)]);
        JsonNode Source(SceneSource own, int index) => new JsonObject
        {
            ["name"] = own.Source.Title(index),
            ["position"] = RigFile.ToJson(own.Source.Position),
            ["path"] = new JsonArray([.. own.Source.Path.Select(point => new JsonArray(point.Time, RigFile.ToJson(point.Position)))]),
            ["isPlaneWave"] = own.Source.IsPlaneWave,
            ["from"] = Math.Max(own.Source.From, -scene.Seconds),
            ["to"] = Math.Min(own.Source.To, 2 * scene.Seconds),
            ["gain"] = SceneReader.Amplitude(own.GainDb),
            ["levels"] = Levels(index),
        };
        JsonNode Bed(SceneBed own, int index) => new JsonObject
        {
            ["position"] = RigFile.ToJson(own.Position),
            ["gain"] = SceneReader.Amplitude(own.GainDb),
            ["levels"] = Levels(scene.Sources.Length + index),
        };
        JsonNode Filter(int ear, int channel) => Convert.ToBase64String(MemoryMarshal.AsBytes(decoder.Matrix.Filter(ear, channel)));
        var spheres = scene.Rig?.ArrayCentres ?? [.. scene.Beds.Select(bed => bed.Position)];
        return new()
        {
            ["title"] = title,
            ["sampleRate"] = OggOpus.Rate,
            ["length"] = overview.Length,
            ["speedOfSound"] = scene.SpeedOfSound,
            ["sourceRadius"] = Voice.SourceRadius,
            ["bedFadeWidth"] = Mixer.FadeWidth,
            ["edgeSeconds"] = SceneReader.EdgeSeconds,
            ["chunk"] = new JsonObject { ["frames"] = Chunks.Frames, ["margin"] = Chunks.Margin, ["delay"] = Chunks.Delay },
            ["sources"] = new JsonArray([.. scene.Sources.Select(Source)]),
            ["beds"] = new JsonArray([.. scene.Beds.Select(Bed)]),
            ["spheres"] = new JsonArray([.. spheres.Select(RigFile.ToJson)]),
            ["latency"] = decoder.Latency,
            ["filters"] =
                new JsonArray([.. Enumerable.Range(0, decoder.Matrix.Inputs).Select(own => new JsonArray(Filter(0, own), Filter(1, own)))]),
        };
    }
}
