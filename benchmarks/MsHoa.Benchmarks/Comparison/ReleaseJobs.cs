using System.Text.RegularExpressions;
using MsHoa.Audio.Files;
using MsHoa.Audio.Rigs;
using MsHoa.Geometry;

namespace MsHoa.Benchmarks.Comparison;

/// <summary>
/// Rigs as they are built, with no symmetry, and the published experiments: each against the <see cref="Peer"/> where one is named.
/// </summary>
internal static partial class ReleaseJobs
{
    private const int Rounds = 3;

    public static Dictionary<string, Func<string>> All => new()
    {
        ["built2"] = () => Design(Workloads.Example("square4-as-built"), order: 2),
        ["built4"] = () => Design(Workloads.Example("square4-as-built"), order: 4),
        ["hexagon"] = Hexagon,
        ["spheres256"] = () => Compare(build => Peer.Seconds(build, nameof(PublicJobs.PlaneWaveOn256))),
        ["encoder64"] = () => Compare(build => Peer.Seconds(build, nameof(PublicJobs.EncoderFor64))),
        ["evaluate"] = Evaluate,
        ["reproduce"] = Reproduce,
        ["design-cartesian9"] = LargeDesign,
    };

    /// <summary>A round runs the peer between two runs of this build, so that both meet the same load. The median counts.</summary>
    private static string Compare(Func<string, double> seconds, int rounds = Rounds)
    {
        double before = seconds(ToolProcess.Program);
        if (Peer.Tool is not { } peer)
        {
            return $"{before:F1} s";
        }

        List<(double Ours, double Theirs)> times = [];
        for (int round = 0; round < rounds; round++)
        {
            double ofPeer = seconds(peer), after = seconds(ToolProcess.Program);
            times.Add(((before + after) / 2, ofPeer));
            before = after;
        }

        var (ours, theirs) = times.OrderBy(time => time.Theirs / time.Ours).ElementAt(rounds / 2);
        return $"{ours:F1} s against {theirs:F1} s: **{theirs / ours:F1}×**";
    }

    private static string Design(string rig, int order, int rounds = Rounds)
    {
        using var tool = new ToolProcess();
        string[] design = ["design", "--rig", rig, "--order", $"{order}", "-o", tool["filters.wav"]];
        return Compare(build => tool.RunOther(build, design).Seconds, rounds);
    }

    /// <summary>Seven ZM-1 of 56 mm radius: a hexagon of 46 cm and its centre, each 3 mm off its place.</summary>
    private static string Hexagon()
    {
        using var tool = new ToolProcess();
        var (random, array) = (new Random(1), new SphericalArray(0.056, SphericalArray.Zm1().Directions));
        var places = Enumerable.Range(0, 6).Select(corner => 0.46 * Vector3D.FromAngles(60 * corner, 0)).Append(Vector3D.Zero);
        var spheres = places.Select(place => new RigSphere(array) { Position = place + 0.003 * random.Direction() });
        RigFile.Write(new(spheres), tool["rig.json"]);
        return Design(tool["rig.json"], order: 4, rounds: 1);
    }

    private static string Evaluate()
    {
        using var tool = new ToolProcess();
        string[] evaluate = ["evaluate", "--rig", Workloads.Example("square4-as-built"), "--out", tool["figures"]];
        return Compare(build => tool.RunOther(build, evaluate).Seconds);
    }

    private static string Reproduce()
    {
        using var tool = new ToolProcess();
        string[] reproduce = ["reproduce", "--out", tool["figures"]];
        return $"{Compare(build => tool.RunOther(build, reproduce).Seconds)}. {tool.Run(reproduce).Megabytes:F0} MB";
    }

    private static string LargeDesign()
    {
        using var tool = new ToolProcess();
        string[] design = ["design", "--rig", "cartesian9", "-o", tool["filters.wav"]];
        var forecast = Forecast().Matches(Timing.Output(ToolProcess.Program, [.. design, "--dry-run"])).Select(match => match.Value);
        var (seconds, megabytes) = tool.Run(design);
        return $"{seconds / 60:F1} min and {megabytes / 1000:F1} GB. `--dry-run` says {string.Join(" and ", forecast)}";
    }

    [GeneratedRegex(@"(?<=Estimated \w+: )[\d.]+ \w+")]
    private static partial Regex Forecast();
}
