using MsHoa.Audio.Calibration;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>
/// The steps of a check, in the order in which each needs the one before: silences, capsules, clocks, and then the poses, starts and gains
/// that only the sources can tell. Each corrects the spheres for the next.
/// </summary>
internal sealed class Inspection
{
    /// <summary>Rigs of more arrays are built on one frame, and run on one clock.</summary>
    private const int MostClocks = 64;

    /// <summary>The shares of the time: the survey's, and that of each other step.</summary>
    private const int SurveyShares = 3, Shares = 6;

    /// <summary>Metres of path. Starts that the sources put closer together are one, as those of one recorder are.</summary>
    private const double SameStart = 2 * Latitude.UsualMetres;

    private readonly RecordingRig given;
    private readonly AudioSource recording;
    private readonly Survey survey;
    private readonly List<TakeFinding> findings = [];
    private readonly RigSphere[] spheres;
    private readonly Timing[] timings;

    /// <summary>For each sphere, the frames by which its recorder started before the first.</summary>
    private readonly double[] leads;

    /// <summary>Without the sources it is quicker, and finds only the starts that no way between the spheres explains.</summary>
    public Inspection(RecordingRig rig, AudioSource recording, Workers workers, IProgress<double>? progress, bool hearsSources)
    {
        (given, this.recording, spheres) = (rig, recording, [.. rig.Spheres]);
        (timings, leads) = (Array.ConvertAll(spheres, _ => Timing.Steady), new double[spheres.Length]);
        survey = new(rig, recording, progress.Part(0, Shares, SurveyShares), workers.Cancellation);
        int[] sounding = LeaveOutSilent(mayBeLate: !hearsSources);
        int[] ordered = sounding.Length > 0 ? CheckCapsules(sounding, workers) : [];
        progress?.Report((SurveyShares + 1.0) / Shares);
        if (sounding.Length is > 1 and <= MostClocks)
        {
            var clocks = ClockCheck.Run(MendedRig, sounding, recording, survey, workers);
            foreach (var (sphere, timing) in sounding.Zip(clocks.Timings))
            {
                (timings[sphere], leads[sphere]) = (timing, timing.RoughLag);
                findings.AddRange(timing.Findings);
            }

            progress?.Report((SurveyShares + 2.0) / Shares);
            if (hearsSources)
            {
                int[] related =
                    Array.FindAll(ordered, sphere => !findings.Exists(own => own.Kind == TakeFault.Unrelated && own.Sphere == sphere));
                CheckSources(related, sounding[0], clocks.Sharing, workers);
            }

            findings.AddRange(sounding.Where(sphere => leads[sphere] != 0).Select(sphere => Started(sphere, sounding[0])));
        }

        findings.AddRange(sounding.Select(Silences).OfType<TakeFinding>());
        progress?.Report(1);
    }

    public IEnumerable<TakeFinding> Findings => findings.OrderBy(finding => finding.Sphere).ThenBy(finding => finding.Kind);

    /// <summary>The channels whose polarity is reversed.</summary>
    public int[] Inverted { get; private set; } = [];

    /// <summary>The rig for the take once its signals are mended.</summary>
    public RecordingRig MendedRig => RigOf(spheres);

    /// <summary>The rig for the take as it is.</summary>
    public RecordingRig RigOfFiles => RigOf([.. spheres.Select((own, sphere) =>
        Disabling(own, Inverted.Where(channel => given.SphereOf(channel) == sphere).Select(channel => channel - given.Offsets[sphere]))
            with { Delay = own.Delay + leads[sphere] / Rate })]);

    private int Rate => recording.SampleRate;

    /// <summary>The frames from the first sphere's start to the end of the last sound.</summary>
    private long Length => leads.Any(lead => lead != 0) || findings.Exists(finding => finding.Kind == TakeFault.DroppedSamples)
        ? given.EnabledSpheres.Where(sphere => survey.Ends[sphere] > 0).Max(sphere => ClockOf(sphere).FrameAt(survey.Ends[sphere]))
        : recording.Length;

    /// <summary>The take lined up, with some channels turned back.</summary>
    public AudioSource Mended(int[] inverted)
    {
        Clock[] clocks = [.. spheres.Select((_, sphere) => ClockOf(sphere))];
        bool isClean = inverted.Length == 0 && Array.TrueForAll(clocks, clock => clock == Clock.Steady);
        return isClean ? recording : new MendedTake(recording, given, clocks, inverted, Length);
    }

    private static RigSphere Disabling(RigSphere sphere, IEnumerable<int> capsules) =>
        capsules.Any() ? sphere with { Disabled = [.. sphere.Disabled.Union(capsules).Order()] } : sphere;

    private RecordingRig RigOf(RigSphere[] all) => all.SequenceEqual(given.Spheres) ? given : new(all, given.SpeedOfSound);

    /// <summary>It leaves the delay that the rig states in the signals, for whatever uses the rig to take out.</summary>
    private Clock ClockOf(int sphere) => timings[sphere].Clock.Later(leads[sphere]).Postponed(WholeSamples.Of(spheres[sphere], Rate));

    /// <summary>Returns the spheres that have sound.</summary>
    private int[] LeaveOutSilent(bool mayBeLate)
    {
        int[] sounding = Array.FindAll(given.EnabledSpheres, sphere => survey.Ends[sphere] > 0);
        foreach (int sphere in sounding.Length > 0 && !mayBeLate ? given.EnabledSpheres.Except(sounding) : [])
        {
            spheres[sphere] = Disabling(spheres[sphere], Enumerable.Range(0, spheres[sphere].Array.CapsuleCount));
            findings.Add(new(TakeFault.Silence, sphere, $"Sphere {sphere + 1} is silent throughout.", "It is left out.", Advice.CorrectRig)
            {
                Amount = (double)recording.Length / Rate,
            });
        }

        return sounding;
    }

    /// <summary>Returns the spheres whose channels are in order.</summary>
    private int[] CheckCapsules(int[] sounding, Workers workers)
    {
        var (faults, disorders) = CapsuleCheck.Run(given, sounding, recording, workers);
        var byPolarity = faults.ToLookup(fault => fault.Kind == CapsuleFaultKind.Inverted);
        Inverted = [.. byPolarity[true].Select(fault => given.Offsets[fault.Sphere] + fault.Capsule)];
        foreach (var own in byPolarity[false].GroupBy(fault => fault.Sphere, fault => fault.Capsule))
        {
            spheres[own.Key] = Disabling(spheres[own.Key], own);
        }

        findings.AddRange([.. faults.Select(CapsuleCheck.Finding), .. disorders]);
        return Array.FindAll(sounding, sphere => !Array.Exists(disorders, disorder => disorder.Sphere == sphere));
    }

    private void CheckSources(int[] usable, int reference, (long Time, double Shared)[] sharing, Workers workers)
    {
        var (rig, take) = (MendedRig, Mended(Inverted));
        if (SourceCheck.Run(rig, usable, take, sharing, hasOwnStart: sphere => leads[sphere] != 0, workers) is not { } check)
        {
            return;
        }

        findings.AddRange(check.Findings);
        check.Spheres.CopyTo(spheres, 0);
        foreach (int sphere in given.EnabledSpheres)
        {
            leads[sphere] += (check.Delays[sphere] - check.Delays[reference]) * Rate;
        }

        // Only close spheres are combined finely enough for a fraction of a sample to matter.
        double[] found = [.. leads];
        var close = RigGroup.Of(rig).Where(group => group.IsClose).SelectMany(group => group.Channels).Select(rig.SphereOf).ToHashSet();
        foreach (int sphere in given.EnabledSpheres)
        {
            int[] together =
                Array.FindAll(given.EnabledSpheres, other => Math.Abs(found[other] - found[sphere]) < SameStart / rig.SpeedOfSound * Rate);
            double lead = together.Contains(reference) ? 0 : together.Average(other => found[other]);
            leads[sphere] = together.Any(close.Contains) ? lead : Math.Round(lead);
        }
    }

    private TakeFinding Started(int sphere, int reference)
    {
        double seconds = leads[sphere] / Rate;
        string when = seconds > 0 ? "earlier" : "later";
        return new(
            TakeFault.Start,
            sphere,
            $"The recorder of sphere {sphere + 1} started {Math.Abs(seconds):0.#####} s {when} than that of sphere {reference + 1}.",
            remedy: "It is lined up.",
            Advice.Align)
        {
            Amount = seconds,
        };
    }

    private TakeFinding? Silences(int sphere)
    {
        var (clock, stated) = (ClockOf(sphere), WholeSamples.Of(spheres[sphere], Rate));
        string remedy = RigGroup.Of(given).Length > 1 ? "The other groups carry on." : "";
        return survey.Silences(sphere, position => clock.FrameAt(position) - stated, Length, remedy);
    }
}
