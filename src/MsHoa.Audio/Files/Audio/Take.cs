using MsHoa.Audio.Rigs;

namespace MsHoa.Audio.Files;

/// <summary>Arranges the files of a recording, side by side and in time, and says what does not fit.</summary>
internal sealed class Take
{
    private const string JoinAdvice = "If they follow each other in time, join them (--join).";
    private const int SecondsInDay = 86_400;

    private readonly RecordingRig? rig;
    private readonly RecordingOptions options;

    public Take(IReadOnlyList<string> given, List<AudioFile> files, RecordingRig? rig, RecordingOptions options)
    {
        (this.rig, this.options) = (rig, options);
        RequireRates(files);
        NoteFiles(given, files);
        Sequences = options.Join ? Joined(files) : SideBySide(files);
        RequireFit();
        Sequences = options.AlignByTimecode ? Aligned() : Sequences;
        NoteSequences();
    }

    /// <summary>Side by side, in the order of their channels.</summary>
    public FileSequence[] Sequences { get; }

    /// <summary>Sentences about what is amiss but can be used.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>More of them, which no longer hold once the files have been lined up by their sound.</summary>
    public List<string> TimingNotes { get; } = [];

    /// <summary>That of the first file.</summary>
    public int Rate => Sequences[0].SampleRate;

    private static long? Timecode(AudioFile file) => file.Tags.Broadcast?.TimeReference;

    /// <summary>The frames from one timecode to another, the short way round midnight.</summary>
    private static long Gap(long from, long to, int rate)
    {
        long day = (long)SecondsInDay * rate;
        return to - from - day * (long)Math.Round((double)(to - from) / day);
    }

    private static bool Continues(AudioFile first, AudioFile second) =>
        Timecode(first) is { } start && Timecode(second) is { } next && Gap(start + first.Length, next, first.SampleRate) == 0;

    /// <summary>
    /// Files that continue each other, or that are each a whole ambisonic signal but unequal, are never meant side by side.
    /// </summary>
    private FileSequence[] SideBySide(List<AudioFile> files)
    {
        bool areWhole = rig is null && files.TrueForAll(file => file.Channels > 1 && double.IsInteger(Math.Sqrt(file.Channels)));
        foreach (var (first, second) in files.Zip(files.Skip(1)))
        {
            bool isSplit = areWhole && first.Channels == second.Channels && first.Length != second.Length;
            if (isSplit || (first.Length > 0 && Continues(first, second)))
            {
                throw new InvalidDataException($"{first.Path} and {second.Path} seem to be parts of one take. {JoinAdvice}");
            }
        }

        return [.. files.Select(file => new FileSequence([file]))];
    }

    /// <summary>
    /// Files that each hold all channels are one sequence. Those of several recorders are told apart by timecode or by name.
    /// </summary>
    private FileSequence[] Joined(List<AudioFile> files)
    {
        int needed = options.Channels.IsEmpty ? rig?.Channels ?? 1 : options.Channels.Max() + 1;
        AudioFile[][] sequences = files[0].Channels >= needed ? [[.. files]] : ByTimecode(files) ?? ByName(files);
        foreach (var (first, second) in sequences.SelectMany(parts => parts.Zip(parts.Skip(1))))
        {
            if (first.Channels != second.Channels)
            {
                throw InputFile.Invalid(
                    second.Path, $"has {second.Channels} channels, and cannot follow {first.Path}, which has {first.Channels}.");
            }

            if (first.SampleRate != second.SampleRate)
            {
                throw InputFile.Invalid(
                    second.Path, $"is at {second.SampleRate} Hz, and cannot follow {first.Path}, which is at {first.SampleRate} Hz.");
            }

            if (Timecode(first) is { } start && Timecode(second) is { } next && start != next && !Continues(first, second))
            {
                long gap = Gap(start + first.Length, next, first.SampleRate);
                Notes.Add(
                    $"By its timecode, {second.Path} starts {gap} samples after the end of {first.Path}. They are joined with no gap.");
            }
        }

        return Array.ConvertAll(sequences, parts => new FileSequence(parts));
    }

    /// <summary>Each file continues the earliest sequence that it can, or starts one. Null if none continues any.</summary>
    private static AudioFile[][]? ByTimecode(List<AudioFile> files)
    {
        List<List<AudioFile>> sequences = [];
        foreach (var file in files)
        {
            if (sequences.Find(parts => parts[^1].Channels == file.Channels && Continues(parts[^1], file)) is { } open)
            {
                open.Add(file);
            }
            else
            {
                sequences.Add([file]);
            }
        }

        return sequences.Count < files.Count ? [.. sequences.Select(parts => parts.ToArray())] : null;
    }

    /// <summary>The last number in a name is taken for that of the part. Parts of one number must then be of about one length.</summary>
    private static AudioFile[][] ByName(List<AudioFile> files)
    {
        AudioFile[][] sequences = [.. files.GroupBy(file => FileOrder.WithoutLastNumber(file.Path), (_, parts) => parts.ToArray())];
        bool AgreesWithFirst(AudioFile[] parts) =>
            parts.Length == sequences[0].Length && parts.SkipLast(1).Zip(sequences[0]).All(pair => pair.First.Length == pair.Second.Length);
        bool isPerRecorder =
            sequences.All(AgreesWithFirst) && !(sequences.Length > 1 && sequences.All(IsOfOneLength) && !IsOfOneLength([.. files]));
        return isPerRecorder
            ? sequences
            : throw new InvalidDataException(
                $"It is not clear which of the {files.Count} files follow each other. End each recorder's names with the number of the part.");
    }

    private static bool IsOfOneLength(AudioFile[] files) => Array.TrueForAll(files, file => file.Length == files[0].Length);

    private void RequireRates(List<AudioFile> files)
    {
        static bool IsUsual(AudioFile file) => file.SampleRate is >= Limits.LeastRate and <= Limits.MostRate;
        foreach (var other in files.Where(file => file.SampleRate != files[0].SampleRate).DistinctBy(file => file.SampleRate))
        {
            string rates = $"is at {other.SampleRate} Hz, but {files[0].Path} is at {files[0].SampleRate} Hz.";
            bool canResample = IsUsual(other) && IsUsual(files[0]);
            Notes.Add(options.Resample && canResample
                ? $"{other.Path} {rates} It is resampled."
                : throw InputFile.Invalid(
                    other.Path, $"{rates}{(canResample && rig is not null ? " To resample it, give --align sound." : "")}"));
        }
    }

    private void RequireFit()
    {
        int[] edges = Stacking.Offsets(Sequences.Select(sequence => sequence.Channels));
        string subject = Sequences is [var only] ? $"{only.Path} has" : $"The {Sequences.Length} files have";
        if (options.Channels.Any(channel => channel >= edges[^1]) || edges[^1] > Limits.MostChannels)
        {
            string bound = edges[^1] > Limits.MostChannels
                ? $"the limit is {Limits.MostChannels}"
                : $"channel {options.Channels.Max() + 1} is asked for";
            throw new InvalidDataException($"{subject} {edges[^1]} channels, but {bound}.");
        }

        int used = options.Channels.IsEmpty ? edges[^1] : options.Channels.Length;
        if (rig is not null && used != rig.Channels)
        {
            string count = options.Channels.IsEmpty
                ? $"{subject} {used} channels"
                : $"{subject} {edges[^1]} channels, of which {used} are chosen";
            string join = Sequences.Length > 1 && used >= 2 * rig.Channels ? $" {JoinAdvice}" : "";
            string choose = options.Channels.IsEmpty && used > rig.Channels
                ? $" If some are a mix or timecode, choose the capsules, as in --channels {used - rig.Channels + 1}-{used} or 1-{rig.Channels}."
                : "";
            throw new InvalidDataException($"{count}, but the rig has {rig.Channels} capsules.{join}{choose}");
        }

        // A file may hold several whole spheres or a part of one. Anything else means that the files are in the wrong order.
        for (int index = 0; rig is not null && options.Channels.IsEmpty && index < Sequences.Length; index++)
        {
            var (first, end) = (edges[index], edges[index + 1]);
            if (rig.Offsets.Any(edge => edge > first && edge < end) && !(rig.Offsets.Contains(first) && rig.Offsets.Contains(end)))
            {
                int sphere = rig.SphereOf(first), left = rig.Offsets[sphere + 1] - first;
                throw InputFile.Invalid(
                    Sequences[index].Path,
                    $"has {end - first} channels, but sphere {sphere + 1} has {left} left to fill. Give the files in the rig's order.");
            }
        }
    }

    /// <summary>The frames by which each sequence starts after the first; null where either has no timecode.</summary>
    private long?[] Starts() => Array.ConvertAll(Sequences, sequence =>
        Sequences[0].Broadcast is { } first && sequence.Broadcast is { } own
            ? Gap(first.TimeReference, sequence.AtRate(own.TimeReference, Rate), Rate)
            : (long?)null);

    private FileSequence[] Aligned()
    {
        if (Array.Find(Sequences, sequence => sequence.Broadcast is null) is { } bare)
        {
            throw InputFile.Invalid(bare.Path, $"has no timecode to align it by.");
        }

        long?[] starts = Starts();
        return [.. Sequences.Zip(starts, (sequence, start) =>
            (starts.Max() - start).GetValueOrDefault() * sequence.SampleRate / Rate is var skipped && skipped <= sequence.Length - 1
            ? new FileSequence(sequence.Parts, skipped)
            : throw InputFile.Invalid(
                sequence.Path, $"ends before {Sequences[Array.IndexOf(starts, starts.Max())].Path} starts, by their timecodes."))];
    }

    private void NoteFiles(IReadOnlyList<string> given, List<AudioFile> files)
    {
        if (!given.SequenceEqual(files.Select(file => file.Path)))
        {
            Notes.Add("The files were in alphabetical order (1, 10, 2), and are read in the order of their numbers instead.");
        }

        var repeated = files.GroupBy(file => Path.GetFullPath(file.Path)).Where(same => same.Count() > 1);
        Notes.AddRange(repeated.Take(1).Select(twice => $"{twice.First().Path} is given more than once."));
        Notes.AddRange(files.Select(file => file.Warning).OfType<string>());
        if (rig is not null && files.Find(file => file.Tags.IsAmbisonic) is { } marked)
        {
            Notes.Add($"{marked.Path} is marked as ambisonic already, but is taken for capsule signals.");
        }
    }

    private void NoteSequences()
    {
        if (Starts().Index().FirstOrDefault(start => start.Item is not (null or 0)) is (var index, { } frames))
        {
            TimingNotes.Add($"By their timecodes, {Sequences[index].Path} starts {frames} samples after {Sequences[0].Path}. "
                + "They are used as if they started together. To line them up, align them (--align timecode).");
        }

        long LengthOf(FileSequence sequence) => sequence.AtRate(sequence.Length, Rate);
        FileSequence shortest = Sequences.MinBy(LengthOf)!, longest = Sequences.MaxBy(LengthOf)!;

        // Files of two rates cannot end at quite the same moment.
        if (LengthOf(longest) - LengthOf(shortest) > (shortest.SampleRate == longest.SampleRate ? 0 : 1 + Rate / Limits.LeastRate))
        {
            TimingNotes.Add(
                $"The files have unequal lengths: {shortest.Length} samples in {shortest.Path} and {longest.Length} in {longest.Path}. "
                + $"Shorter ones are padded with silence.{(options.Join || options.AlignByTimecode ? "" : $" {JoinAdvice}")}");
        }
    }
}
