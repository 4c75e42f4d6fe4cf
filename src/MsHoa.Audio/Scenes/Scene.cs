using System.Collections.Immutable;
using MsHoa.Audio.Files;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>A take as a stem for each source and a bed for each group of spheres, from which it can be heard anywhere.</summary>
public sealed class Scene : IDisposable
{
    /// <summary>Of sources, and of beds. Each is an open file.</summary>
    internal const int MostParts = Roster.MostSources;

    /// <summary>Puts a scene together from any audio, all of one rate and length.</summary>
    /// <param name="sources">Up to 256.</param>
    /// <param name="beds">Up to 256. There must be a source or a bed.</param>
    /// <param name="speedOfSound">Metres a second, from 100 to 2000.</param>
    /// <exception cref="ArgumentException">A part is not valid or does not fit the others, or a source starts after the end.</exception>
    public Scene(IEnumerable<SceneSource> sources, IEnumerable<SceneBed> beds, double speedOfSound = Wavenumber.DefaultSpeedOfSound)
        : this(sources, beds, speedOfSound, names: null)
    {
    }

    /// <summary>With the name that errors give to each audio.</summary>
    internal Scene(
        IEnumerable<SceneSource> sources, IEnumerable<SceneBed> beds, double speedOfSound, Dictionary<AudioSource, string>? names)
    {
        ArgumentNullException.ThrowIfNull(sources);
        ArgumentNullException.ThrowIfNull(beds);
        (Sources, Beds) = ([.. sources.Take(MostParts + 1)], [.. beds.Take(MostParts + 1)]);
        SpeedOfSound = Require.InRange(speedOfSound, 100, 2000);
        Require.InRange(Sources.Length, 0, MostParts, nameof(sources));
        Require.InRange(Beds.Length, 0, MostParts, nameof(beds));
        var places = Cast.Checked(Sources.Select(source => source?.Source!));
        Part[] parts =
        [
            .. Sources.Select((source, index) => new Part(source.Source.Label(index), source.Stem, source.GainDb, nameof(sources))),
            .. Beds.Select((bed, index) => new Part($"Bed {index + 1}", bed?.Signals!, bed?.GainDb ?? 0, nameof(beds))),
        ];
        Array.ForEach(parts, part => ArgumentNullException.ThrowIfNull(part.Audio, part.Argument));
        var first = parts.FirstOrDefault() ?? throw Require.Invalid(nameof(sources), $"There must be a source or a bed.");
        (SampleRate, Length) = (Limits.Rate(first.Audio.SampleRate, "sample rate"), first.Audio.Length);
        string Name(Part part) => names is null ? part.Label : $"{part.Label}, {names[part.Audio]},";
        foreach (var part in parts)
        {
            var (audio, isStem) = (part.Audio, part.Argument == nameof(sources));
            string? fault = isStem && audio.Channels != 1 ? $"has {audio.Channels} channels, but a stem is mono"
                : !double.IsInteger(Math.Sqrt(audio.Channels)) ? $"has {audio.Channels} channels, which is not a square, so it is not AmbiX"
                : audio.SampleRate != SampleRate ? $"is at {audio.SampleRate} Hz, but {Name(first)} is at {SampleRate} Hz"
                : audio.Length != Length ? $"has {audio.Length} frames, but {Name(first)} has {Length}"
                : part.GainDb is not (>= -200 and <= 100) ? "has a gain that is not from -200 to 100 dB"
                : null;
            if (fault is not null)
            {
                throw Require.Invalid(part.Argument, $"{Name(part)} {fault}.");
            }
        }

        Array.ForEach([.. Beds.Index()], bed => Limits.Position(bed.Item.Position, $"The position of bed {bed.Index + 1}"));
        if (Cast.Misplaced(places, rig: null, Seconds).FirstOrDefault() is { } late)
        {
            throw Require.Invalid(nameof(sources), $"{late}");
        }
    }

    /// <summary>The sources.</summary>
    public ImmutableArray<SceneSource> Sources { get; }

    /// <summary>The beds.</summary>
    public ImmutableArray<SceneBed> Beds { get; }

    /// <summary>Metres a second.</summary>
    public double SpeedOfSound { get; }

    /// <summary>Hertz, from 8000 to 192,000.</summary>
    public int SampleRate { get; }

    /// <summary>The frames of each stem and bed.</summary>
    public long Length { get; }

    /// <summary>The rig that recorded it; null if that is not known. Playing does not need it.</summary>
    public RecordingRig? Rig { get; internal set; }

    /// <summary>The timecode of its first frame; null if it has none.</summary>
    public BroadcastInfo? Broadcast { get; internal set; }

    /// <summary>Sentences about what is amiss in its files but can be played, and about its capture if it has just been made.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    /// <summary>What the check found in its take, if it has just been captured.</summary>
    public IReadOnlyList<Checking.TakeFinding> Findings { get; internal set; } = [];

    internal double Seconds => (double)Length / SampleRate;

    /// <summary>That at which it is played by default: the highest of its beds, and at least 3 for the sake of its stems.</summary>
    internal int UsualOrder => Math.Clamp(BedOrder, 3, Limits.MostOrder);

    /// <summary>The highest order of its beds; 0 if it has none.</summary>
    internal int BedOrder => Beds.Select(bed => (int)Math.Sqrt(bed.Signals.Channels) - 1).DefaultIfEmpty().Max();

    /// <summary>The files that it opened, by their paths.</summary>
    internal List<(string Path, Recording Audio)> Files { get; init; } = [];

    /// <summary>Opens a scene. Its audio is read as it is needed, so the files stay open until it is disposed of.</summary>
    /// <param name="path">Its folder, or its scene.json.</param>
    /// <exception cref="IOException">A file is missing or cannot be read.</exception>
    /// <exception cref="InvalidDataException">
    /// A file is damaged, does not fit the others or is of a later version. The message names it.
    /// </exception>
    public static Scene Open(string path) => SceneFile.Read(path);

    /// <summary>Writes it as a folder of scene.json and float WAV files, which appears when it is whole.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="overwrite">Whether a scene that is there may be replaced. Other files in its folder are kept.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="IOException">The folder exists or cannot be written.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Save(string folder, bool overwrite = false, CancellationToken cancellationToken = default)
    {
        using var pending = new PendingScene(folder, overwrite);
        foreach (var (index, audio) in Sources.Select(source => source.Stem).Concat(Beds.Select(bed => bed.Signals)).Index())
        {
            string name = index < Sources.Length ? SceneFile.StemName(index) : SceneFile.BedName(index - Sources.Length);
            lock (audio)
            {
                audio.CopyTo(pending.AddAudio(name, audio.Channels, SampleRate, Broadcast).Write, null, cancellationToken);
            }
        }

        var sources = Sources.Select(own => (own.Source, own.GainDb));
        pending.Commit(SceneFile.ToJson(sources, Beds.Select(own => (own.Position, own.GainDb)), SpeedOfSound), Rig);
    }

    /// <summary>Closes the files that it opened. Audio that it was given is left alone.</summary>
    public void Dispose() => Files.ForEach(file => file.Audio.Dispose());

    /// <summary>Refuses a scene that has nothing to export.</summary>
    internal void RequireSound(string name)
    {
        if (Length == 0)
        {
            throw Require.Invalid(name, $"The scene holds no audio.");
        }
    }

    private sealed record Part(string Label, AudioSource Audio, double GainDb, string Argument);
}
