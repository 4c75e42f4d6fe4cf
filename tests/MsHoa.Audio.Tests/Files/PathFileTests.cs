using MsHoa.Audio.Files;

namespace MsHoa.Audio.Tests.Files;

public sealed class PathFileTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData("time,x,y,z,yaw,pitch,roll\n0,0,0,0,0,0,0\n1.5,0.1,-0.2,0,90,0,0\n")]
    [InlineData("My walk\r\n\r\nYaw;Z;Y;X;Time (s);Note\r\n0;0;0;0;0;start\r\n;;;;;\r\n90;0;-0,2;0,1;1,5;\r\n")]
    [InlineData("t_ms\tx_cm\ty_cm\tz_cm\tyaw_rad\n0\t0\t0\t0\t0\n1500\t10\t-20\t0\t1.5707963267949\n")]
    public void APathAsPeopleSaveItIsRead(string text)
    {
        var (time, pose) = PathFile.Read(folder.Write("path.csv", text)).Points[1];
        new[] { time, pose.Position.X, pose.Position.Y, pose.Orientation.ToYawPitchRoll().Yaw }
            .Should().Equal([1.5, 0.1, -0.2, 90], (double found, double wanted) => Math.Abs(found - wanted) < 1e-9);
    }

    [Theory]
    [InlineData("time,x,y,z\n0,0,0,0\n\n2,0,0,0\n1,0,0,0\n", "line 5", "backwards")]
    [InlineData("time,x,y,z\n0,0,0,0\n1,0,left,0\n", "line 3", "'left'")]
    [InlineData("time,x,y,z\n0,0,0,inf\n", "line 2", "'inf'")]
    [InlineData("time,x,y,z\n0,500,0,0\n", "line 2", "100 m")]
    [InlineData("time,x,y,z\n0,0,0,0\n1766000000,0,0,0\n", "line 3", "start of the recording")]
    [InlineData("time,x,y,z\n#DIV/0!,0,0,0\n1,0,0,0\n", "line 2", "#DIV/0!")]
    [InlineData("time,x,y\n0,0,0\n", "z is missing")]
    [InlineData("time,x,y,z,yawn\n0,0,0,0,5\n", "'yawn'", "'yaw'")]
    [InlineData("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,3,0,0,0\n", "line 2", "length of 1")]
    [InlineData("time,x,y,z,rot_x,rot_y,rot_z\n0,0,0,0,1,0,0\n", "'rot_x', 'rot_y', 'rot_z'")]
    [InlineData("time,q0,q1,q2,q3\n0,1,0,0,0\n", "'q0'")]
    [InlineData("time,head_yaw,body_yaw\n0,1,0\n", "'head_yaw' and 'body_yaw'")]
    [InlineData("time,yaw (grad)\n0,1\n", "'grad'")]
    [InlineData("0,0,0,0\n", "no header")]
    public void AFaultIsNamed(string text, params string[] fragments) =>
        Fixtures.ShouldBeInvalid(() => PathFile.Read(folder.Write("path.csv", text)), ["path.csv", .. fragments]);

    /// <summary>Each ends, 1.5 s after its start, with the head turned 90° to the left.</summary>
    [Theory]
    [InlineData("Time (s),HeadYaw,HeadPitch\n0,0,0\n1.5,90,0", 0)]
    [InlineData("time,seconds_elapsed,qz,qy,qx,qw\n7,0,0,0,0,1\n8,1.5,0.707107,0,0,0.707107", 0)]
    [InlineData("t,orientation.w,orientation.x,orientation.y,orientation.z\n0,1,0,0,0\n1.5,-0.707107,0,0,-0.707107", 0)]
    [InlineData("time,w,x,y,z\n0,1,0,0,0\n1.5,0.707107,0,0,0.707107", 0)]
    [InlineData("time,yaw,yaw_rate,protocol\n0,0,5,1\n1.5,90,5,1", 0)]
    [InlineData("loggingTime,motionYaw(rad)\n52340.5,0\n52342,1.5707963", 1)]
    [InlineData("timestamp,yaw\n1715940000000,0\n1715940001500,90", 1)]
    [InlineData("time,yaw,elevation\n0,0,0\n1.5,90,7", 1)]
    [InlineData("time,yaw,qw,qx,qy,qz\n0,0,1,0,0,0\n1.5,1.57,0.707107,0,0,0.707107", 1)]
    public void TrackersHeadingsAndClocksAreUnderstood(string text, int warningCount)
    {
        List<string> warnings = [];
        var (time, pose) = PathFile.Read(folder.Write("path.csv", text), seconds: 60, warnings).Points[1];
        (time, pose.Position, warnings.Count).Should().Be((1.5, Vector3D.Zero, warningCount));
        pose.Orientation.Apply(Vector3D.UnitX).AngleTo(Vector3D.UnitY).Should().BeLessThan(1e-3);
    }

    [Fact]
    public void APathThatStartsWithinTheRecordingKeepsItsTimes() =>
        PathFile.Read(folder.Write("path.csv", "time,yaw\n50,0\n70,9\n"), seconds: 60, []).Points[0].Time.Should().Be(50);

    public void Dispose() => folder.Dispose();
}
