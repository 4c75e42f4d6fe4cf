using MsHoa.Audio.Locating;
using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Separating;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Sources;

/// <summary>
/// Streams a recording to a listener who walks among sources whose places are known. Any thread may set the <see cref="Pose"/> while it
/// plays, and <see cref="Process"/> never allocates, locks or waits.
/// </summary>
public sealed class SourceRenderer : IDisposable
{
    /// <summary>A listener may hear a source this many seconds after its nearest group does, which is 100 m farther from it.</summary>
    private const double MostLagSeconds = 0.3;

    private readonly GroupModel[] models;
    private readonly Separator separator;
    private readonly ScenePlayer player;
    private readonly Bed[] beds;
    private readonly FollowingConvolver?[] following;
    private readonly MatrixConvolver?[] resting;
    private readonly FrameRing recent;
    private readonly AudioSource aligned;
    private readonly Aim[] aims;
    private readonly float[] hop, encoded;
    private readonly int wait, restLatency;
    private volatile bool isDisposed;
    private long taken;

    /// <summary>Aims at the sources. A group of close spheres gets a thread, which sleeps while the listener stays.</summary>
    /// <param name="filters">The rig's filters. Their thread limit applies to each group.</param>
    /// <param name="sources">From 1 to 16 positions in metres, outside the spheres, at which the sources start.</param>
    /// <param name="decoder">
    /// Applied to the turned ambisonic signals, such as the matrix of a binaural decoder. If null, those signals are the output.
    /// </param>
    /// <param name="start">The first pose.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or the decoder is for another order.</exception>
    /// <exception cref="InsufficientMemoryException">The filters cannot fit in memory.</exception>
    public SourceRenderer(SourceFilters filters, IEnumerable<Vector3D> sources, FilterMatrix? decoder = null, ListenerPose start = default)
    {
        ArgumentNullException.ThrowIfNull(filters);
        ArgumentNullException.ThrowIfNull(sources);
        var (options, cast) = (filters.Options, new Cast(sources.Select(place => new LocatedSource(place)), filters.Rig));
        Require.InRange(cast.Seats, 1, Cast.MostAtOnce, nameof(sources));
        (Inputs, models, restLatency) = (filters.Rig.Channels, filters.Groups, filters.Groups[0].Rest.Plan.Grid.Latency);
        int rate = options.SampleRate, lag = (int)(MostLagSeconds * rate), size = Separator.LiveSize(rate);
        separator = new(models, cast.Seats, frames: 1, keptFrames: size, keptStemFrames: lag + restLatency + size, long.MaxValue / 2);
        aims = [.. cast.Sources.Select(source => Aim.At(source.Position, floor: null, present: null, models, size, Workers.One))];

        // The caller has undone the long delays of the spheres. Waiting for the latest undoes the short ones.
        int[] left = [.. WholeSamples.Of(filters.Rig, rate).Zip(filters.Rig.WholeDelays(rate), (all, done) => all - done)];
        (wait, hop, encoded) = (Math.Max(0, left.Max()), new float[separator.Step * Inputs], new float[separator.Step * options.Channels]);
        recent = new(Inputs, rate, wait - Math.Min(0, left.Min()) + separator.Step);
        (aligned, Latency) = (ShiftedSource.Advanced(recent, left), wait + size + restLatency);

        // A source can be heard ahead of its group by as much as the rest is delayed.
        var reach = (restLatency - DelayLine.Taps, lag);
        Vector3D PositionOf(int seat, double _) => aims[seat].Position;
        var mixer = filters.MixerOf(cast.Seats, seat => separator.Seats[seat].Stem, PositionOf, reach, bedFrames: size, start: -Latency);
        (player, beds) = (new(mixer, options, decoder, start, path: null), mixer.Beds);

        // A hop is three whole blocks, so that no block is transformed twice.
        int block = separator.Step / 3;
        following = Array.ConvertAll(models, model =>
            model.Group.IsClose ? new FollowingConvolver(model.Rest, start.Position, block) : null);
        resting = Array.ConvertAll(models, model =>
            model.Group.IsClose ? null : new MatrixConvolver(new MovingFilters(model.Rest).At(model.Group.Middle).Matrix, block));

        // Silence compiles the code, which must not happen on the audio thread.
        Process(new float[2 * Latency * Inputs], new float[2 * Latency * Outputs]);
    }

    /// <summary>The samples in a frame of input: one for each channel of the rig.</summary>
    public int Inputs { get; }

    /// <summary>The samples in a frame of output.</summary>
    public int Outputs => player.Outputs;

    /// <summary>The samples by which the sound is delayed, besides the decoder's own latency: 1536 at 48 kHz, for most rigs.</summary>
    public int Latency { get; }

    /// <summary>
    /// The listener's pose. A turn is heard within the next call of <see cref="Process"/>, and a move within about 30 ms. Setting it
    /// does not allocate.
    /// </summary>
    /// <exception cref="ArgumentException">The position is not finite, or is over 100 m from the origin.</exception>
    public ListenerPose Pose
    {
        get => player.Pose;
        set
        {
            lock (following)
            {
                player.Pose = value;
                foreach (var convolver in following)
                {
                    convolver?.Maker.MoveTo(value.Position);
                }
            }
        }
    }

    /// <summary>
    /// Says where a source is now, such as every 20 ms from a tracker. Any thread but the audio one may call it: it aims the beams, which
    /// allocates and takes some milliseconds.
    /// </summary>
    /// <param name="source">Its index among those that were given.</param>
    /// <param name="position">Metres, within 100 km of the origin.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    public void MoveSource(int source, Vector3D position)
    {
        Cast.Checked([new(position)]);
        var present = aims[Require.InRange(source, 0, aims.Length - 1)];
        Volatile.Write(ref aims[source], Aim.At(position, floor: null, present, models, separator.Size, Workers.One));
        separator.Seats[source].Moves = true;
    }

    /// <summary>Renders the next frames, of which there may be any number. One thread at a time may call this.</summary>
    /// <param name="input">Interleaved frames of <see cref="Inputs"/> samples, already aligned by the rig's whole delays.</param>
    /// <param name="output">Receives as many frames of <see cref="Outputs"/> samples. It must not overlap the input.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not fit, or a sample is NaN, infinite or over 1e10. The stream is then as it was before the call.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The renderer has been disposed of.</exception>
    public void Process(ReadOnlySpan<float> input, Span<float> output)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        for (int done = 0, frames = Frames.CountOfCall(input, Inputs, output, Outputs), count; done < frames; done += count)
        {
            count = Math.Min(separator.Step - (int)(taken % separator.Step), frames - done);
            recent.Write(taken, input.Slice(done * Inputs, count * Inputs));
            player.Process(output.Slice(done * Outputs, count * Outputs));
            if ((taken += count) % separator.Step == 0)
            {
                SeparateHop(taken - separator.Step - wait);
            }
        }
    }

    /// <summary>Stops the threads.</summary>
    public void Dispose()
    {
        isDisposed = true;
        player.Dispose();
        Array.ForEach(following, convolver => convolver?.Dispose());
    }

    private void SeparateHop(long first)
    {
        for (int source = 0; source < aims.Length; source++)
        {
            var (seat, aim) = (separator.Seats[source], Volatile.Read(ref aims[source]));
            (seat.Aim, seat.Positions[0]) = (aim, aim.Position);
            seat.Transfers.Aim(aim.Position, isNew: false, separator.IsPresent);
        }

        aligned.Read(first, hop);
        separator.Process(hop, first, Workers.One);
        for (int group = 0; group < models.Length; group++)
        {
            var rest = hop.AsSpan(0, separator.Step * separator.Rests[group].Channels);
            separator.Rests[group].Read(first - separator.Delay, rest);
            following[group]?.Convolve(rest, encoded);
            resting[group]?.Convolve(rest, encoded);
            beds[group].Frames.Write(first - separator.Delay - restLatency, encoded);
        }
    }
}
