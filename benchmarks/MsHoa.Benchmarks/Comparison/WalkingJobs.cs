using System.Diagnostics;
using MsHoa.Audio.Binaural;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Simulation;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;
using MsHoa.Geometry;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>The targets for the whole tool on a long walk, by either method.</summary>
internal static class WalkingJobs
{
    private const int Rate = AudioJobs.Rate, LoopSeconds = 4;

    private static readonly Vector3D[] Talkers = [new(1.6, 0.1, 0.1), new(-0.2, 1.7, 0.3), new(-0.1, -1.3, 0.2), new(-1.7, -0.2, 0)];

    public static Dictionary<string, Func<string>> All => new()
    {
        ["circle"] = Circle,
        ["scene1"] = () => Scene(minutes: 1, Peer.Tool),
        ["scene5"] = () => Scene(minutes: 5, Peer.Tool),
        ["scene60"] = () => Scene(minutes: 60, peer: null),
        ["sources-live"] = Live,
    };

    /// <summary>Four em32 on a square of 1.5 m.</summary>
    private static RecordingRig Wide { get; } = new(
        from corner in Enumerable.Range(0, 4)
        select new RigSphere(SphericalArray.Em32()) { Position = 0.75 * Math.Sqrt(2) * Vector3D.FromAngles(45 + 90 * corner, 0) });

    /// <summary>Four em32 a few millimetres off a square, so that no symmetry helps. A second of audio stands for the set-up.</summary>
    private static string Circle()
    {
        const int Seconds = 30;
        using var tool = new ToolProcess();
        string path = WriteCircle(tool["path.csv"], radius: 0.05, speed: 0.3, Seconds);
        string rig = Workloads.Example("square4-as-built");
        string[] Encode(string take) => ["encode", "--rig", rig, take, "--path", path, "-o", tool["out.wav"]];
        string[] whole = Encode(AudioJobs.WriteNoise(tool["long.wav"], channels: 128, Seconds));
        var (ours, brief) = (tool.Run(whole), tool.Run(Encode(AudioJobs.WriteNoise(tool["brief.wav"], channels: 128, seconds: 1))));
        string own = $"{ours.Seconds:F1} s and {ours.Megabytes:F0} MB: **{(Seconds - 1) / (ours.Seconds - brief.Seconds):F1}×** real time after set-up";
        return Peer.Tool is { } peer && tool.RunOther(peer, whole) is var theirs
            ? $"{own}. The peer takes {theirs.Seconds:F0} s and {theirs.Megabytes:F0} MB: **{theirs.Seconds / ours.Seconds:F1}×**"
            : own;
    }

    /// <summary>
    /// Captures a take and walks through the scene, past each sphere in turn. The take is one short file, joined to itself, so that the
    /// disk need hold only the scene: 47 GB for an hour. The peer renders the same walk from the take.
    /// </summary>
    private static string Scene(int minutes, string? peer)
    {
        using var tool = new ToolProcess();
        RigFile.Write(Wide, tool["rig.json"]);
        WavWriter.WriteFile(new AudioBuffer(Loop(), Wide.Channels, Rate), tool["part.wav"]);
        string[] parts = [.. Enumerable.Range(0, 60 * minutes / LoopSeconds).Select(part => tool[$"take-{part:D4}.wav"])];
        Array.ForEach(parts, part => File.CreateSymbolicLink(part, tool["part.wav"]));
        string[] take = ["--rig", tool["rig.json"], "--join", .. parts];
        string path = WriteCircle(tool["path.csv"], radius: 0.8, speed: 1, 60 * minutes, turns: true);
        string[] walk = ["--order", "3", "--path", path, "--gain", "-12", "-o", tool["ears.wav"]];

        var (capture, render) = (tool.Run(["capture", .. take, "-o", tool["scene"]]), tool.Run(["render", tool["scene"], .. walk]));
        double? theirs = peer is null ? null : tool.RunOther(peer, ["render", .. take, "--method", "sources", .. walk]).Seconds;
        string Figures((double Seconds, double Megabytes) run) =>
            $"{run.Seconds:F1} s and {run.Megabytes:F0} MB: **{60 * minutes / run.Seconds:F1}×** real time"
            + (theirs is null ? "" : $", **{theirs / run.Seconds:F1}×** the peer");
        int stems = Directory.GetFiles(tool["scene"], "source-*.wav").Length;
        return $"`capture` ({stems} stems): {Figures(capture)}. `render`: {Figures(render)}";
    }

    /// <summary>Such a walk from live capsules on headphones, at the pace of a sound card.</summary>
    private static string Live()
    {
        const int Block = 256, Blocks = 2 * LoopSeconds * Rate / Block;
        var (loop, output, calls) = (Loop(), new float[2 * Block], new double[Blocks]);
        var decoder = new BinauralDecoder(HrtfSet.RigidSphere(), order: 3);
        using var renderer =
            new SourceRenderer(SourceFilters.Design(Wide, new() { Order = 3 }), Talkers, decoder.Matrix, new(new(0.8, 0, 0)));
        var clock = Stopwatch.StartNew();
        for (int block = 0; block < Blocks; block++)
        {
            double time = (double)block * Block / Rate;
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, time - clock.Elapsed.TotalSeconds)));
            renderer.Pose = new(0.8 * Vector3D.FromAngles(double.RadiansToDegrees(time / 0.8), 0));
            var start = clock.Elapsed;
            renderer.Process(loop.AsSpan(block * Block * Wide.Channels % loop.Length, Block * Wide.Channels), output);
            calls[block] = (clock.Elapsed - start).TotalSeconds * Rate / Block;
        }

        return $"**{1 / calls.Average():F1}×** real time on the audio thread. 99 % of calls take under {calls.Order().ElementAt(Blocks * 99 / 100):P0} of a block";
    }

    /// <summary>Bursts of noise from four places. Each sphere is simulated alone, which is quick and takes as long to encode.</summary>
    private static float[] Loop()
    {
        float[] loop = new float[LoopSeconds * Rate * Wide.Channels];
        foreach (var (index, talker) in Talkers.Index())
        {
            var random = new Random(index);
            float Burst(int frame) =>
                (float)(0.3 * (random.NextDouble() - 0.5) * Math.Max(0, double.SinPi((3.0 + 2 * index) * frame / Rate)));
            var signal = new AudioBuffer(Enumerable.Range(0, LoopSeconds * Rate).Select(Burst).ToArray(), channels: 1, Rate);
            foreach (var (number, sphere) in Wide.Spheres.Index())
            {
                var (simulator, capsules) =
                    (new RigSimulator(new([sphere]), SimulatedSource.Point(talker), Rate), sphere.Array.CapsuleCount);
                var own = AudioBuffer.Collect(capsules, Rate, sink => simulator.Record(signal, sink)).Samples.Span;
                for (int sample = 0; sample < Math.Min(own.Length, LoopSeconds * Rate * capsules); sample++)
                {
                    loop[sample / capsules * Wide.Channels + number * capsules + sample % capsules] += own[sample];
                }
            }
        }

        return loop;
    }

    private static string WriteCircle(string path, double radius, double speed, int seconds, bool turns = false)
    {
        var rows = from step in Enumerable.Range(0, 100 * seconds + 1)
                   let position = radius * Vector3D.FromAngles(double.RadiansToDegrees(speed * step / 100 / radius), 0)
                   select FormattableString.Invariant($"{step / 100.0},{position.X},{position.Y},0,{(turns ? position.Azimuth + 90 : 0)}");
        File.WriteAllLines(path, rows.Prepend("time,x,y,z,yaw"));
        return path;
    }
}
