using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Tests.Files;

public sealed class PeerTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [PeerFact("fconvolver")]
    public void FconvolverGivesOurOutputFromOurFilters()
    {
        const string Name = "it's \"my\" \\ set #1";
        var filters = FilterSet.Design(RecordingRig.Preset("em64"));

        // What fconvolver gives past the end of a multichannel input is not the filters' tail, so the noise is followed by silence.
        var input = new AudioBuffer((float[])[.. new Random(1).Noise(64 * 6000), .. new float[64 * 1024]], 64, 48_000);
        FilterFile.Write(filters, folder[$"{Name}.wav"]);
        WavWriter.WriteFile(input, folder["in.wav"]);
        var run = Peer.Run("fconvolver", folder[$"{Name}.conf"], folder["in.wav"], folder["out.wav"]);
        run.ExitCode.Should().Be(0, run.Error);
        using var theirs = Recording.Open(folder["out.wav"]);
        double error =
            Signals.ErrorDb(filters.Encode(input).All().Take(25 * 6512), theirs.All().Skip(25 * filters.Latency).Take(25 * 6512));
        Figures.Record("Against fconvolver", error).Should().BeLessThan(-80);
    }

    [PeerFact("ffprobe")]
    public void FfprobeReadsOurRiffAndRf64()
    {
        foreach (long threshold in new[] { uint.MaxValue, 1000L })
        {
            using var writer =
                new WavWriter(folder["out.wav"], 25, 48_000, true, new() { EnableRf64 = true, Rf64PromotionThreshold = threshold });
            writer.Write(new float[25 * 4800]);
            writer.Commit();
            Peer.Run(
                "ffprobe",
                "-v",
                "warning",
                "-show_entries",
                "stream=codec_name,sample_rate,channels,duration_ts",
                "-of",
                "csv=p=0",
                folder["out.wav"])
                .Should().Be((0, "pcm_f32le,48000,25,4800", ""));
        }
    }

    public void Dispose() => folder.Dispose();
}
