using MsHoa.Audio;
using MsHoa.Audio.Checking;
using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Cli.Commands;

/// <summary>The audio that a command reads: audio files, or one measurement of a SOFA file.</summary>
internal sealed class AudioInput : IDisposable
{
    /// <summary>Samples that take about a second to read.</summary>
    private const long QuickToRead = 1 << 28;

    private readonly List<string> notes = [];
    private readonly List<TakeFinding> findings = [];
    private readonly Recording? recording;

    public AudioInput(Invocation run, string[] paths, RecordingRig? rig, RecordingOptions options, int? measurement = null)
    {
        run.Inputs.AddRange(paths);
        if (paths.Any(IsSofa))
        {
            Source = paths is [var path] && !options.Join && !options.AlignByTimecode
                ? Chosen(SofaFile.ReadResponses(path, measurement - 1 ?? 0), options, path)
                : throw new UsageException("Give one SOFA file alone, with neither --join nor --align.");
            if (measurement is null && SofaFile.CountMeasurements(path) is > 1 and var count)
            {
                notes.Add($"{path} has {count} measurements, and the first is used. Choose one with --measurement.");
            }
        }
        else
        {
            Source = recording = measurement is null
                ? Recording.OpenTake(paths, rig, options)
                : throw new UsageException("--measurement is for a SOFA file.");
        }

        string? fault = Source.Length == 0 ? "holds no audio"
            : Source.SampleRate is < Limits.LeastRate or > Limits.MostRate
                ? $"is at {Source.SampleRate} Hz, and the rate must be from {Limits.LeastRate} to {Limits.MostRate} Hz"
            : rig is not null && rig.Channels != Source.Channels
                ? $"has {Source.Channels} channels, but the rig has {rig.Channels} capsules"
            : null;
        if (fault is not null)
        {
            Dispose();
            throw new InvalidDataException($"{paths[0]} {fault}.");
        }
    }

    /// <summary>As it has been mended so far.</summary>
    public AudioSource Source { get; private set; }

    public double Seconds => (double)Source.Length / Source.SampleRate;

    public BroadcastInfo? Broadcast => recording?.Broadcast;

    public IEnumerable<string> Warnings => WarningsAfter(findings).Concat(findings.Select(finding => finding.Message));

    public static bool IsSofa(string path) => Path.GetExtension(path).Equals(".sofa", StringComparison.OrdinalIgnoreCase);

    /// <summary>The warnings about the files, less those that some findings take the place of.</summary>
    public IEnumerable<string> WarningsAfter(IReadOnlyCollection<TakeFinding> found) =>
        (recording?.WarningsAfter(found) ?? []).Concat(notes);

    /// <summary>Checks the take, mends <see cref="Source"/> as far as is asked, and returns the rig to use with it.</summary>
    public RecordingRig Check(Invocation run, RecordingRig rig, Scrutiny scrutiny)
    {
        if (scrutiny < Scrutiny.Align)
        {
            findings.AddRange(scrutiny == Scrutiny.Glance ? TakeCheck.Glance(rig, Source, run.Threads, run.Cancellation) : []);
            return rig;
        }

        var check = run.Terminal.Track("Check", progress => scrutiny == Scrutiny.Mend
            ? TakeCheck.Run(rig, Source, run.Threads, progress, run.Cancellation)
            : TakeCheck.Align(rig, Source, run.Threads, progress, run.Cancellation));
        findings.AddRange(check.Findings);
        Source = check.MendedRecording;
        return check.MendedRig;
    }

    /// <summary>Glances at the take while a short job reads it. A glance is mostly the work of one thread, and changes nothing.</summary>
    public void GlanceDuring(Invocation run, RecordingRig rig, Action job)
    {
        Source = new SharedSource(Source);
        Action[] both = [job, () => Note(TakeCheck.Glance(rig, Source, maxThreads: 1, run.Cancellation))];
        Workers.Limited(run.Threads, run.Cancellation).Each(both.Length, index => both[index]());
    }

    /// <summary>Adds the findings of a check that a job has made itself.</summary>
    public void Note(IEnumerable<TakeFinding> found) => findings.AddRange(found);

    /// <summary>Notes a listener's path that does not suit a rig and its sources.</summary>
    public void CheckPath(ListenerPath? path, RecordingRig rig, IEnumerable<Audio.Sources.LocatedSource> sources) => findings.AddRange(
        path is not null && TakeCheck.OfPath(path, rig.ArrayCentres.Concat(sources.Select(own => own.Position))) is { } own ? [own] : []);

    /// <summary>
    /// Reads a short input through, so that a bad sample stops the command before the filters are designed and not after.
    /// </summary>
    public void CheckIfShort(Invocation run)
    {
        if (Source.Length * Source.Channels <= QuickToRead)
        {
            Source.CopyTo(_ => { }, null, run.Cancellation);
        }
    }

    /// <summary>The input, which is ambisonic, as AmbiX.</summary>
    public AudioSource AsAmbix(AmbisonicFormat? format) =>
        (recording ?? throw new UsageException("A SOFA file is not an ambisonic input.")).AsAmbix(format);

    /// <summary>Reads a listener's path through this input.</summary>
    public ListenerPath ReadPath(string path) => PathFile.Read(path, Seconds, notes);

    public void Dispose() => recording?.Dispose();

    private static AudioSource Chosen(AudioSource responses, RecordingOptions options, string path) =>
        options.Channels.IsEmpty ? responses
        : options.Channels.Max() < responses.Channels ? new ShiftedSource(responses, [.. options.Channels.Select(channel => (channel, 0))])
        : throw new InvalidDataException(
            $"{path} has {responses.Channels} channels, but channel {options.Channels.Max() + 1} is asked for.");
}
