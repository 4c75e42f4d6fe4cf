using MsHoa.Audio.Motion;
using MsHoa.Audio.Scenes;
using MsHoa.Audio.Sources;

namespace MsHoa.Audio.Export;

/// <summary>A stretch of time, by the end of which an object has glided to a place.</summary>
/// <param name="Start">Its first step.</param>
/// <param name="End">The step after its last.</param>
/// <param name="Place">As the head sees it: of unit length, or shorter for a source that is so near that its direction fades.</param>
internal readonly record struct ObjectBlock(long Start, long End, Vector3D Place);

/// <summary>Follows a source as a listener sees it, in as few blocks as keep it within about a degree.</summary>
internal static class ObjectBlocks
{
    /// <summary>Blocks start and end on these steps, which five decimals of a second state exactly.</summary>
    public const int StepsPerSecond = 100;

    /// <summary>Radians.</summary>
    private const double MostChange = 0.02;

    public static long StepsOf(Scene scene) => (long)Math.Ceiling(scene.Seconds * StepsPerSecond);

    public static IEnumerable<ObjectBlock> Of(LocatedSource source, Scene scene, ListenerPath listener)
    {
        Emission At(double seconds) => Emission.OfScene(source, seconds, gain: 1);
        Vector3D PlaceAt(long step)
        {
            double seconds = (double)step / StepsPerSecond;
            var pose = listener.At(seconds);
            var way = Voice.Heard(At, pose.Position, seconds, scene.SpeedOfSound).Position - pose.Position;
            return pose.Orientation.Inverse.Apply(way) / Voice.Bounded(way.Length);
        }

        // The first block has nothing to glide from, so it must not move. A block ends before the step that would take it too far.
        var (block, from) = (new ObjectBlock(0, 1, PlaceAt(0)), PlaceAt(0));
        for (long step = 2, last = StepsOf(scene); step <= last; step++)
        {
            var place = PlaceAt(step);
            if ((place - from).Length > MostChange)
            {
                yield return block;
                (from, block) = (block.Place, new(block.End, step, place));
            }
            else
            {
                block = block with { End = step, Place = block.Start == 0 ? from : place };
            }
        }

        yield return block;
    }
}
