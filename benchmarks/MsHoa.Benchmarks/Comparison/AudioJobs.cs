using MsHoa.Audio.Files;
using MsHoa.Audio.Streaming;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The speed and memory targets of filter design and convolution.</summary>
internal static class AudioJobs
{
    public const int Rate = 48_000;

    public static Dictionary<string, Func<string>> All => new()
    {
        ["design"] = Design,
        ["encode"] = Encode,
        ["memory"] = Memory,
        ["live"] = Live,
    };

    public static float[] Noise(int samples)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, samples).Select(_ => 0.1f * (random.NextSingle() - 0.5f))];
    }

    public static string WriteNoise(string path, int channels, int seconds)
    {
        using var file = new WavWriter(path, channels, Rate, overwrite: true);
        float[] second = Noise(channels * Rate);
        for (int done = 0; done < seconds; done++)
        {
            file.Write(second);
        }

        file.Commit();
        return path;
    }

    private static string Design()
    {
        using var tool = new ToolProcess();
        var ours = tool.Run("design", "--rig", "square4", "-o", tool["filters.wav"]);
        double baseline = Report.Baseline("broadband");
        return $"{ours.Seconds:F1} s against {baseline:F0} s: **{baseline / ours.Seconds:F0}×**. {ours.Megabytes:F0} MB";
    }

    private static string Encode()
    {
        using var tool = new ToolProcess();
        tool.Run("design", "--rig", "em64", "-o", tool["filters.wav"]);
        string input = WriteNoise(tool["in.wav"], channels: 64, seconds: 60);
        string output = tool["out.wav"];

        // No run is to wait for the disk to take what an earlier one wrote.
        void ClearDisk()
        {
            File.Delete(output);
            Timing.Output("sync");
        }

        double Ours() => Timing.Median(1, () => tool.Run("encode", "--filters", tool["filters.wav"], input, "-o", output), ClearDisk);
        double Theirs(params string[] flags) =>
            Timing.Median(1, () => Timing.Output("fconvolver", [.. flags, tool["filters.conf"], input, output]), ClearDisk);
        var rounds = Enumerable.Range(0, 5).Select(_ => (Ours: Ours(), Vector: Theirs("-V"), Plain: Theirs()));
        var (ours, vector, plain) = rounds.OrderBy(round => round.Vector / round.Ours).ElementAt(2);
        return $"{ours:F2} s against {vector:F1} s for `fconvolver -V`: **{vector / ours:F1}×**. Without `-V`, {plain / ours:F1}×";
    }

    private static string Memory()
    {
        using var tool = new ToolProcess();
        tool.Run("design", "--rig", "zm1", "--order", "1", "-o", tool["filters.wav"]);
        double Peak(int seconds) =>
            tool.Run("encode", "--filters", tool["filters.wav"], WriteNoise(tool["in.wav"], 19, seconds), "-o", tool["out.wav"]).Megabytes;
        return $"{Peak(60):F0} MB for one minute, and {Peak(600):F0} MB for ten";
    }

    private static string Live()
    {
        const int Block = 256, Blocks = 1000;
        var convolver = new MatrixConvolver(new(128, 25, 1024, Noise(128 * 25 * 1024)), Block);
        float[] input = Noise(128 * Block), output = new float[25 * Block];
        double seconds = Timing.Median(5, () =>
        {
            for (int block = 0; block < Blocks; block++)
            {
                convolver.Process(input, output);
            }
        });
        return $"**{Block * Blocks / seconds / Rate:F1}×** real time";
    }
}
