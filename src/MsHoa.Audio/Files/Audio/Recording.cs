using MsHoa.Audio.Checking;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>
/// Audio files read as one source: WAV (also RF64, BW64 and big-endian), Wave64, CAF and AIFF, of integers, floats, µ-law or A-law; and
/// FLAC. Samples are checked as they are read.
/// </summary>
public sealed class Recording : AudioSource, IDisposable
{
    /// <summary>Samples that are read and checked at a time, while they are in the cache.</summary>
    private const int PartSamples = 1 << 16;

    private readonly FileSequence[] files;

    /// <summary>Each of them at the rate of the first.</summary>
    private readonly AudioSource[] signals;

    /// <summary>For each channel, the index of its sequence and its own index in that.</summary>
    private readonly (int File, int Channel)[] origins;

    /// <summary>The same for each sequence, in runs of neighbours that are copied at once.</summary>
    private readonly (int Source, int Target, int Count)[][] runs;
    private readonly int[] disabled;
    private readonly List<string> notes, timingNotes;
    private readonly SignalWatch watch;
    private readonly bool isOfCapsules;
    private float[] scratch = [];

    private Recording(Take take, (int File, int Channel)[] origins, RecordingRig? rig)
        : base(origins.Length, take.Rate, take.Sequences.Max(file => file.AtRate(file.Length, take.Rate)))
    {
        (files, this.origins, notes, watch, isOfCapsules) = (take.Sequences, origins, take.Notes, new(Channels), rig is not null);
        timingNotes = take.TimingNotes;
        signals =
            Array.ConvertAll(files, file => file.SampleRate == SampleRate ? file : (AudioSource)new ResampledSource(file, SampleRate));
        disabled = rig is null ? [] : [.. Enumerable.Range(0, Channels).Except(rig.EnabledChannels)];
        runs = [.. files.Select((_, file) => RunsOf(file))];
    }

    /// <summary>
    /// The timecode and description of the first file that has them, as of the recording's first frame; null if none has.
    /// </summary>
    public BroadcastInfo? Broadcast => files.Select(file => file.Broadcast).FirstOrDefault(own => own is not null);

    /// <summary>
    /// Sentences about what is amiss but can be used: files that are cut off, unequal or out of order and, in what has been read of a
    /// rig's recording so far, capsules that are silent or clipped.
    /// </summary>
    public IReadOnlyList<string> Warnings => WarningsAfter([]);

    /// <summary>Reads the whole of one file into memory.</summary>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="InvalidDataException">It is damaged or not supported, or holds a sample that is NaN or infinite.</exception>
    /// <exception cref="InsufficientMemoryException">It cannot fit in memory.</exception>
    public static AudioBuffer ReadFile(string path)
    {
        using var file = Open(path);
        return file.ReadAll();
    }

    /// <summary>Opens one file.</summary>
    /// <inheritdoc cref="Open(IReadOnlyList{string}, RecordingRig?)"/>
    public static Recording Open(string path, RecordingRig? rig = null) => Open([path], rig);

    /// <summary>
    /// Opens one file with all channels, one file a sphere, or one file a capsule. Numbered files in a shell's order of 1, 10, 2 are put
    /// in the order of their numbers, and shorter files are padded with silence; each gives a warning.
    /// </summary>
    /// <param name="paths">The files, in channel order.</param>
    /// <param name="rig">If given, the channels must fit it, and those of its disabled capsules are read as silence.</param>
    /// <exception cref="ArgumentException">There are no files, or more than 4096.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">A file is damaged or not supported, the rates differ, or the channels do not fit.</exception>
    public static Recording Open(IReadOnlyList<string> paths, RecordingRig? rig = null) => OpenTake(paths, rig, new());

    /// <summary>Opens files that have extra tracks, that follow each other in time, or that started at different times.</summary>
    /// <param name="paths">The files, in the order of their channels and of time.</param>
    /// <param name="rig">If given, the chosen channels must fit it, and those of its disabled capsules are read as silence.</param>
    /// <param name="options">How the files make up the recording.</param>
    /// <exception cref="ArgumentException">There are no files or more than 4096, or a channel is out of range or chosen twice.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A file is damaged or not supported, or the files do not fit each other or the rig.
    /// </exception>
    public static Recording OpenTake(IReadOnlyList<string> paths, RecordingRig? rig, RecordingOptions options)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentNullException.ThrowIfNull(options);
        Require.InRange(paths.Count, 1, Limits.MostChannels, nameof(paths));
        if (options.Channels.Any(channel => channel is < 0 or >= Limits.MostChannels)
            || options.Channels.Distinct().Count() < options.Channels.Length)
        {
            throw Require.Invalid(nameof(options), $"options must choose each channel once, from 0 to {Limits.MostChannels - 1}.");
        }

        List<AudioFile> files = [];
        try
        {
            files.AddRange(FileOrder.ByNumber(paths).Select(AudioFile.Open));
            var take = new Take(paths, files, rig, options);
            (int, int)[] all =
                [.. take.Sequences.SelectMany((own, file) => Enumerable.Range(0, own.Channels).Select(channel => (file, channel)))];
            return new(take, options.Channels.IsEmpty ? all : [.. options.Channels.Select(channel => all[channel])], rig);
        }
        catch
        {
            files.ForEach(file => file.Dispose());
            throw;
        }
    }

    /// <summary>
    /// This recording, which is ambisonic, in ACN order and SN3D. The result reads from it. A loudspeaker mask, or a format against the
    /// files' own marks, adds to <see cref="Warnings"/>.
    /// </summary>
    /// <param name="format">What it is. If null, a .amb file and tracks named W, X, Y, Z are FuMa, and one with no marks is AmbiX.</param>
    /// <exception cref="ArgumentException">The format is not defined.</exception>
    /// <exception cref="InvalidDataException">No such signal has this many channels, or the tracks are named as A-format.</exception>
    public AudioSource AsAmbix(AmbisonicFormat? format = null)
    {
        var first = files[origins[0].File].Parts[0];
        string[] names =
            Array.ConvertAll(origins, origin => files[origin.File].Parts[0].Tags.TrackNames.GetValueOrDefault(origin.Channel + 1, ""));
        bool isAmb = Path.GetExtension(first.Path).Equals(".amb", StringComparison.OrdinalIgnoreCase);
        var marked = first.Tags.Convention ?? AmbixSource.ConventionOf(names) ?? (isAmb ? AmbisonicFormat.Fuma : null);
        var chosen = Require.Defined(format ?? marked ?? AmbisonicFormat.Ambix, nameof(format));
        if (format is null && AmbixSource.IsAFormat(names))
        {
            throw InputFile.Invalid(first.Path, $"is A-format, by the names of its tracks. Encode it with a rig (--rig tetra).");
        }

        if (marked is not null && marked != chosen && (marked, chosen) is not (AmbisonicFormat.Ambix, AmbisonicFormat.N3d))
        {
            notes.Add($"{first.Path} is marked as {marked}, but is read as {chosen}.");
        }

        if (format is null && marked is null && first.Tags.Loudspeakers is { } sign && first.Channels > 2)
        {
            notes.Add(
                $"{first.Path} has {sign}, so it may hold loudspeaker feeds. It is read as AmbiX. If that is right, say so "
                + "(--input-format ambix).");
        }

        if (format is null && marked is null && names.Order(StringComparer.Ordinal).SequenceEqual(["W", "X", "Y", "Z"]))
        {
            notes.Add($"{first.Path} has the tracks {string.Join(", ", names)}, but is read as AmbiX. Put them in order (--channels).");
        }

        string subject = files.Length > 1 ? $"The {files.Length} files have" : $"{first.Path} has";
        return AmbixSource.Of(this, chosen) ?? throw new InvalidDataException(
            $"{subject} {Channels} channels, which is {(chosen == AmbisonicFormat.Fuma ? "no FuMa signal" : "not a square, so it is not AmbiX")}. "
            + $"For capsule signals, give --rig. For extra tracks, give --channels."
            + (files.Length > 1 ? " For parts of one take, give --join." : ""));
    }

    /// <summary>Closes the files.</summary>
    public void Dispose() => Array.ForEach(files, file => Array.ForEach(file.Parts, part => part.Dispose()));

    /// <summary>The warnings, less those that some findings of a check take the place of.</summary>
    internal string[] WarningsAfter(IReadOnlyCollection<TakeFinding> findings) =>
    [
        .. notes,
        .. findings.Any(finding => finding is { Kind: TakeFault.Start or TakeFault.DroppedSamples, IsMended: true }) ? [] : timingNotes,
        .. findings.Any(finding => finding is { Kind: TakeFault.DeadCapsule or TakeFault.Silence, IsMended: true })
            ? []
            : Describe(watch.IsSilent, "silent. List a dead capsule under \"disabled\" in the rig file."),
        .. Describe(watch.IsClipped, "clipped."),
    ];

    /// <summary>The samples are not checked, so the whole recording must have been read before.</summary>
    internal override void ReadChannels(long start, Span<float> samples, Range[] wanted) =>
        ReadUnchecked(start, samples, wanted);

    /// <inheritdoc/>
    protected override void ReadWithin(long start, Span<float> samples)
    {
        // Many files are read in longer parts, so that each read is worth its call.
        int most = Math.Max(PartSamples / Math.Max(Channels, files[0].Channels), files.Length > 1 ? 2048 : 2);
        for (int done = 0, frames = samples.Length / Channels, count; done < frames; done += count)
        {
            count = Math.Min(most, frames - done);
            var part = samples.Slice(done * Channels, count * Channels);
            ReadUnchecked(start + done, part, wanted: null);
            if (Frames.FirstUnsound(part) is >= 0 and var index)
            {
                var (own, channel) = origins[index % Channels];
                var (file, frame) = files[own].Locate((start + done + index / Channels) * files[own].SampleRate / SampleRate);
                double seconds = (double)frame / file.SampleRate;
                throw InputFile.Invalid(file.Path, $"holds the sample {part[index]} in channel {channel + 1} at {seconds:0.000###} s.");
            }

            // The frame before is shown again, so that clipping across the border is seen.
            watch.Watch(samples[(Math.Max(0, done - 1) * Channels)..((done + count) * Channels)]);
        }
    }

    private (int Source, int Target, int Count)[] RunsOf(int file)
    {
        List<(int Source, int Target, int Count)> own = [];
        foreach (var (target, (_, source)) in origins.Index().Where(origin => origin.Item.File == file))
        {
            if (own is [.., var last] && last.Source + last.Count == source && last.Target + last.Count == target)
            {
                own[^1] = last with { Count = last.Count + 1 };
            }
            else
            {
                own.Add((source, target, 1));
            }
        }

        return [.. own];
    }

    private bool Holds(int file, Range[] channels) =>
        Array.Exists(runs[file], run => Overlaps(run.Target..(run.Target + run.Count), channels));

    private void ReadUnchecked(long start, Span<float> samples, Range[]? wanted)
    {
        for (int index = 0, frames = samples.Length / Channels; index < files.Length; index++)
        {
            if (wanted is not null && !Holds(index, wanted))
            {
                continue;
            }

            int width = files[index].Channels;
            bool isWhole = width == Channels && runs[index] is [(0, 0, var all)] && all == width;
            var own = isWhole ? samples : Frames.Reserve(ref scratch, frames * width);
            signals[index].Read(start, own);
            foreach (var (source, target, count) in isWhole ? [] : runs[index])
            {
                Frames.CopyChannels(own[source..], width, samples[target..], Channels, count, frames);
            }
        }

        foreach (int channel in disabled)
        {
            for (int index = channel; index < samples.Length; index += Channels)
            {
                samples[index] = 0;
            }
        }
    }

    private string[] Describe(Func<int, bool> isAffected, string state)
    {
        const int MostListed = 12;
        int[] channels = isOfCapsules ? [.. Enumerable.Range(0, Channels).Except(disabled).Where(isAffected)] : [];
        string Name(int channel) =>
            files.Length == 1 ? $"{origins[channel].Channel + 1}" : $"{channel + 1} ({files[origins[channel].File].Path})";
        string list = string.Join(", ", channels.Take(MostListed).Select(Name));
        return channels.Length switch
        {
            0 => [],
            1 => [$"Channel {list} is {state}"],
            <= MostListed => [$"Channels {list} are {state}"],
            _ => [$"Channels {list} and {channels.Length - MostListed} more are {state}"],
        };
    }
}
