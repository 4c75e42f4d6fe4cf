namespace MsHoa.Benchmarks.Comparison;

/// <summary>The targets for simulating a room, checking its take, and the demo.</summary>
internal static class RoomJobs
{
    private const int Runs = 5;

    private static readonly string Quartet = Path.Combine(Workloads.Root, "benchmarks", "scenes", "quartet.json");

    public static Dictionary<string, Func<string>> All => new() { ["room"] = Room, ["check"] = Check, ["demo"] = Demo };

    /// <summary>The script needs the packages that the scores do.</summary>
    private static string Room()
    {
        using var tool = new ToolProcess();
        string script = Path.Combine(Workloads.Root, "benchmarks", "baseline", "run");
        double ours = Timing.Median(3, () => tool.Run("simulate", "--room", Quartet, "-o", tool["ours"]));
        double theirs = Timing.Median(1, () => Timing.Output("bash", script, "rooms.py", Quartet, tool["theirs"]));
        return $"{ours:F1} s against {theirs:F0} s: **{theirs / ours:F0}×** rooms.py";
    }

    /// <summary>
    /// On a short take, where compiling the check costs most. The two captures take turns, so that both meet the same noise.
    /// </summary>
    private static string Check()
    {
        using var tool = new ToolProcess();
        tool.Run("simulate", "--room", Quartet, "-o", tool["room"]);
        string[] capture = ["capture", "--rig", tool["room/rig.json"], tool["room/take.wav"], "-o", tool["scene"]];
        double[] ratios =
            [.. Enumerable.Range(0, Runs).Select(_ => tool.Run(capture).Seconds / tool.Run([.. capture, "--no-check"]).Seconds)];
        return $"The check adds **{100 * (ratios.Order().ElementAt(Runs / 2) - 1):F0} %** to `capture`";
    }

    private static string Demo()
    {
        using var tool = new ToolProcess();
        var (seconds, megabytes) = tool.Run("demo", "-o", tool["demo"]);
        return $"{seconds:F0} s and {megabytes:F0} MB";
    }
}
