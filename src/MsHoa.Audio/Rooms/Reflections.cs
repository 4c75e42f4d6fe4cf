using MsHoa.Geometry;

namespace MsHoa.Audio.Rooms;

/// <summary>One plane wave of a reverberation.</summary>
/// <param name="Time">The second at which it passes the point that the reflections are reckoned from.</param>
/// <param name="Direction">An index into <see cref="Reflections.Directions"/>.</param>
/// <param name="Gain">Its pressure.</param>
internal readonly record struct LateWave(double Time, int Direction, float Gain);

/// <summary>
/// All the ways in which one source's sound comes to a point. The early ones are its images. The late ones are plane waves from random
/// directions, as many and as strong as the images there would be in the mean, so that they die away at just the rate that was asked for.
/// </summary>
internal sealed class Reflections
{
    /// <summary>Images are exact to these metres, which is 41 ms, and to at least those metres past the direct sound.</summary>
    private const double EarlyMetres = 14, LeastPastDirect = 10;

    /// <summary>In a booth that would be thousands of images, so there they end at about this many.</summary>
    private const int MostImages = 500;

    /// <summary>More waves than this in a second sound no denser, even to a rig of several hundred capsules.</summary>
    private const double MostPerSecond = 8000;

    /// <summary>No room, or a rig of a few spheres, can tell more directions apart.</summary>
    private const int DirectionCount = 600;

    public Reflections(RoomSource source, Room? room, Vector3D point, double speedOfSound, Random random)
    {
        double direct = (source.Position - point).Length;
        double crowded = room is null ? 0 : Math.Cbrt(MostImages * room.Volume / (4 * Math.PI / 3));
        double reach = Math.Max(direct, Math.Min(crowded, Math.Max(EarlyMetres, direct + LeastPastDirect)));
        (Point, Early) = (point, Image.Of(source, room, point, reach));
        double level = source.Facing is null ? 1 : Image.MeanOfBeam;
        Late = room is null ? [] : [.. Waves(room, reach / speedOfSound, speedOfSound, level, random)];
    }

    /// <summary>Those from which late waves come.</summary>
    public static Vector3D[] Directions { get; } = [.. CapsuleLayouts.Fibonacci(DirectionCount)];

    public Vector3D Point { get; }

    /// <summary>The first is the source itself.</summary>
    public Image[] Early { get; }

    public LateWave[] Late { get; }

    /// <summary>
    /// From a second on, until they are 60 dB down. Each falls at random within a span of its own, and has a random sign.
    /// </summary>
    private static IEnumerable<LateWave> Waves(Room room, double from, double speedOfSound, double level, Random random)
    {
        // There is an image in each room's volume, and its power falls as the square of its distance.
        double powerPerSecond = 4 * Math.PI * speedOfSound / room.Volume;
        for (double time = from; time < from + room.Reverberation;)
        {
            double imagesPerSecond = powerPerSecond * Math.Pow(speedOfSound * time, 2);
            double span = Math.Clamp(1 / imagesPerSecond, 1 / MostPerSecond, room.Reverberation / 100);
            double own = time + span * random.NextDouble(), decay = Math.Pow(10, -3 * own / room.Reverberation);
            double gain = level * decay * Math.Sqrt(powerPerSecond * span);
            yield return new(own, random.Next(DirectionCount), (float)(random.Next(2) == 0 ? gain : -gain));
            time += span;
        }
    }
}
