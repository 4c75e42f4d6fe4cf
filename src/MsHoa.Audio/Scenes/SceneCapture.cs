using System.Numerics.Tensors;
using MsHoa.Audio.Checking;
using MsHoa.Audio.Files;
using MsHoa.Audio.Filters;
using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Separating;
using MsHoa.Audio.Sources;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Scenes;

/// <summary>Settings of a <see cref="SceneCapture"/>, which checks them.</summary>
public sealed record CaptureOptions
{
    /// <summary>The ambisonic order of the beds, from 0 to 30. The default is 3.</summary>
    public int Order { get; init; } = 3;

    /// <summary>Up to 256 sources, and 16 at once, whose names are kept. If null, which is the default, they are searched for.</summary>
    public IReadOnlyList<LocatedSource>? Sources { get; init; }

    /// <summary>Whether a scene that is in the folder may be replaced. Other files there are kept. The default is false.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Whether the take is checked and mended first, by <see cref="TakeCheck.Run"/>. The default is true.</summary>
    public bool Check { get; init; } = true;

    /// <summary>The most threads to use; all processors if null. The result does not depend on it.</summary>
    public int? MaxThreads { get; init; }

    /// <summary>Draws plan.png, for a caller that can.</summary>
    internal Func<IReadOnlyList<LocatedSource>, byte[]>? DrawPlan { get; init; }

    /// <summary>Gives a name to each source that has none, once it has been found.</summary>
    internal Func<LocatedSource, string?>? Name { get; init; }
}

/// <summary>Turns a take into a <see cref="Scene"/>.</summary>
public static class SceneCapture
{
    /// <summary>The shares of the progress that go to the search, the model and the audio.</summary>
    private const int CheckShares = 2, SearchShares = 7, ModelShares = 1, AudioShares = 12;
    private const int Shares = CheckShares + SearchShares + ModelShares + AudioShares;

    /// <summary>A stem asks this often where its source is, and whether it still has its seat, which changes hands in silence.</summary>
    private const int SeatFrames = 64;

    /// <summary>
    /// Finds and separates the sources in constant memory, and writes the scene's folder, which appears when it is whole.
    /// </summary>
    /// <param name="rig">The rig. Spheres over 35 cm apart need only be measured with a tape.</param>
    /// <param name="recording">A channel for each capsule of the rig. The timecode of a <see cref="Recording"/> is kept.</param>
    /// <param name="folder">The folder to make.</param>
    /// <param name="options">Settings; the defaults if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work, and leaves nothing behind.</param>
    /// <returns>The scene, opened from that folder, with the findings of the check and the warnings of the search.</returns>
    /// <exception cref="ArgumentException">
    /// An option is out of range, the recording does not fit the rig, or a source is in a sphere, passes through one or starts after the
    /// end.
    /// </exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    /// <exception cref="IOException">The folder exists or cannot be written.</exception>
    public static Scene Run(
        RecordingRig rig,
        AudioSource recording,
        string folder,
        CaptureOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(recording);
        options ??= new();
        var settings = new FilterOptions { Order = options.Order, SampleRate = recording.SampleRate, MaxThreads = options.MaxThreads };
        var workers = Workers.Limited(settings.Checked().MaxThreads, cancellationToken);
        var given = Cast.Checked(options.Sources ?? []);
        WholeSamples.Aligned(recording, rig, recording.SampleRate);
        using var pending = new PendingScene(folder, options.Overwrite);
        var (check, foreseen) = options.Check ? Check(rig, recording, settings, workers, progress.Part(0, Shares, CheckShares)) : default;
        var (rigOfFiles, broadcast) = (check?.Rig ?? rig, (recording as Recording)?.Broadcast);
        (rig, recording) = (check?.MendedRig ?? rig, check?.MendedRecording ?? recording);
        var take = WholeSamples.Aligned(recording, rig, recording.SampleRate);
        double seconds = (double)take.Length / take.SampleRate;
        if (Cast.Misplaced(given, rig, seconds).FirstOrDefault() is { } fault)
        {
            throw Require.Invalid(nameof(options), $"{fault}");
        }

        List<string> warnings = [];
        var found = options.Sources ?? Locator.Locate(rig, recording, warnings, workers, progress.Part(CheckShares, Shares, SearchShares));
        var cast = new Cast(found, rig);
        Require.InRange(cast.Sources.Length, 0, Scene.MostParts, "The number of sources");
        var models = (cast.Seats > 0 ? foreseen : null)
            ?? GroupModel.Of(rig, settings with { IsForRest = cast.Seats > 0 }, workers, progress.Part(CheckShares + SearchShares, Shares));
        WavWriter Add(string name, int channels) => pending.AddAudio(name, channels, take.SampleRate, broadcast);
        WavWriter[] stems = [.. cast.Sources.Select((_, index) => Add(SceneFile.StemName(index), 1))];
        WavWriter[] beds = [.. models.Select((_, index) => Add(SceneFile.BedName(index), settings.Channels))];
        Write(models, cast, take, stems, beds, workers, progress.Part(Shares - AudioShares, Shares, AudioShares));

        var sources = Array.ConvertAll(cast.Sources, source =>
            source with
            {
                Name = source.Name ?? options.Name?.Invoke(source),
                From = Math.Max(0, source.From - Cast.Reach),
                To = Math.Clamp(source.To + Cast.Reach, 0, seconds),
            });
        if (options.DrawPlan is { } draw)
        {
            pending.Add(SceneFile.PlanName, draw(sources));
        }

        cancellationToken.ThrowIfCancellationRequested();
        var middles = models.Select(model => (model.Group.Middle, GainDb: 0.0));
        pending.Commit(SceneFile.ToJson(sources.Select(source => (source, GainDb: 0.0)), middles, rig.SpeedOfSound), rigOfFiles);
        var scene = Scene.Open(folder);
        (scene.Findings, scene.Warnings) = (check?.Findings ?? [], [.. warnings, .. scene.Warnings]);
        return scene;
    }

    /// <summary>
    /// The check leaves a processor idle for much of its time, and most rigs come out of it unchanged. So the models of lone spheres, which
    /// cost little if they are wasted, are made beside it. They are null if they were not, or do not hold.
    /// </summary>
    private static (TakeCheck? Check, GroupModel[]? Models) Check(
        RecordingRig rig, AudioSource recording, FilterOptions settings, Workers workers, IProgress<double> progress)
    {
        bool foresees = settings.MaxThreads is null && workers.Threads > 1 && !Array.Exists(RigGroup.Of(rig), group => group.IsClose);
        (TakeCheck? check, GroupModel[]? models) = (null, null);
        Action[] jobs =
        [
            () => check = TakeCheck.Run(rig, recording, settings.MaxThreads, progress, workers.Cancellation),
            () => models = foresees ? GroupModel.Of(rig, settings with { IsForRest = true }, workers.Serial, progress: null) : null,
        ];
        workers.Each(jobs.Length, job => jobs[job]());
        return (check, check?.MendedRig == rig ? models : null);
    }

    private static void Write(
        GroupModel[] models, Cast cast, AudioSource take, WavWriter[] stems, WavWriter[] beds, Workers workers, IProgress<double> progress)
    {
        var (origins, framesPerMetre) = (Array.ConvertAll(models, model => model.Group.Origin), take.SampleRate / cast.Rig.SpeedOfSound);

        // The metres by which a stem is ahead of what its nearest group heard.
        double Lead(LocatedSource source, Vector3D position) =>
            Voice.Nearest(origins, position) - (source.IsPlaneWave ? position.Length : 0);
        int LeadFrames(LocatedSource source, Vector3D position) => (int)Math.Ceiling(Math.Abs(Lead(source, position)) * framesPerMetre);
        int reach = cast.Sources.SelectMany(source => source.Positions(), LeadFrames).DefaultIfEmpty().Max();

        // What arrives first left its source before the take began, and has no place in a stem.
        var splitter = new TakeSplitter(models, cast, take, model => model.AtHome, reach, workers)
        {
            FirstSeparated = cast.Sources.Select(source => LeadFrames(source, source.At(0))).DefaultIfEmpty().Max(),
        };
        void WriteStem(int index, long start, int frames)
        {
            var (source, seat) = (cast.Sources[index], cast.SeatOf(index));
            using var stem = new Dense.Scratch<float>(frames, 1);
            var samples = stem.Matrix.AsSpan();
            for (int first = 0; first < frames; first += SeatFrames)
            {
                var run = samples.Slice(first, Math.Min(SeatFrames, frames - first));
                double from = (double)(start + first) / take.SampleRate, to = from + (double)run.Length / take.SampleRate;
                double lead = Lead(source, source.At(from)), nextLead = Lead(source, source.At(to));
                double level = source.IsPlaneWave ? 1 : Voice.Bounded(lead);
                splitter.StemOf(seat).Read(start + first, (lead * framesPerMetre, nextLead * framesPerMetre), run);
                TensorPrimitives.Multiply(run, ReferenceEquals(cast.Holder(seat, from), source) ? (float)level : 0, run);
            }

            stems[index].Write(samples);
        }

        for (long start = 0; start < take.Length; start += splitter.Stretch)
        {
            int frames = (int)Math.Min(splitter.Stretch, take.Length - start);
            splitter.Split(start);
            int samples = frames * models[0].Rest.Plan.Options.Channels;
            void WriteBed(int group) => beds[group].Write(splitter.Beds[group].AsSpan(0, samples));
            workers.Each(beds.Length, WriteBed);
            workers.Each(stems.Length, index => WriteStem(index, start, frames));
            progress.Report((double)(start + frames) / take.Length);
        }
    }
}
