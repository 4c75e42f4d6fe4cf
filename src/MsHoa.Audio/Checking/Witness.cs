using MsHoa.Audio.Locating;
using MsHoa.Audio.Rigs;
using MsHoa.Audio.Streaming;

namespace MsHoa.Audio.Checking;

/// <summary>
/// Tells a clock that slips from a source that moves, or from another that takes over: a clock leaves the bearings alone.
/// </summary>
internal sealed class Witness(RecordingRig rig, AudioSource recording, Workers workers)
{
    /// <summary>Radians. Bearings from a few seconds cannot show a turn of less.</summary>
    public const double LeastTurn = 0.07;

    /// <summary>The seconds that are heard on each side.</summary>
    private const double Seconds = 2;

    /// <summary>A bearing needs so many tiles, and before the change this part of those that it has after it.</summary>
    private const int LeastTiles = 8;
    private const double LeastPart = 0.3;

    private readonly Dictionary<int, Ears> models = [];
    private readonly AudioSource take = WholeSamples.Aligned(recording, rig, recording.SampleRate);

    /// <summary>
    /// Whether one of a sphere's few commonest bearings from one frame on is also one up to an earlier frame, to well within some radians.
    /// </summary>
    public bool HearsOnePlace(int sphere, long before, long after, double turn, int bearings)
    {
        if (!models.TryGetValue(sphere, out var ears))
        {
            ears = models[sphere] = new(rig, [sphere], take.SampleRate, Seconds, workers);
        }

        long frames = (long)(Seconds * take.SampleRate);
        Excerpt earlier = new(ears, take, before - frames, frames, workers), later = new(ears, take, after, frames, workers);
        bool HasStayed(Bearing now) => earlier.From(0, now.Direction) is var then
            && then.Tiles.Length >= Math.Max(LeastTiles, LeastPart * now.Tiles.Length)
            && (later.Refined(now) - earlier.Refined(then)).Length < Math.Clamp(turn / 2, LeastTurn / 2, 2 * LeastTurn);
        return later.Commonest(0).Take(bearings).Any(HasStayed);
    }
}
