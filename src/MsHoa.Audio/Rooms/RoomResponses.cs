using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Rooms;

/// <summary>
/// The impulse responses of a room, as a rig records them and as a listener would hear them. Reflections up to about 40 ms are image
/// sources, and later ones plane waves. All go through the full scattering model. Each response starts when the sound leaves its source.
/// </summary>
public sealed class RoomResponses
{
    internal const int MostSources = 64;

    /// <summary>Metres from a source within which its pressure is too high to mean anything.</summary>
    internal const double LeastDistance = 0.05;

    private readonly RecordingRig rig;
    private readonly Room? room;
    private readonly int sampleRate;

    /// <summary>Finds the reflections. This is cheap.</summary>
    /// <param name="rig">The rig, whose speed of sound is that of the room. Its gains and its delays, of up to 50 ms, are heard.</param>
    /// <param name="room">It holds the rig and the sources. If null, there are no walls.</param>
    /// <param name="sources">From 1 to 64, each at least 5 cm from every sphere.</param>
    /// <param name="sampleRate">Hertz, from 8000 to 192,000. The top tenth of the band fades out, as does all above 24 kHz.</param>
    /// <param name="seed">The same seed gives the same late reflections.</param>
    /// <exception cref="ArgumentException">An argument is out of range, or something is not where it may be.</exception>
    public RoomResponses(RecordingRig rig, Room? room, IEnumerable<RoomSource> sources, int sampleRate = 48_000, int seed = 1)
    {
        const double MostDelay = 0.05;
        ArgumentNullException.ThrowIfNull(rig);
        ArgumentNullException.ThrowIfNull(sources);
        (this.rig, this.room, this.sampleRate) = (rig, room, Limits.Rate(sampleRate, nameof(sampleRate)));
        RoomSource[] all = [.. sources.Take(MostSources + 1)];
        Require.InRange(all.Length, 1, MostSources, "The number of sources");
        foreach (var (index, sphere) in rig.Spheres.Index())
        {
            RequireWithin(sphere.Position, $"Sphere {index + 1}");
            Require.InRange(sphere.Delay, -MostDelay, MostDelay, $"The delay of sphere {index + 1}");
        }

        foreach (var (index, source) in all.Index())
        {
            ArgumentNullException.ThrowIfNull(source, nameof(sources));
            RequireClear(source.Position, $"Source {index + 1}");
            Require.Finite(source.Facing ?? default, nameof(sources));
        }

        var random = new Random(seed);
        Sources = Array.ConvertAll(all, source => new Reflections(source, room, rig.Middle, rig.SpeedOfSound, random));
    }

    /// <summary>
    /// Whether spheres over 35 cm apart scatter onto each other, which is true by default. Leaving that out is far quicker.
    /// </summary>
    public bool IsCoupled { get; init; } = true;

    internal Reflections[] Sources { get; }

    /// <summary>The groups of spheres, each with its channels in the rig.</summary>
    internal (Receiver Receiver, int[] Channels)[] Groups => Spheres.Of(rig, IsCoupled, sampleRate);

    /// <summary>For each source, a response with a channel for each capsule.</summary>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="progress">Receives the fraction done, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The rig cannot be modelled.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public IReadOnlyList<AudioBuffer> AtCapsules(
        int? maxThreads = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default) =>
        Of(Groups, Workers.Limited(maxThreads, cancellationToken), progress);

    /// <summary>For each source, the AmbiX response at a point with no rig in the room. It has the same reflections.</summary>
    /// <param name="position">Metres, in the room and at least 5 cm from every source.</param>
    /// <param name="order">From 0 to 30.</param>
    /// <param name="maxThreads">The most threads to use; all processors if null.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">An argument is out of range.</exception>
    /// <exception cref="InsufficientMemoryException">The job cannot fit in memory.</exception>
    public IReadOnlyList<AudioBuffer> AtListener(
        Vector3D position, int order, int? maxThreads = null, CancellationToken cancellationToken = default)
    {
        var listener = ListenerAt(position, order, "The listener");
        return Of(
            [(listener, [.. Enumerable.Range(0, listener.Channels)])], Workers.Limited(maxThreads, cancellationToken), progress: null);
    }

    internal Listener ListenerAt(Vector3D position, int order, string name)
    {
        RequireWithin(position, name);
        return Array.FindIndex(Sources, source => (source.Early[0].Position - position).Length < LeastDistance) is >= 0 and var index
            ? throw Require.Invalid(nameof(position), $"{name} is within 5 cm of source {index + 1}.")
            : new(position, Require.InRange(order, 0, Limits.MostOrder), sampleRate, rig.SpeedOfSound);
    }

    /// <summary>Refuses a place at which no source may be.</summary>
    internal void RequireClear(Vector3D position, string name)
    {
        RequireWithin(position, name);
        foreach (var (index, sphere) in rig.Spheres.Index())
        {
            if ((position - sphere.Position).Length < sphere.Array.Radius + LeastDistance)
            {
                throw Require.Invalid(nameof(position), $"{name} is inside sphere {index + 1}, or within 5 cm of it.");
            }
        }
    }

    private void RequireWithin(Vector3D position, string name)
    {
        Limits.Position(position, name);
        if (room?.Holds(position) == false)
        {
            throw Require.Invalid(nameof(position), $"{name}, at {position}, is outside the room.");
        }
    }

    private AudioBuffer[] Of((Receiver Receiver, int[] Channels)[] groups, Workers workers, IProgress<double>? progress)
    {
        Hearing[] hearings =
            [.. groups.Select((group, index) => new Hearing(group.Receiver, Sources, workers, progress.Part(index, groups.Length)))];
        AudioBuffer ResponseOf(int source)
        {
            var parts = groups.Zip(hearings, (group, hearing) => new ChannelGroup(
                hearing.Response(source, direct: true, reflected: true)
                    .AsMemory(group.Receiver.Lead * group.Channels.Length), group.Channels));
            return new GroupedChannels([.. parts], sampleRate).ReadAll();
        }

        return [.. Enumerable.Range(0, Sources.Length).Select(ResponseOf)];
    }
}
