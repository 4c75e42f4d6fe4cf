using System.Text;
using MsHoa.Audio.Files;

namespace MsHoa.Audio.Tests.Files;

public sealed class CapsuleTableTests : IDisposable
{
    private const string Clean = "azimuth,elevation\n10.5,20\n170,-45.25\n";

    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData("Azimuth;Elevation\r\n10,5;20\r\n170;-45,25")]
    [InlineData("ELEVATION\tAZIMUTH\n20\t10,5\n\t\n\n\u221245.25\t170\n")]
    [InlineData("My array, with azimuth and elevation\n\nazimuth (°),elevation [deg],,\n\"10,5\",20°,,\n,,,\n170,-45.25,,\n")]
    [InlineData("sep=;\rchannel;Azimuth in degrees;colatitudeDeg;note\r2;-190;135,25;\"rear; low\"\r1;370,5;70;front\r")]
    [InlineData("# azimuth elevation\n  10.5   20\n# the rear one\n 1.7e2 -45.25\n")]
    [InlineData("mic,az_rad,el_rad\nM1,0.183259571459405,0.349065850398866\nM2,2.96705972839036,-0.789761486527434\n")]
    [InlineData("z_mm, y_mm, x_mm\n342.020143325669, 171.245378596785, 923.957380989379\n-710.185375623285, 122.250873971945, -693.319159108664")]
    public void ATableAsPeopleSaveItEqualsTheCleanOne(string text) => ShouldBeClean(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void EveryUsualEncodingIsRead(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        ShouldBeClean(
            [.. marked ? encoding.GetPreamble() : [],
                .. encoding.GetBytes(Clean.Replace("azimuth", "azimuth °", StringComparison.Ordinal))]);
    }

    [Theory]
    [InlineData("azimuth,elevation\n0.18,0.35\n2.97,-0.79", "radians")]
    [InlineData("theta,phi\n10,20", "Theta and phi")]
    [InlineData("10,20\n30,40", "no header")]
    [InlineData("azimuth,elevation\n", "no rows")]
    [InlineData("azimuth,elevation\n10,5,20\n", "line 2", "Decimal commas")]
    [InlineData("title\nazimuth,elevation\n10,20\n\n30,abc\n", "line 5", "elevation", "'abc'")]
    [InlineData("azimuth,elevation\n10,20\n30\n", "line 3", "missing")]
    [InlineData("azimuth,elevation\n10,NaN\n", "line 2", "NaN")]
    [InlineData("azimuth,elevation\n10,135\n", "line 2", "135")]
    [InlineData("azimuth_gon,elevation\n10,35\n", "line 1", "gon")]
    [InlineData("azimuth,elevation,az\n10,35,11\n", "Columns 1 and 3")]
    [InlineData("azimuth,elevation,note\n10,35,\"open\n20,10,x\n", "line 2", "quotation")]
    [InlineData("channel,azimuth,elevation\n1,10,20\n3,30,40\n", "line 3", "missing")]
    [InlineData("channel,azimuth,elevation\n1,10,20\n1,30,40\n", "twice")]
    [InlineData("x,y,z\n1,0,0\n0,0,0\n", "line 3", "no direction")]
    public void AnAmbiguousTableNamesTheCause(string text, params string[] fragments) =>
        Fixtures.ShouldBeInvalid(() => CapsuleTable.Read(folder.Write("table.csv", text), 0.05), ["table.csv", .. fragments]);

    [Fact]
    public void TheRadiusComesFromTheTableOnlyIfItHasOne()
    {
        CapsuleTable.Read(folder.Write("a.csv", "az,el,radius_cm\n10,20,4.2\n30,40,4.2")).Radius.Should().BeApproximately(0.042, 1e-15);
        CapsuleTable.Read(folder.Write("b.csv", "x,y,z\n0.03,0.04,0")).Radius.Should().BeApproximately(0.05, 1e-15);
        Fixtures.ShouldBeInvalid(() => CapsuleTable.Read(folder.Write("c.csv", "x,y,z\n1,0,0")), "radius");
    }

    [Fact]
    public void ALongTableIsRefused() => Fixtures.ShouldBeInvalid(
        () => CapsuleTable.Read(folder.Write("long.csv", "az,el\n" + string.Concat(Enumerable.Repeat("10,20\n", 5000))), 0.05), "4096");

    public void Dispose() => folder.Dispose();

    private void ShouldBeClean(byte[] bytes) => CapsuleTable.Read(folder.Write("table.csv", bytes), 0.05).Directions.Should().Equal(
        [Vector3D.FromAngles(10.5, 20), Vector3D.FromAngles(170, -45.25)], (found, wanted) => (found - wanted).Length < 1e-6);
}
