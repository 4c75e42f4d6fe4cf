using MsHoa.Audio.Motion;
using MsHoa.Encoders;
using MsHoa.Geometry;

namespace MsHoa.Audio.Tests.Motion;

public class AmbisonicRotatorTests
{
    [Fact]
    public void RotationEqualsEncodingTheTurnedWave() => Checks.ForSeeds(20, random =>
    {
        var head = Orientation.FromYawPitchRoll(random.Between(-180, 180), 45 * random.Next(-2, 3), 90 * random.Next(4));
        var arrival = random.Direction();
        head = random.Next(2) == 0 ? head : Orientation.About(random.Direction(), random.Between(0, 180));
        float[] frame = Gains(arrival, 15);
        new AmbisonicRotator(15, 48_000, head).Process(frame, head);
        Figures.Record("Rotation at order 15", Signals.ErrorDb(frame, Gains(head.Inverse.Apply(arrival), 15))).Should().BeLessThan(-130);
    });

    [Fact]
    public void ATurningHeadIsFollowedFrameByFrame()
    {
        const int Count = 4800;
        float[] frames = [.. Enumerable.Repeat(Gains(Vector3D.UnitX, 4), Count).SelectMany(frame => frame)];
        new AmbisonicRotator(4, 48_000).Process(frames, Orientation.FromYawPitchRoll(36));
        Signals.ErrorDb(frames, Enumerable.Range(0, Count).SelectMany(frame => Gains(Vector3D.FromAngles(-36.0 * frame / Count, 0), 4)))
            .Should().BeLessThan(-85);
    }

    private static float[] Gains(Vector3D arrival, int order) =>
        Array.ConvertAll(Ambisonics.PlaneWaveGains(arrival, order), gain => (float)gain);
}
