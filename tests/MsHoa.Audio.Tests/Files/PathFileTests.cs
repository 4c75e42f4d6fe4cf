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
    [InlineData("time,x,y,z\n1766000000,0,0,0\n", "line 2", "start of the recording")]
    [InlineData("time,x,y,z\n#DIV/0!,0,0,0\n1,0,0,0\n", "line 2", "#DIV/0!")]
    [InlineData("time,x,y\n0,0,0\n", "z is missing")]
    [InlineData("time,x,y,z,yawn\n0,0,0,0,5\n", "'yawn'", "'yaw'")]
    [InlineData("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n", "'qw'")]
    [InlineData("0,0,0,0\n", "no header")]
    public void AFaultIsNamed(string text, params string[] fragments) =>
        Fixtures.ShouldBeInvalid(() => PathFile.Read(folder.Write("path.csv", text)), ["path.csv", .. fragments]);

    public void Dispose() => folder.Dispose();
}
