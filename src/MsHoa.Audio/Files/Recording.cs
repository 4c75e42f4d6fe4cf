using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Files;

/// <summary>
/// WAV files read side by side as one source: PCM of any width, float, µ-law or A-law; plain, EXTENSIBLE, RF64, BW64 or big-endian.
/// Samples are checked as they are read.
/// </summary>
public sealed class Recording : AudioSource, IDisposable
{
    /// <summary>Samples that are read and checked at a time, while they are in the cache.</summary>
    private const int PartSamples = 1 << 16;

    private readonly WavReader[] files;
    private readonly int[] offsets;
    private readonly int[] disabled;
    private readonly List<string> notes;
    private readonly SignalWatch watch;
    private readonly bool isOfCapsules;
    private float[] scratch = [];

    private Recording(WavReader[] files, RecordingRig? rig, List<string> notes)
        : base(files.Sum(file => file.Channels), files[0].SampleRate, files.Max(file => file.Length))
    {
        (this.files, this.notes, watch, isOfCapsules) = (files, notes, new(Channels), rig is not null);
        offsets = Stacking.Offsets(files.Select(file => file.Channels));
        disabled = rig is null ? [] : [.. Enumerable.Range(0, Channels).Except(rig.EnabledChannels)];
    }

    /// <summary>
    /// Sentences about what is amiss but can be used: files that are cut off, unequal or out of order and, in what has been read of a
    /// rig's recording so far, capsules that are silent or clipped.
    /// </summary>
    public IReadOnlyList<string> Warnings =>
    [
        .. notes,
        .. Describe(watch.IsSilent, "silent. List a dead capsule under \"disabled\" in the rig file."),
        .. Describe(watch.IsClipped, "clipped."),
    ];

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
    public static Recording Open(IReadOnlyList<string> paths, RecordingRig? rig = null)
    {
        ArgumentNullException.ThrowIfNull(paths);
        Require.InRange(paths.Count, 1, Limits.MostChannels, nameof(paths));
        List<WavReader> files = [];
        try
        {
            string[] ordered = FileOrder.ByNumber(paths);
            files.AddRange(ordered.Select(WavReader.Open));
            RequireFit(files, rig);
            return new([.. files], rig, [.. Notes(paths, files)]);
        }
        catch
        {
            files.ForEach(file => file.Dispose());
            throw;
        }
    }

    /// <summary>Closes the files.</summary>
    public void Dispose() => Array.ForEach(files, file => file.Dispose());

    /// <inheritdoc/>
    protected override void ReadWithin(long start, Span<float> samples)
    {
        // Many files are read in longer parts, so that each read is worth its call.
        int most = Math.Max(PartSamples / Channels, files.Length > 1 ? 2048 : 2);
        for (int done = 0, frames = samples.Length / Channels, count; done < frames; done += count)
        {
            count = Math.Min(most, frames - done);
            var part = samples.Slice(done * Channels, count * Channels);
            ReadUnchecked(start + done, part);
            if (Frames.FirstUnsound(part) is >= 0 and var index)
            {
                var (file, channel) = Locate(index % Channels);
                double seconds = (double)(start + done + index / Channels) / SampleRate;
                throw InputFile.Invalid(file.Path, $"holds the sample {part[index]} in channel {channel} at {seconds:0.000###} s.");
            }

            // The frame before is shown again, so that clipping across the border is seen.
            watch.Watch(samples[(Math.Max(0, done - 1) * Channels)..((done + count) * Channels)]);
        }
    }

    private static void RequireFit(List<WavReader> files, RecordingRig? rig)
    {
        if (files.Find(file => file.SampleRate != files[0].SampleRate) is { } other)
        {
            throw InputFile.Invalid(other.Path, $"is at {other.SampleRate} Hz, but {files[0].Path} is at {files[0].SampleRate} Hz.");
        }

        int[] edges = Stacking.Offsets(files.Select(file => file.Channels));
        if (edges[^1] != (rig?.Channels ?? Math.Min(edges[^1], Limits.MostChannels)))
        {
            string subject = files.Count == 1 ? $"{files[0].Path} has" : $"The {files.Count} files have";
            string bound = rig is null ? $"the limit is {Limits.MostChannels}" : $"the rig has {rig.Channels} capsules";
            throw new InvalidDataException($"{subject} {edges[^1]} channels, but {bound}.");
        }

        // A file may hold several whole spheres or a part of one. Anything else means that the files are in the wrong order.
        for (int index = 0; rig is not null && index < files.Count; index++)
        {
            var (first, end) = (edges[index], edges[index + 1]);
            if (rig.Offsets.Any(edge => edge > first && edge < end) && !(rig.Offsets.Contains(first) && rig.Offsets.Contains(end)))
            {
                int sphere = rig.SphereOf(first);
                throw InputFile.Invalid(
                    files[index].Path,
                    $"has {end - first} channels, but sphere {sphere + 1} has {rig.Offsets[sphere + 1] - first} left to fill. Give the files in the rig's order.");
            }
        }
    }

    private static IEnumerable<string> Notes(IReadOnlyList<string> given, List<WavReader> files)
    {
        if (!given.SequenceEqual(files.Select(file => file.Path)))
        {
            yield return "The files were in alphabetical order (1, 10, 2), and are read in the order of their numbers instead.";
        }

        foreach (var twice in files.GroupBy(file => Path.GetFullPath(file.Path)).Where(same => same.Count() > 1).Take(1))
        {
            yield return $"{twice.First().Path} is given more than once.";
        }

        foreach (string warning in files.Select(file => file.Warning).OfType<string>())
        {
            yield return warning;
        }

        WavReader shortest = files.OrderBy(file => file.Length).First(), longest = files.OrderBy(file => -file.Length).First();
        if (shortest.Length != longest.Length)
        {
            yield return $"The files have unequal lengths: {shortest.Length} samples in {shortest.Path} and {longest.Length} in "
                + $"{longest.Path}. Shorter ones are padded with silence.";
        }
    }

    private void ReadUnchecked(long start, Span<float> samples)
    {
        int frames = samples.Length / Channels;
        for (int index = 0; index < files.Length; index++)
        {
            int width = files[index].Channels;
            var own = files.Length == 1 ? samples : Frames.Reserve(ref scratch, frames * width);
            files[index].Read(start, own);
            Frames.CopyChannels(own, width, samples[offsets[index]..], Channels, width, files.Length == 1 ? 0 : frames);
        }

        foreach (int channel in disabled)
        {
            for (int index = channel; index < samples.Length; index += Channels)
            {
                samples[index] = 0;
            }
        }
    }

    /// <summary>The file that holds a channel, and the channel's number in it, from 1.</summary>
    private (WavReader File, int Channel) Locate(int channel)
    {
        int index = offsets.PartOf(channel);
        return (files[index], channel - offsets[index] + 1);
    }

    private string[] Describe(Func<int, bool> isAffected, string state)
    {
        const int MostListed = 12;
        int[] channels = isOfCapsules ? [.. Enumerable.Range(0, Channels).Except(disabled).Where(isAffected)] : [];
        string Name(int channel) => files.Length == 1 ? $"{channel + 1}" : $"{channel + 1} ({Locate(channel).File.Path})";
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
