using MsHoa.Audio.Filters;
using MsHoa.Audio.Jobs;
using MsHoa.Audio.Rigs;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The targets for a design that is shared out.</summary>
internal static class ClusterJobs
{
    public static Dictionary<string, Func<string>> All => new() { ["ranks"] = Ranks, ["by-frequency"] = ByFrequency };

    private static string Ranks()
    {
        using var tool = new ToolProcess();
        double Run(int ranks) => Timing.Median(1, () => Timing.Output(
            "mpirun", "--allow-run-as-root", "--mca", "oob_tcp_if_include", "lo", "-np", $"{ranks}", ToolProcess.Program,
            "design", "--rig", "square4", "--work", tool[$"{Guid.NewGuid()}"], "--shard", "auto", "--threads", "1", "--quiet"));
        var (one, two) = Enumerable.Range(0, 3).Select(_ => (One: Run(1), Two: Run(2)))
            .OrderBy(round => round.One / round.Two).ElementAt(1);
        return $"{two:F1} s against {one:F1} s: **{one / two:F2}×**";
    }

    /// <summary>Times every 64th frequency of linear6, and joins them by straight lines for the whole job and its shares.</summary>
    private static string ByFrequency()
    {
        const int Stride = 64, Shards = 64;
        var rig = RecordingRig.Preset("linear6");
        var (job, sweep) = (FrequencyJob.ForDesign(rig), DesignPlan.For(rig, null).Sweep);
        double[] hertz = [.. job.Frequencies.Where((_, index) => index % Stride == 0)];
        sweep.Compute(hertz[1], default, Workers.All);
        double[] seconds = Array.ConvertAll(hertz, frequency => Timing.Median(1, () => sweep.Compute(frequency, default, Workers.All)));
        var curve = MathNet.Numerics.Interpolate.Linear(hertz, seconds);
        double[] shares = [.. Enumerable.Range(0, Shards).Select(index => job.Share(new(index, Shards)).Sum(curve.Interpolate))];
        var estimate = job.Estimate(Shards);
        return $"{string.Join(", ", hertz.Zip(seconds, (frequency, time) => $"{frequency / 1000:F0} kHz {time:F2} s"))}. {Report.Peak()}. "
            + $"Projected: {shares.Sum():F0} s in all, and {shares.Max():F1} s for the largest of {Shards} shares, {shares.Max() / shares.Average():F2} of the mean. "
            + $"Dry run: {estimate.Time.TotalSeconds:F0} s, {estimate.ShareTimes.Max() * Shards / estimate.Time:F2} and {estimate.MemoryBytes / 1e6:F0} MB";
    }
}
