using MsHoa.Audio.Calibration;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>What the sources of a take say of its rig: the aim, place, gain and exact start of each sphere.</summary>
internal sealed class SourceCheck
{
    /// <summary>A bearing needs so many capsules, and the fit takes so many arrays.</summary>
    private const int LeastCapsules = 4, MostArrays = 32;

    /// <summary>An excerpt lasts up to these seconds. There is one for each minute of the take, up to so many.</summary>
    private const double ExcerptSeconds = 8, SecondsPerExcerpt = 60;
    private const int MostExcerpts = 4;

    /// <summary>Radians by which the neighbours of a sphere in a close group turn its bearings.</summary>
    private const double CloseError = 0.03;

    private readonly RecordingRig rig;
    private readonly int[] arrays;

    private SourceCheck(RecordingRig rig, int[] arrays) =>
        (this.rig, this.arrays, Spheres, Delays) = (rig, arrays, [.. rig.Spheres], new double[rig.Spheres.Length]);

    /// <summary>Every sphere of the rig, corrected where that is certain.</summary>
    public RigSphere[] Spheres { get; }

    /// <summary>For each of them, the seconds by which it is still late.</summary>
    public double[] Delays { get; }

    public List<TakeFinding> Findings { get; } = [];

    /// <summary>Null if there are too few or too many spheres to compare.</summary>
    /// <param name="rig">With its bad capsules disabled.</param>
    /// <param name="spheres">Those that can be compared.</param>
    /// <param name="take">Lined up to within the way between the spheres.</param>
    /// <param name="sharing">How much the spheres have in common at some frames.</param>
    /// <param name="hasOwnStart">Whether a sphere is known to have a recorder of its own.</param>
    /// <param name="workers">The threads.</param>
    public static SourceCheck? Run(
        RecordingRig rig, int[] spheres, AudioSource take, (long Time, double Shared)[] sharing, Func<int, bool> hasOwnStart,
        Workers workers)
    {
        int[] arrays = Array.FindAll(spheres, sphere => rig.EnabledChannelsOf(sphere).Length >= LeastCapsules);
        if (arrays.Length is < 2 or > MostArrays)
        {
            return null;
        }

        var check = new SourceCheck(rig, arrays);
        var (sightings, decays) = check.Listen(WholeSamples.Aligned(take, rig, take.SampleRate), sharing, workers);
        Latitude[] given = Array.ConvertAll(arrays, sphere =>
            new Latitude(rig.Spheres[sphere]) { Seconds = hasOwnStart(sphere) ? Latitude.AnySeconds : Latitude.UsualSeconds });
        var poses = sightings.Length > 0 ? new PoseCheck(given, sightings, rig.SpeedOfSound, workers) : null;
        var explanation = poses is null ? null : check.Settle(poses, workers);
        check.Level(GainCheck.Gains(Array.ConvertAll(given, own => own.Sphere), decays, explanation));
        return check;
    }

    /// <summary>The first frame of each excerpt: in each part of the take, where the spheres have most in common.</summary>
    private static IEnumerable<long> Starts((long Time, double Shared)[] sharing, long frames, AudioSource take)
    {
        int parts = (int)Math.Clamp(take.Length / SecondsPerExcerpt / take.SampleRate, 1, MostExcerpts);
        double Shared(long start) => sharing.Where(probe => probe.Time >= start && probe.Time < start + frames).Sum(probe => probe.Shared);
        var best = sharing.Select(probe => Math.Clamp(probe.Time - sharing[0].Time, 0, take.Length - frames))
            .GroupBy(start => start * parts / take.Length, (_, starts) => starts.MaxBy(Shared)).OrderByDescending(Shared).ToArray();
        return best.Where((start, index) => index == 0 || Shared(start) > 0);
    }

    private (Sighting[] Sightings, List<double[]> Decays) Listen(AudioSource take, (long Time, double Shared)[] sharing, Workers workers)
    {
        long frames = Math.Min(take.Length, (long)(ExcerptSeconds * take.SampleRate));
        var ears = new Ears(rig, arrays, take.SampleRate, (double)frames / take.SampleRate, workers);
        (List<Sighting> sightings, List<double[]> decays) = ([], []);
        foreach (long start in Starts(sharing, frames, take))
        {
            var excerpt = new Excerpt(ears, take, start, frames, workers);
            sightings.AddRange(
                [.. new Sighter(excerpt, workers).Run().Where(own => !sightings.Exists(other => Sighter.Repeats(own, other)))]);
            decays.AddRange(GainCheck.Decays(excerpt));
        }

        // The spheres were heard as if alone, and with only the whole samples of their stated delays taken out.
        var close = RigGroup.Of(rig).Where(group => group.IsClose).SelectMany(group => group.Channels).Select(rig.SphereOf).ToHashSet();
        View InRig(View view, int sphere) => view with
        {
            BearingError = double.Hypot(view.BearingError, close.Contains(sphere) ? CloseError : 0),
            Delay =
                view.Delay - rig.Spheres[sphere].Delay + (double)WholeSamples.Of(rig.Spheres[sphere], take.SampleRate) / take.SampleRate,
        };
        return ([.. sightings.Select(sighting => sighting with { Views = [.. sighting.Views.Zip(arrays, InRig)] })], decays);
    }

    /// <summary>
    /// Names a mix-up, or else applies the amendments that are certain. Returns the explanation if there is one to trust.
    /// </summary>
    private Explanation? Settle(PoseCheck poses, Workers workers)
    {
        if (Mixup.Find(poses, arrays, rig.SpeedOfSound, workers) is { } mixup)
        {
            Findings.Add(mixup);
            return null;
        }

        var report = new PoseReport(poses, arrays, Spheres);
        Findings.AddRange(report.Findings);
        foreach (var (array, sphere) in arrays.Index())
        {
            (Spheres[sphere], Delays[sphere]) = (report.Corrected[array], report.Delays[array]);
        }

        return report.IsExplained ? poses.Best : null;
    }

    private void Level(double[] gains)
    {
        foreach (var (sphere, gain) in arrays.Zip(gains).Where(own => own.Second != 0))
        {
            Spheres[sphere] = Spheres[sphere] with { GainDb = Math.Clamp(Spheres[sphere].GainDb + Math.Round(gain, 1), -100, 100) };
            Findings.Add(new(
                TakeFault.Gain,
                sphere,
                $"The gain of sphere {sphere + 1} is off: {Math.Abs(gain):F1} dB {(gain > 0 ? "louder" : "quieter")} than the others.",
                remedy: "It is levelled.",
                Advice.CorrectRig)
            {
                Amount = gain,
            });
        }
    }
}
