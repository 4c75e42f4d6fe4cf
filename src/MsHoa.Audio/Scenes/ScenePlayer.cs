using MsHoa.Audio.Filters;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Streaming;
using MsHoa.Encoders;

namespace MsHoa.Audio.Scenes;

/// <summary>
/// Plays a <see cref="Scene"/> to a listener whose <see cref="Pose"/> any thread may set. Its files are read a second ahead in the
/// background, and <see cref="Process"/> never allocates, locks or waits.
/// </summary>
public sealed class ScenePlayer : IDisposable
{
    /// <summary>A tracker gives positions in steps, which would make the pitch warble. They are smoothed over these seconds.</summary>
    private const double SmoothingSeconds = 0.02;

    /// <summary>A step of more metres than this is a jump, and is not smoothed.</summary>
    private const double LongestStep = 0.2;

    /// <summary>The seconds between reads in the background, and of each part of a rendering.</summary>
    private const double ReadSeconds = 0.25;

    private readonly Head head;
    private readonly SceneReader? reader;
    private readonly Timer? readings;
    private readonly ListenerPath? path;
    private readonly float[] mixed, faded, scales;
    private readonly int rate, tick;
    private volatile bool isDisposed;
    private Mixer mixer;
    private Vector3D position;
    private int used;

    /// <summary>Reads the first second of a scene, and starts to read on in the background.</summary>
    /// <param name="scene">It must stay open. Several players may share it.</param>
    /// <param name="order">From 0 to 30. Stems are panned at it, and beds are cut or padded to it.</param>
    /// <param name="decoder">
    /// Applied to the turned AmbiX signals, such as the matrix of a binaural decoder. If null, they are the output.
    /// </param>
    /// <param name="start">The first pose.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the decoder is for another order.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public ScenePlayer(Scene scene, int order = 3, FilterMatrix? decoder = null, ListenerPose start = default)
        : this(ReaderOf(scene, order, path: null), new() { Order = order, SampleRate = scene.SampleRate }, decoder, start, path: null)
    {
        // The timer holds the reader and not the player, so it ends with a player that nobody disposes of.
        var period = TimeSpan.FromSeconds(ReadSeconds);
        readings = new(static own => ((SceneReader)own!).FillInBackground(), reader, period, period);

        // Mixing once compiles the code, which must not happen on the audio thread.
        reader!.Mixer.Mix(faded, head.Channels, position, position);
        reader.Seek(0);
        mixer = reader.Mixer;
    }

    /// <summary>For a mixer that its owner fills, and a listener who follows a path if there is one.</summary>
    internal ScenePlayer(Mixer mixer, FilterOptions options, FilterMatrix? decoder, ListenerPose start, ListenerPath? path)
    {
        (this.mixer, this.path, position, rate) = (mixer, path, start.Position, options.SampleRate);
        used = tick = Tick(rate);
        head = new(options.Order, rate, decoder, start, tick);
        (mixed, faded) = (new float[tick * head.Channels], new float[tick * head.Channels]);
        scales = options.Normalization == AmbisonicNormalization.Sn3d
            ? []
            : [.. mixed.Select((_, sample) => (float)(1 / Ambisonics.FromN3d(sample % head.Channels, AmbisonicNormalization.Sn3d)))];
    }

    private ScenePlayer(SceneReader reader, FilterOptions options, FilterMatrix? decoder, ListenerPose start, ListenerPath? path)
        : this(reader.Mixer, options, decoder, start, path) => this.reader = reader;

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs => head.Outputs;

    /// <summary>The second of the scene that has been reached, to within 4 ms. It runs on past the end, where all is silent.</summary>
    public double Time => (double)reader!.Mixer.Position / rate;

    /// <summary>
    /// The listener's pose. A turn is heard in the next call of <see cref="Process"/>, and a move within 30 ms. It never allocates.
    /// </summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public ListenerPose Pose
    {
        get => head.Pose;
        set => head.Pose = value;
    }

    /// <summary>
    /// Renders a whole scene along a path, by a loop over <see cref="Process"/>. The output has the scene's length and no delay.
    /// </summary>
    /// <param name="scene">The scene.</param>
    /// <param name="path">The listener's pose, with time 0 at the start of the scene.</param>
    /// <param name="output">Receives frames of (order + 1)² samples.</param>
    /// <param name="order">From 0 to 30.</param>
    /// <param name="normalization">That of the output.</param>
    /// <param name="maxThreads">With more than one, files are read beside the mixing. All processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public static void Render(
        Scene scene,
        ListenerPath path,
        AudioSink output,
        int order = 3,
        AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d,
        int? maxThreads = null,
        IProgress<double>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(output);
        using var player = Along(scene, path, order, Require.Defined(normalization));
        var workers = Workers.Limited(maxThreads, cancellationToken);
        int frames = (int)(ReadSeconds * scene.SampleRate), filled = 0;
        float[] playing = new float[frames * player.Outputs], played = new float[playing.Length];
        for (long start = 0; start < scene.Length; start += frames)
        {
            int count = (int)Math.Min(frames, scene.Length - start) * player.Outputs;
            Action[] jobs = [() => player.Process(playing.AsSpan(0, count)), WriteAndRead];
            workers.Each(jobs.Length, job => jobs[job]());
            (playing, played, filled) = (played, playing, count);
            progress?.Report(Math.Min(1, (double)(start + frames) / scene.Length));
        }

        output(played.AsSpan(0, filled));
        void WriteAndRead()
        {
            output(played.AsSpan(0, filled));
            player.Buffer();
        }
    }

    /// <summary>Goes to a second of the scene, which the next call of <see cref="Process"/> fades to. It waits for the files.</summary>
    /// <exception cref="ArgumentException">The time is negative or not finite.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Seek(double seconds) => reader!.Seek((long)Math.Round(Require.InRange(seconds, 0, 1e9) * rate));

    /// <summary>Sets a source's gain in place of the scene's. Any thread may, and it is faded in over 4 ms.</summary>
    /// <param name="source">Its index in <see cref="Scene.Sources"/>.</param>
    /// <param name="decibels">Up to 100. Minus infinity mutes it.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public void SetGain(int source, double decibels) => reader!.Gains[Require.InRange(source, 0, reader.Gains.Length - 1)] =
        decibels <= 100 ? SceneReader.Amplitude(decibels) : throw Require.Invalid(nameof(decibels), $"decibels must be 100 at most.");

    /// <summary>Waits until the next second has been read. A loop that runs faster than real time calls it before each block.</summary>
    /// <exception cref="IOException">A file cannot be read, now or in the background.</exception>
    /// <exception cref="InvalidDataException">A file holds a sample that is NaN or infinite.</exception>
    public void Buffer() => reader!.Fill();

    /// <summary>Plays the next frames, of which there may be any number. One thread at a time may call this.</summary>
    /// <param name="output">Receives frames of <see cref="Outputs"/> samples.</param>
    /// <returns>
    /// The frames that were played. If the files have fallen behind it is fewer: the others are silent, and nothing is skipped.
    /// </returns>
    /// <exception cref="ArgumentException">The span does not hold whole frames.</exception>
    /// <exception cref="ObjectDisposedException">The player has been disposed of.</exception>
    public int Process(Span<float> output)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        int done = 0, frames = Frames.Count(output.Length, Outputs, nameof(output));
        for (int count; done < frames && (used < tick || NextTick()); done += count, used += count)
        {
            count = Math.Min(tick - used, frames - done);
            var pose = path?.At((double)(mixer.Position - tick + used + count) / rate) ?? head.Latest();
            var signals = mixed.AsSpan(used * head.Channels, count * head.Channels);
            head.Hear(signals, pose.Orientation, output.Slice(done * Outputs, count * Outputs));
        }

        output[(done * Outputs)..].Clear();
        return done;
    }

    /// <summary>Stops the reading. The scene stays open.</summary>
    public void Dispose()
    {
        isDisposed = true;
        readings?.Dispose();
    }

    /// <summary>
    /// The frames, about 3 ms, between the instants at which delays and gains are exact. A live hop is a whole number of them.
    /// </summary>
    internal static int Tick(int sampleRate) => Separating.Separator.LiveSize(sampleRate) / 8;

    /// <summary>For a listener on a path. It reads only when <see cref="Buffer"/> is called.</summary>
    internal static ScenePlayer Along(
        Scene scene, ListenerPath path, int order, AmbisonicNormalization normalization = AmbisonicNormalization.Sn3d)
    {
        var reader = ReaderOf(scene, order, path);
        return new(
            reader, new() { Order = order, SampleRate = scene.SampleRate, Normalization = normalization }, decoder: null, path.At(0), path);
    }

    private static SceneReader ReaderOf(Scene scene, int order, ListenerPath? path) =>
        new(scene ?? throw new ArgumentNullException(nameof(scene)), Require.InRange(order, 0, Limits.MostOrder), path);

    private bool NextTick()
    {
        var next = reader?.Mixer ?? mixer;
        if (next.Position + tick > next.Filled)
        {
            return false;
        }

        var (from, step) = (position, head.Latest().Position - position);
        double followed = step.Length > LongestStep ? 1 : 1 - Math.Exp(-tick / (SmoothingSeconds * rate));
        position = path?.At((double)(next.Position + tick) / rate).Position ?? from + followed * step;
        next.Mix(mixed, head.Channels, from, position);
        if (next != mixer && mixer.Position + tick <= mixer.Filled)
        {
            mixer.Mix(faded, head.Channels, from, position);
            Frames.Crossfade(mixed, faded, head.Channels, first: 1, step: -1.0 / tick);
        }

        System.Numerics.Tensors.TensorPrimitives.Multiply(mixed.AsSpan(0, scales.Length), scales, mixed);
        (mixer, used) = (next, 0);
        return true;
    }
}
