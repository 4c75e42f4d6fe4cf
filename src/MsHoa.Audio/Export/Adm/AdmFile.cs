using MsHoa.Audio.Files;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Streaming;
using MsHoa.Functions;

namespace MsHoa.Audio.Export;

/// <summary>
/// Writes a scene as one listener hears it, in the Audio Definition Model (ITU-R BS.2076, in a BS.2088 file of 24 bits). Each source is
/// an object, with its delay and its distance's gain in its track. The beds are mixed at the listener into one pack of ambisonics.
/// </summary>
public static class AdmFile
{
    /// <summary>The orders that have a pack among the model's common definitions.</summary>
    private const int LeastOrder = 1, MostOrder = 6;

    /// <summary>A tenth of a decibel under full scale.</summary>
    private const float MostPeak = 0.988f;

    private const double PartSeconds = 0.25;

    /// <summary>Writes the file in constant memory. It appears when it is complete.</summary>
    /// <param name="scene">The scene. Of beds above order 6, the higher orders are left out.</param>
    /// <param name="listener">The listener's pose, with time 0 at the start of the scene. Directions are those from the head.</param>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work, and leaves nothing behind.</param>
    /// <returns>The decibels by which all tracks were lowered so that none clips. It is 0 if they have the level of the scene.</returns>
    /// <exception cref="ArgumentException">The scene has no frames.</exception>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    /// <exception cref="InvalidDataException">A file of the scene holds a sample that is NaN or infinite.</exception>
    public static double Write(
        Scene scene,
        ListenerPath listener,
        string path,
        bool overwrite = false,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(scene);
        ArgumentNullException.ThrowIfNull(listener);
        scene.RequireSound(nameof(scene));
        using var file = new PendingFile(path, overwrite);
        int? order = scene.Beds.IsEmpty ? null : Math.Clamp(scene.BedOrder, LeastOrder, MostOrder);
        float peak = 0;
        Play(scene, listener, order, frames => peak = Math.Max(peak, Frames.Peak(frames)), progress.Part(0, 2), cancellationToken);
        float gain = Math.Min(1, MostPeak / peak);

        var model = new AdmModel(scene, listener, order);
        var wave = new Bw64Writer(file, model.Tracks, scene.SampleRate, scene.Length, scene.Broadcast, model.ChannelList());
        Play(scene, listener, order, frames => wave.Write(frames, gain), progress.Part(1, 2), cancellationToken);
        wave.Finish(model.WriteXml);
        PendingFile.Commit(file);
        return 20 * Math.Log10(1 / gain);
    }

    /// <summary>Plays each source by itself at order 0, and then the beds by themselves, side by side.</summary>
    private static void Play(
        Scene scene, ListenerPath listener, int? order, AudioSink output, IProgress<double>? progress, CancellationToken cancellation)
    {
        ScenePlayer PlayerOf(SceneSource[] sources, IEnumerable<SceneBed> beds, int own) =>
            ScenePlayer.Along(new(sources, beds, scene.SpeedOfSound), listener, own);
        ScenePlayer[] players =
        [
            .. scene.Sources.Select(source => PlayerOf([source], [], 0)),
            .. order is { } ofBeds ? [PlayerOf([], scene.Beds, ofBeds)] : Array.Empty<ScenePlayer>(),
        ];
        int tracks = players.Sum(player => player.Outputs), frames = (int)(PartSeconds * scene.SampleRate);
        float[] all = new float[frames * tracks], played = new float[frames * SphericalHarmonics.Count(order ?? 0)];
        for (long start = 0; start < scene.Length; start += frames)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(frames, scene.Length - start);
            foreach (var (track, player) in players.Index())
            {
                player.Buffer();
                player.Process(played.AsSpan(0, count * player.Outputs));
                Frames.CopyChannels(played, player.Outputs, all.AsSpan(track), tracks, player.Outputs, count);
            }

            output(all.AsSpan(0, count * tracks));
            progress?.Report((double)(start + count) / scene.Length);
        }
    }
}
