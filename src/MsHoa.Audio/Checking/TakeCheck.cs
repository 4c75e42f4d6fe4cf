using System.Collections.Immutable;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>
/// What is wrong with a take or with its rig, by the sound alone. It mends what the sound makes certain, and names the rest. What the rig
/// states is applied first. It has been tested on simulated faults only.
/// </summary>
public sealed class TakeCheck
{
    /// <summary>The seconds that a glance looks at.</summary>
    private const double GlanceSeconds = 10;

    private TakeCheck(IEnumerable<TakeFinding> findings, RecordingRig rig, RecordingRig mendedRig, AudioSource mendedRecording) =>
        (Findings, Rig, MendedRig, MendedRecording) = ([.. findings], rig, mendedRig, mendedRecording);

    /// <summary>Those of the whole rig first, and then sphere by sphere. A clean take has none.</summary>
    public ImmutableArray<TakeFinding> Findings { get; }

    /// <summary>
    /// The corrected rig for the recording as it is: with the starts, gains and poses that were found, and with bad and inverted capsules
    /// disabled. No rig can hold a drift or dropped samples.
    /// </summary>
    public RecordingRig Rig { get; }

    /// <summary>The rig to use with <see cref="MendedRecording"/>. It is the given one if nothing in it needs mending.</summary>
    public RecordingRig MendedRig { get; }

    /// <summary>
    /// The recording on the clock of its first sphere, from that sphere's start to the end of the last. It reads from the given one, and
    /// is that very one if no signal needs mending.
    /// </summary>
    public AudioSource MendedRecording { get; }

    /// <summary>Checks capsules, clocks, gains and poses. The recording is read about twice, in bounded memory.</summary>
    /// <param name="rig">The rig. Clocks are checked for up to 64 arrays, and gains and poses for up to 32.</param>
    /// <param name="recording">A channel for each capsule. Its recorders may have started up to about 15 minutes apart.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null. The result does not depend on it.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The recording's channels or rate do not fit, or the rig cannot be modelled.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public static TakeCheck Run(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var inspection = Inspect(rig, recording, maxThreads, progress, cancellationToken);
        var mended = inspection.Mended(inspection.Inverted);
        return new(inspection.Findings, inspection.RigOfFiles, inspection.MendedRig, mended);
    }

    /// <summary>
    /// Makes the same check, but only lines the recorders up, for a job whose rig is fixed. Other findings are not mended.
    /// </summary>
    /// <inheritdoc cref="Run"/>
    public static TakeCheck Align(
        RecordingRig rig,
        AudioSource recording,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        var inspection = Inspect(rig, recording, maxThreads, progress, cancellationToken);
        static bool IsOfClock(TakeFinding finding) => finding.Kind is TakeFault.Start or TakeFault.Drift or TakeFault.DroppedSamples;
        var findings = inspection.Findings.Select(finding => IsOfClock(finding) ? finding : finding.Unmended);
        return new(findings, inspection.RigOfFiles, rig, inspection.Mended(inverted: []));
    }

    /// <summary>Takes a quick look at the capsules and the clocks in the first ten seconds, and mends nothing.</summary>
    /// <param name="rig">The rig.</param>
    /// <param name="recording">A channel for each capsule.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <inheritdoc cref="Run" path="/exception"/>
    public static ImmutableArray<TakeFinding> Glance(
        RecordingRig rig, AudioSource recording, int? maxThreads = null, CancellationToken cancellationToken = default)
    {
        Require(rig, recording);
        var start = new Opening(recording, (long)(GlanceSeconds * recording.SampleRate));
        var inspection = new Inspection(rig, start, Workers.Limited(maxThreads, cancellationToken), progress: null, hearsSources: false);
        return [.. inspection.Findings.Select(finding => finding.Unmended)];
    }

    /// <summary>Says if a listener's path seems to be in another unit, or to have y up.</summary>
    /// <param name="path">The path.</param>
    /// <param name="landmarks">Where the spheres and the sources are, in metres.</param>
    /// <returns>Null if the path is plausible, or there is no landmark.</returns>
    /// <exception cref="ArgumentNullException">An argument is null.</exception>
    public static TakeFinding? OfPath(ListenerPath path, IEnumerable<Vector3D> landmarks)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(landmarks);
        return PathCheck.Run([.. path.Positions], [.. landmarks]);
    }

    private static Inspection Inspect(
        RecordingRig rig, AudioSource recording, int? maxThreads, IProgress<double>? progress, CancellationToken cancellation)
    {
        Require(rig, recording);
        return new(rig, recording, Workers.Limited(maxThreads, cancellation), progress, hearsSources: true);
    }

    private static void Require(RecordingRig rig, AudioSource recording)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(recording);
        FilterSet.Fitting(recording, rig, Limits.Rate(recording.SampleRate, nameof(recording)));
    }

    /// <summary>The first frames of a source.</summary>
    private sealed class Opening(AudioSource source, long frames)
        : AudioSource(source.Channels, source.SampleRate, Math.Min(frames, source.Length))
    {
        protected override void ReadWithin(long start, Span<float> samples) => source.Read(start, samples);
    }
}
